#include <nuboltz/background/frame_fields.hpp>
#include <nuboltz/hosts/host_input.hpp>
#include <nuboltz/petsc/collective.hpp>

namespace nuboltz {
namespace {

constexpr std::array face_names{"x1_faces",     "x2_faces",    "x3_faces",
                                "energy_faces", "theta_faces", "phi_faces"};

std::vector<std::string> background_names() {
  std::vector<std::string> names{"absorption", "equilibrium_f", "scattering"};
  std::ranges::transform(frame_fields(), std::back_inserter(names), &FrameField::name);
  std::ranges::transform(matter_fields, std::back_inserter(names), &MatterField::name);
  return names;
}

const std::vector<std::string>& input_names() {
  static const std::vector<std::string> names = [] {
    std::vector<std::string> all = background_names();
    all.insert(all.end(), face_names.begin(), face_names.end());
    all.emplace_back("f");
    return all;
  }();
  return names;
}

void require_faces(const std::string& name, const Faces& faces) {
  if (faces.size() < 2 || !std::isfinite(faces.back() - faces.front()) ||
      std::ranges::adjacent_find(
          faces, [](double lower, double upper) { return !(lower < upper); }) != faces.end()) {
    throw InputError(name, ": expected at least 2 finite values that increase");
  }
}

}  // namespace

std::vector<double> transposed_rows(std::span<const double> values, Index a, Index b) {
  std::vector<double> result(values.size());
  for (Index first = 0; first < std::ssize(values); first += a * b) {
    for (Index entry = 0; entry < a * b; ++entry) {
      result[first + entry % b * a + entry / b] = values[first + entry];
    }
  }
  return result;
}

CellMap HostInput::map_onto(const Mesh& mesh) const {
  if (const auto* list = std::get_if<std::vector<Index>>(&cells_)) {
    return {mesh, *list};
  }
  const Geometry& geometry = mesh.geometry();
  const Block whole{{}, {geometry.cells(0), geometry.cells(1), geometry.cells(2)}};
  const auto* block = std::get_if<Block>(&cells_);
  return {mesh, cells_of(geometry, block != nullptr ? *block : whole)};
}

void HostInput::set(const std::string& name, std::span<const double> values) {
  if (std::ranges::count(input_names(), name) == 0) {
    throw InputError(name, ": cannot be set; the nearest name that can is ",
                     nearest_spelling(name, input_names()).word);
  }
  values_[name].assign(values.begin(), values.end());
}

void HostInput::require_same_names(MPI_Comm comm) const {
  std::vector<double> counts;
  for (const std::string& name : input_names()) {
    counts.push_back(has(name) ? 1 : 0);
  }
  reduce_in_place(comm, counts, MPI_SUM);
  for (std::size_t entry = 0; entry < counts.size(); ++entry) {
    if (counts[entry] != 0 && counts[entry] != size_of(comm)) {
      throw InputError(input_names()[entry], ": has been set on ", counts[entry], " of ",
                       size_of(comm), " ranks; a rank without cells sets no values");
    }
  }
}

bool HostInput::has_faces() const {
  return std::ranges::any_of(face_names, [&](const char* name) { return has(name); });
}

bool HostInput::has_background() const {
  return std::ranges::any_of(values_, [](const auto& item) {
    return item.first != "f" && !item.first.ends_with("_faces");
  });
}

void HostInput::remember_names_of(const HostInput& taken) {
  for (const std::string name : {"shift", "velocity"}) {
    if (taken.has(name)) {
      ever_set_.erase("coordinate_" + name);
    }
  }
  for (const auto& [name, values] : taken.values_) {
    ever_set_.insert(name);
  }
}

void HostInput::archive(RunArchive& archive) {
  const auto archive_marks = [&](const char* entry, const std::vector<std::string>& names) {
    std::vector<double> marks(names.size());
    NamedNumbers numbers;
    for (std::size_t place = 0; place < marks.size(); ++place) {
      marks[place] = ever_set_.contains(names[place]) ? 1 : 0;
      numbers.push_back({names[place], "1", &marks[place]});
    }
    if (archive.has(entry, true)) {
      archive.whole(entry, numbers);
    }
    for (const NamedNumber& number : numbers) {
      if (*number.value != 0) {
        ever_set_.insert(number.name);
      }
    }
  };
  std::vector<std::string> of_matter;
  std::ranges::transform(matter_fields, std::back_inserter(of_matter), &MatterField::name);
  archive_marks("set_by_host", of_matter);
  archive_marks("vectors_of_host", {"coordinate_shift", "coordinate_velocity"});
}

void HostInput::forget_faces() {
  std::erase_if(values_, [](const auto& item) { return item.first.ends_with("_faces"); });
}

void HostInput::forget_background() {
  for (const std::string& name : background_names()) {
    forget(name);
  }
}

Layout HostInput::completed(Layout layout) const {
  for (Index axis = 0; axis < std::ssize(face_names); ++axis) {
    if (!has(face_names[axis])) {
      continue;
    }
    const Faces& faces = values_.at(face_names[axis]);
    require_faces(face_names[axis], faces);
    if (axis >= 3) {
      layout.bin_faces[axis - 3] = faces;
    } else if (axis > std::ssize(layout.faces)) {
      throw InputError(face_names[axis], ": needs ", face_names[axis - 1]);
    } else {
      layout.faces.resize(std::max(axis + 1, std::ssize(layout.faces)));
      layout.faces[axis] = faces;
    }
  }
  return layout;
}

namespace {

std::vector<double> vectors_of(const FrameField& field, std::span<const Frame> frames) {
  std::vector<double> components(3 * frames.size());
  for (std::size_t cell = 0; cell < frames.size(); ++cell) {
    field.get(frames[cell], &components[3 * cell]);
  }
  return components;
}

}  // namespace

Background HostInput::completed(Background background, const PhaseSpace& space,
                                const CellMap& map) const {
  const auto own = [&](const char* name, Index per_cell) {
    return has(name) ? map.from_host(values_.at(name), per_cell, name) : std::vector<double>();
  };
  std::vector<std::vector<double>> given;
  for (const FrameField& field : frame_fields()) {
    given.push_back(own(field.name, field.size()));
  }
  // A vector that the host gives in its coordinate basis keeps those components.
  for (std::size_t part = 1; part < given.size(); ++part) {
    const FrameField& field = frame_fields()[part];
    if (field.rank == 1 && ever_set_.contains(field.name) && field.is_general &&
        (has("spatial_metric") || has("conformal_factor")) && !has(field.name) &&
        !has(frame_fields()[part - 1].name)) {
      given[part] = vectors_of(field, background.frames);
    }
  }
  failing_together(space.mesh.comm(), [&] {
    take_frame_fields(
        [&](const FrameField& field) { return given[&field - frame_fields().data()]; },
        [&](const FrameField& field, Index cell) {
          return text("the ", field.name, " of ", space.describe(cell));
        },
        background.frames);
  });

  const bool is_new_state = has("density") || has("temperature") || has("electron_fraction");
  for (Index number = 0; const MatterField& field : matter_fields) {
    const bool follows_from_state = number++ >= 3;
    if (has(field.name)) {
      background.matter[field.name] = own(field.name, 1);
    } else if (is_new_state && follows_from_state && !ever_set_.contains(field.name)) {
      background.matter.erase(field.name);
    }
  }

  const Index groups = space.momentum.groups();
  for (const auto& [name, member] : {std::pair{"absorption", &Opacities::absorption},
                                     {"equilibrium_f", &Opacities::equilibrium_f},
                                     {"scattering", &Opacities::scattering}}) {
    if (!has(name)) {
      continue;
    }
    if (!background.opacities) {
      const std::vector<double> zeros(space.mesh.own_cells() * groups);
      background.opacities = {zeros, zeros, zeros};
    }
    std::vector<double>& values = *background.opacities.*member = own(name, groups);
    for (double& value : values) {
      value *= member == &Opacities::equilibrium_f ? 1 : space.units.opacity_scale;
    }
  }
  return background;
}

std::vector<double> HostInput::f(const PhaseSpace& space, const CellMap& map) const {
  const Index groups = space.momentum.groups();
  const Index directions =
      space.momentum.directions.theta_bins() * space.momentum.directions.phi_bins();
  return transposed_rows(map.from_host(values_.at("f"), groups * directions, "f"), groups,
                         directions);
}

Layout HostSetup::layout() const {
  if (inner_) {
    return input_.completed(inner_->layout());
  }
  Layout layout;
  layout.coordinates = mesh_.coordinates.value_or(Coordinates::cartesian);
  layout.faces.assign(mesh_.upper.size(), {0, 1});  // Each axis starts at 0 by default.
  return input_.completed(layout);
}

Background HostSetup::background(const PhaseSpace& space) const {
  Background background{std::vector<Frame>(space.mesh.own_cells()), {}, std::nullopt};
  failing_together(space.mesh.comm(), [&] {
    if (inner_) {
      background = inner_->background(space);
    }
  });
  return input_.has_background()
             ? input_.completed(std::move(background), space, input_.map_onto(space.mesh))
             : background;
}

}  // namespace nuboltz
