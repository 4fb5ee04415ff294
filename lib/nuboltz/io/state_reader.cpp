#include <nuboltz/io/state_reader.hpp>
#include <nuboltz/momentum/species.hpp>

namespace nuboltz {
namespace {

/// A snapshot's f may pass its bounds by round-off.
constexpr Range occupation{-1e-10, 1 + 1e-10};

/// `what` names the options that set the target.
void require_within(const Faces& source, const Faces& target, const std::string& what,
                    const std::string& place) {
  const double tolerance = 1e-6 * (source.back() - source.front());
  if (target.front() < source.front() - tolerance || target.back() > source.back() + tolerance) {
    throw InputError(what, ": the run reaches from ", target.front(), " to ", target.back(),
                     ", but ", place, " only from ", source.front(), " to ", source.back());
  }
}

/// Averages in azimuth, where the two grids may start at different angles.
Resampling azimuthal_resampling(const Faces& source, const Faces& target,
                                const std::string& place) {
  if (cell_count(source) == 1 || cell_count(target) == 1) {
    return cell_count(source) == 1
               ? Resampling::by_copy(std::vector<Index>(cell_count(target)))
               : Resampling::by_overlap(source, Faces{source.front(), source.back()},
                                        std::identity());
  }
  require_within(source, target, "-phi_bins", place);
  return Resampling::by_overlap(source, target, std::identity());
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
  for (Index axis = 2; axis >= 0; --axis) {
    plan_axis(axis);
  }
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

StateReader::Trailing StateReader::spectral_axes() const {
  const std::vector<std::string> names = species_names(file_.grid().species);
  std::vector<Index> species;
  for (const std::string& name : species_names(space_.momentum.species)) {
    species.push_back(std::ranges::find(names, name) - names.begin());
    if (species.back() == std::ssize(names)) {
      throw InputError("-species: ", file_.reader().path(), " has no ", name, ", only ",
                       joined(names, ", "));
    }
  }
  const Faces source = source_faces(0);
  const Faces& target = space_.momentum.energy.faces();
  require_within(source, target, "-energy_min, -energy_max",
                 file_.reader().place(bin_face_datasets[0]));
  return {{file_.grid().species, cell_count(source)},
          ", species, energy",
          {Resampling::by_copy(species), Resampling::by_overlap(source, target, [](double energy) {
             return std::pow(energy, 3);
           })}};
}

hdf5::Slab StateReader::slab_of(const std::vector<Resampling>& mesh_axes,
                                const Trailing& trailing) const {
  std::vector<Resampling> axes(mesh_axes.end() - std::ssize(file_.grid().faces), mesh_axes.end());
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
  hdf5::Shape shape = trailing.shape;
  std::vector<std::string> names;
  for (const Faces& faces : file_.grid().faces) {
    shape.insert(shape.begin(), cell_count(faces));
    names.insert(names.begin(), text("n", names.size() + 1));
  }
  file_.reader().require_shape(dataset, shape, joined(names, ", ") + trailing.meaning);
  std::vector<double> values = file_.reader().read(dataset, slab_of(mesh_axes, trailing), range);
  const double scale = file_.scale(dataset);
  for (double& value : values) {
    value *= scale;
  }
  if (!std::ranges::all_of(values, [](double value) { return std::abs(value) < 1e100; })) {
    throw InputError(file_.reader().place(dataset), " holds values too large to compute with");
  }
  return resampled(std::move(values), trailing.resampling);
}

std::vector<double> StateReader::read_scalar(const std::string& dataset, const Range& range,
                                             bool is_logarithmic) const {
  std::vector<double> values = read(dataset, interpolation_, {}, range);
  const bool is_same_mesh = space_.mesh.geometry().active_faces() == file_.grid().faces;
  return is_logarithmic && !is_same_mesh ? resampled_in_logarithm(std::move(values), interpolation_)
                                         : resampled(std::move(values), interpolation_);
}

std::vector<double> StateReader::read_vector(const std::string& dataset, bool is_velocity) const {
  const Trailing components{{3}, ", component", {Resampling::by_copy({0, 1, 2})}};
  const std::vector<double> values = read(dataset, interpolation_, components, any_finite);
  for (Index cell = 0; is_velocity && 3 * cell < std::ssize(values); ++cell) {
    const double speed = std::hypot(values[3 * cell], values[3 * cell + 1], values[3 * cell + 2]);
    if (!(speed < 1)) {
      throw InputError(file_.reader().place(dataset),
                       hdf5::position_text(slab_of(interpolation_, {}), cell), " has |v| = ", speed,
                       ", expected less than 1, the speed of light");
    }
  }
  return resampled(values, interpolation_, 3);
}

std::vector<Frame> StateReader::read_frames() const {
  std::vector<Frame> frames(space_.mesh.own_cells());
  for (const auto& [dataset, member] :
       {std::pair{"/spacetime/lapse", &Frame::lapse},
        std::pair{"/spacetime/conformal_factor", &Frame::conformal_factor}}) {
    if (file_.reader().has(dataset)) {
      const std::vector<double> values = read_scalar(dataset, metric_range, false);
      for (std::size_t cell = 0; cell < frames.size(); ++cell) {
        frames[cell].*member = values[cell];
      }
    }
  }
  for (const auto& [dataset, member] : {std::pair{"/spacetime/shift", &Frame::shift},
                                        std::pair{"/matter/velocity", &Frame::velocity}}) {
    if (file_.reader().has(dataset)) {
      const std::vector<double> values = read_vector(dataset, member == &Frame::velocity);
      for (std::size_t cell = 0; cell < frames.size(); ++cell) {
        std::copy_n(&values[3 * cell], 3, (frames[cell].*member).begin());
      }
    }
  }
  return frames;
}

Opacities StateReader::read_opacities() const {
  const Trailing spectral = spectral_axes();
  const Index groups = space_.momentum.groups();
  const auto on_file_cells = [&](const char* dataset, const Range& range) {
    const Index cells = averaging_[0].sources() * averaging_[1].sources() * averaging_[2].sources();
    return file_.reader().has(dataset) ? read(dataset, averaging_, spectral, range)
                                       : std::vector<double>(cells * groups);
  };
  const std::vector<double> absorption = on_file_cells(opacity_datasets[0], non_negative);
  const std::vector<double> equilibrium = on_file_cells(opacity_datasets[1], {0, occupation.upper});
  Opacities result{resampled(absorption, averaging_, groups),
                   resampled(equilibrium, averaging_, groups),
                   resampled(on_file_cells(opacity_datasets[2], non_negative), averaging_, groups)};

  std::vector<double> emission(absorption.size());
  std::ranges::transform(absorption, equilibrium, emission.begin(), std::multiplies());
  emission = resampled(std::move(emission), averaging_, groups);
  for (std::size_t entry = 0; entry < emission.size(); ++entry) {
    if (emission[entry] > 0) {
      result.equilibrium_f[entry] = emission[entry] / result.absorption[entry];
    }
  }
  return result;
}

Background StateReader::background() const {
  const hdf5::Reader& reader = file_.reader();
  Background result{read_frames(), {}, {}};
  for (const MatterField& field : matter_fields) {
    const std::string dataset = text("/matter/", field.name);
    if (reader.has(dataset)) {
      result.matter[field.name] = read_scalar(dataset, field.range, field.is_logarithmic);
    }
  }
  if (std::ranges::any_of(opacity_datasets, [&](const char* name) { return reader.has(name); })) {
    result.opacities = read_opacities();
  }
  return result;
}

void StateReader::read_f(double* f) const {
  const DirectionGrid& directions = space_.momentum.directions;
  if (directions.reference_axis() != file_.grid().reference_axis) {
    throw InputError("-reference_axis: the f of ", file_.reader().path(), " is given about axis ",
                     file_.grid().reference_axis + 1, " and cannot be turned");
  }
  Trailing bins = spectral_axes();
  const Faces theta = source_faces(1);
  const Faces phi = source_faces(2);
  bins.shape.insert(bins.shape.end(), {cell_count(theta), cell_count(phi)});
  bins.meaning += ", theta, phi";
  bins.resampling.push_back(Resampling::by_overlap(theta, directions.theta_faces(),
                                                   [](double angle) { return -std::cos(angle); }));
  bins.resampling.push_back(azimuthal_resampling(phi, directions.phi_faces(),
                                                 file_.reader().place(bin_face_datasets[2])));
  const BinShape shape = space_.momentum.shape();
  const std::vector<double> values =
      resampled(read(f_dataset, averaging_, bins, occupation), averaging_, shape.size());
  for (Index first = 0; first < std::ssize(values); first += shape.size()) {
    for_each_bin(shape, [&](Index direction, Index group, Index bin) {
      f[first + bin] = values[first + group * shape.directions + direction];
    });
  }
}

}  // namespace nuboltz
