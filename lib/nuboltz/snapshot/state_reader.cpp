#include <bit>
#include <nuboltz/background/frame_fields.hpp>
#include <nuboltz/momentum/species.hpp>
#include <nuboltz/snapshot/axis_resampling.hpp>
#include <nuboltz/snapshot/matter_resampling.hpp>
#include <nuboltz/snapshot/state_reader.hpp>
#include <nuboltz/snapshot/stored_cells.hpp>
#include <numeric>

namespace nuboltz {
namespace {

/// A snapshot's f may pass its bounds by round-off.
constexpr Range occupation{-1e-10, 1 + 1e-10};

/// The energies of a file's bins are not used, but they tell if its values belong to other bins.
void require_energies_within(const StateFile& file, const Faces& faces) {
  if (!file.has(energy_dataset)) {
    return;
  }
  const std::vector<double> energies =
      file.dataset(energy_dataset)
          .read({{}, {cell_count(faces)}, "energy"}, {{0}, {cell_count(faces)}}, non_negative);
  for (Index bin = 0; bin < cell_count(faces); ++bin) {
    const double energy = energies[bin];
    if (energy < faces[bin] * (1 - 1e-6) || energy > faces[bin + 1] * (1 + 1e-6)) {
      throw InputError(file.reader().place(energy_dataset), "[", bin, "] is ", energy,
                       " MeV, outside its bin from ", faces[bin], " to ", faces[bin + 1], "; ",
                       bin_face_datasets[0], " sets the bins, or else the options do");
    }
  }
}

}  // namespace

StateReader::StateReader(const StateFile& file, const PhaseSpace& space)
    : file_(file), space_(space) {
  const StateGrid& grid = file.grid();
  const Geometry& geometry = space.mesh.geometry();
  if (geometry.coordinates() != grid.coordinates) {
    throw InputError("-coordinates: ", file.reader().path(), " is in ",
                     name_of(coordinate_choices(), grid.coordinates),
                     " coordinates and stays in them; only a -profile fits any mesh");
  }
  if (geometry.dimension() < std::ssize(grid.faces)) {
    throw InputError("-mesh_cells: needs an entry for each of the ", grid.faces.size(), " axes of ",
                     file.reader().path());
  }
  if (grid.forest.leaves.empty()) {
    for (Index axis = 2; axis >= 0; --axis) {
      plan_axis(axis);
    }
    return;
  }
  if (space.mesh.forest() != grid.forest) {
    throw InputError(file.reader().path(), " has blocks, and cannot be brought onto another mesh");
  }
  const hdf5::Slab own = own_slab(space.mesh, {});
  for (std::size_t axis = 0; axis < own.count.size(); ++axis) {
    std::vector<Index> sources(own.count[axis]);
    std::iota(sources.begin(), sources.end(), own.first[axis]);
    averaging_.push_back(Resampling::by_copy(sources));
  }
  interpolation_ = averaging_;
}

void StateReader::plan_axis(Index axis) {
  const Geometry& geometry = space_.mesh.geometry();
  const Block& block = space_.mesh.block();
  if (axis >= std::ssize(file_.grid().faces)) {
    averaging_.push_back(Resampling::by_copy(std::vector<Index>(block.count[axis])));
    interpolation_.push_back(averaging_.back());
    return;
  }
  const Faces& source = file_.grid().faces[axis];
  require_within(source, geometry.faces(axis), "-mesh_lower, -mesh_upper",
                 file_.reader().place(mesh_face_dataset(axis)));
  const auto own =
      std::span(geometry.faces(axis)).subspan(block.first[axis], block.count[axis] + 1);
  averaging_.push_back(Resampling::by_overlap(source, own, [&](double position) {
    return volume_coordinate(geometry.coordinates(), axis, position);
  }));
  interpolation_.push_back(Resampling::linear(midpoints(source), midpoints(own)));
}

/// A file without faces has its values on the run's bins.
Faces StateReader::source_faces(Index momentum_axis) const {
  const MomentumGrid& momentum = space_.momentum;
  const std::array own{&momentum.energy.faces(), &momentum.directions.theta_faces(),
                       &momentum.directions.phi_faces()};
  const Faces& given = file_.grid().bin_faces[momentum_axis];
  return given.empty() ? *own[momentum_axis] : given;
}

StateReader::Trailing StateReader::spectral_axes(bool may_add_bins) const {
  const Index given = file_.grid().species > 0 ? file_.grid().species : space_.momentum.species;
  const std::vector<std::string> names = species_names(given);
  std::vector<Index> species;
  for (const std::string& name : species_names(space_.momentum.species)) {
    const Index own = std::ssize(species);
    if (own >= 2 && given >= 3 && given < space_.momentum.species) {
      species.push_back(given == 3 ? 2 : 2 + own % 2);  // x stands for each heavy type.
      continue;
    }
    species.push_back(std::ranges::find(names, name) - names.begin());
    if (species.back() == std::ssize(names)) {
      throw InputError("-species: ", file_.reader().path(), " has no ", name, ", only ",
                       joined(names, ", "));
    }
  }
  const Faces source = source_faces(0);
  require_energies_within(file_, source);
  Faces target = space_.momentum.energy.faces();
  const Index added = may_add_bins && std::ranges::mismatch(source, target).in1 == source.end()
                          ? std::ssize(target) - std::ssize(source)
                          : 0;
  target.resize(target.size() - added);
  require_within(source, target, "-energy_min, -energy_max",
                 file_.reader().place(bin_face_datasets[0]));
  Resampling energies =
      Resampling::by_overlap(source, target, [](double energy) { return std::pow(energy, 3); });
  energies.pad(added);
  return {
      {given, cell_count(source)}, ", species, energy", {Resampling::by_copy(species), energies}};
}

hdf5::Slab StateReader::slab_of(const std::vector<Resampling>& mesh_axes,
                                const Trailing& trailing) const {
  std::vector<Resampling> axes(mesh_axes.end() - std::ssize(file_.cell_axes().mesh),
                               mesh_axes.end());
  axes.insert(axes.end(), trailing.resampling.begin(), trailing.resampling.end());
  hdf5::Slab slab;
  for (const Resampling& axis : axes) {
    slab.first.push_back(axis.first_source());
    slab.count.push_back(axis.sources());
  }
  return slab;
}

std::vector<double> StateReader::read(const std::string& dataset,
                                      const std::vector<Resampling>& mesh_axes,
                                      const Trailing& trailing, const Range& range) const {
  const std::vector<double> mask =
      dataset != mask_dataset && file_.has(mask_dataset)
          ? file_.dataset(mask_dataset)
                .read(file_.cell_axes(), slab_of(mesh_axes, {}), unit_interval)
          : std::vector<double>();
  return file_.dataset(dataset).read(file_.cell_axes(trailing.shape, trailing.meaning),
                                     slab_of(mesh_axes, trailing), range, mask);
}

std::vector<double> StateReader::read_scalar(const std::string& dataset, const Range& range) const {
  return resampled(read(dataset, interpolation_, {}, range), interpolation_);
}

bool StateReader::has_same_cells() const {
  const std::vector<Faces> own = space_.mesh.geometry().active_faces();
  return std::equal(file_.grid().faces.begin(), file_.grid().faces.end(), own.begin());
}

std::vector<double> StateReader::volume_factors(const std::vector<Resampling>& mesh_axes,
                                                bool is_comoving) const {
  std::vector<double> factors;
  for (const Frame& frame : source_frames(mesh_axes)) {
    factors.push_back(std::pow(frame.conformal_factor, 6) /
                      (is_comoving ? std::sqrt(1 - dot(frame.velocity, frame.velocity)) : 1));
  }
  return factors;
}

Matter StateReader::conserved_matter(const std::vector<Frame>& frames, EnergyAudit* audit) const {
  MatterResampling resampling(file_.grid().faces, space_.mesh);
  Matter given;
  Matter matter;
  // The density is the first field.
  for (const MatterField& field : matter_fields) {
    const std::string dataset = text("/matter/", field.name);
    if (!file_.has(dataset)) {
      continue;
    }
    std::vector<double> values = given[field.name] =
        read(dataset, resampling.to_pieces(), {}, field.range);
    if (field.member != &MatterState::density) {
      matter[field.name] = resampling.per_mass(values);
      continue;
    }
    std::ranges::transform(values, volume_factors(resampling.to_pieces(), true), values.begin(),
                           std::multiplies());
    values = resampling.resample_mass(values);
    for (std::size_t cell = 0; cell < frames.size(); ++cell) {
      const Frame& frame = frames[cell];
      values[cell] *=
          std::sqrt(1 - dot(frame.velocity, frame.velocity)) / std::pow(frame.conformal_factor, 6);
    }
    matter[field.name] = std::move(values);
  }
  if (audit != nullptr) {
    audit->compression = resampling.compression();
    if (audit->eos != nullptr && given.contains("temperature") &&
        given.contains("electron_fraction")) {
      std::vector<double> energies;
      for (const EosPoint& point : points_of(given)) {
        energies.push_back(audit->eos->at(point).energy);
      }
      audit->energies = resampling.per_mass(energies);
    }
  }
  return matter;
}

std::vector<Frame> StateReader::source_frames(const std::vector<Resampling>& mesh_axes) const {
  const hdf5::Shape box = slab_of(mesh_axes, {}).count;
  std::vector<Frame> frames(std::reduce(box.begin(), box.end(), Index{1}, std::multiplies()));
  take_frame_fields(
      [&](const FrameField& field) {
        Trailing components{field.shape(), "", {}};
        for (Index index = 0; index < field.rank; ++index) {
          components.meaning += ", component";
          components.resampling.push_back(Resampling::by_copy({0, 1, 2}));
        }
        return file_.has(field.path()) ? read(field.path(), mesh_axes, components, field.range)
                                       : std::vector<double>();
      },
      [&](const FrameField& field, Index cell) {
        return file_.dataset(field.path()).place() +
               hdf5::position_text(slab_of(mesh_axes, {}), cell);
      },
      frames);
  return frames;
}

std::vector<Frame> StateReader::read_frames() const {
  /// A Frame as numbers that may be interpolated.
  struct Numbers {
    double lapse;
    double conformal_factor;
    Vector3 shift;
    Vector3 velocity;
    Distortion distortion;
    double excised;
  };
  using Row = std::array<double, sizeof(Numbers) / sizeof(double)>;
  std::vector<double> values;
  for (const Frame& frame : source_frames(interpolation_)) {
    std::ranges::copy(
        std::bit_cast<Row>(Numbers{frame.lapse, frame.conformal_factor, frame.shift, frame.velocity,
                                   frame.distortion, frame.is_excised ? 1.0 : 0}),
        std::back_inserter(values));
  }
  Row row{};
  values = resampled(std::move(values), interpolation_, row.size());
  std::vector<Frame> frames;
  for (Index cell = 0; cell < space_.mesh.own_cells(); ++cell) {
    std::copy_n(&values[cell * row.size()], row.size(), row.begin());
    auto own = std::bit_cast<Numbers>(row);
    if (!space_.mesh.is_refined()) {
      taper_towards_axis(file_.grid(), space_.mesh, cell, own.shift.data());
      taper_towards_axis(file_.grid(), space_.mesh, cell, own.velocity.data());
    }
    // Interpolation would leave round-off in a metric that is conformally flat.
    frames.push_back({own.lapse,
                      own.conformal_factor,
                      own.shift,
                      own.velocity,
                      file_.has(metric_dataset) ? own.distortion : Distortion{},
                      {},
                      own.excised > 1e-9});
  }
  return frames;
}

Opacities StateReader::read_opacities() const {
  const Trailing spectral = spectral_axes();
  const Index groups = space_.momentum.groups();
  const auto on_file_cells = [&](const char* dataset, const Range& range, double scale) {
    if (!file_.has(dataset)) {
      return std::vector<double>(file_.reader().room_for(dataset, slab_of(averaging_, {}).count) *
                                 groups);
    }
    std::vector<double> values = read(dataset, averaging_, spectral, range);
    std::ranges::for_each(values, [scale](double& value) { value *= scale; });
    return resampled(std::move(values), spectral.resampling);
  };
  const double per_length = space_.units.opacity_scale;
  const std::vector<double> absorption =
      on_file_cells(opacity_datasets[0], non_negative, per_length);
  const std::vector<double> equilibrium =
      on_file_cells(opacity_datasets[1], {0, occupation.upper}, 1);
  return {
      resampled(absorption, averaging_, groups),
      resampled(equilibrium, averaging_, groups, absorption),
      resampled(on_file_cells(opacity_datasets[2], non_negative, per_length), averaging_, groups)};
}

Background StateReader::background(EnergyAudit* audit) const {
  Background result{read_frames(), {}, {}};
  if (!has_same_cells() && file_.has(density_dataset)) {
    result.matter = conserved_matter(result.frames, audit);
  }
  for (const MatterField& field : matter_fields) {
    const std::string dataset = text("/matter/", field.name);
    if (file_.has(dataset) && !result.matter.contains(field.name)) {
      result.matter[field.name] = read_scalar(dataset, field.range);
    }
  }
  if (file_.has_opacities()) {
    result.opacities = read_opacities();
  }
  return result;
}

void StateReader::read_f(double* f, bool is_bounded) const {
  const DirectionGrid& directions = space_.momentum.directions;
  if (directions.reference_axis() != file_.grid().reference_axis) {
    throw InputError("-reference_axis: the f of ", file_.reader().path(), " is given about axis ",
                     file_.grid().reference_axis + 1, " and cannot be turned");
  }
  if (directions.is_radial() != file_.grid().has_radial_directions) {
    throw InputError("-radial_directions: the f of ", file_.reader().path(), " is given about ",
                     directions.is_radial() ? "a mesh axis" : "the radius",
                     " and cannot be turned");
  }
  Trailing bins = spectral_axes(true);
  const Faces theta = source_faces(1);
  const Faces phi = source_faces(2);
  bins.shape.insert(bins.shape.end(), {cell_count(theta), cell_count(phi)});
  bins.meaning += ", theta, phi";
  bins.resampling.push_back(Resampling::by_overlap(theta, directions.theta_faces(),
                                                   [](double angle) { return -std::cos(angle); }));
  bins.resampling.push_back(azimuthal_resampling(phi, directions.phi_faces(),
                                                 file_.reader().place(bin_face_datasets[2])));
  read_rows(f_dataset, bins, is_bounded ? occupation : any_finite, directions.size(), f);
}

void StateReader::read_moments(double* comoving) const {
  Trailing bins = spectral_axes(true);
  bins.shape.push_back(4);
  bins.meaning += ", J and H";
  bins.resampling.push_back(Resampling::by_copy({0, 1, 2, 3}));
  read_rows(moments_dataset, bins, any_finite, 4, comoving);
}

void StateReader::read_rows(const std::string& dataset, const Trailing& bins, const Range& range,
                            Index rows, double* field) const {
  const BinShape shape{rows, space_.momentum.groups()};
  std::vector<double> values = read(dataset, averaging_, bins, range);
  Index given_bins = 1;
  for (const Resampling& axis : bins.resampling) {
    given_bins *= axis.sources();
  }
  // Cells count by their proper volumes.
  const auto averaged = [&](std::vector<double> given, Index per_cell) {
    std::vector<double> importance;
    if (!has_same_cells() && (file_.has(conformal_dataset) || file_.has(metric_dataset))) {
      for (const double factor : volume_factors(averaging_, false)) {
        importance.insert(importance.end(), per_cell, factor);
      }
    }
    return resampled(std::move(given), averaging_, per_cell, std::move(importance));
  };
  // What lies between the two steps has the fewer bins, to save memory.
  if (given_bins > shape.size()) {
    values = averaged(resampled(std::move(values), bins.resampling), shape.size());
  } else {
    values = resampled(averaged(std::move(values), given_bins), bins.resampling);
  }
  for (Index first = 0; first < std::ssize(values); first += shape.size()) {
    for_each_bin(shape, [&](Index direction, Index group, Index bin) {
      field[first + bin] = values[first + group * shape.directions + direction];
    });
  }
}

}  // namespace nuboltz
