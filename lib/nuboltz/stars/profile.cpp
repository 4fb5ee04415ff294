#include <nuboltz/snapshot/resample.hpp>
#include <nuboltz/stars/profile.hpp>
#include <nuboltz/stars/progenitor.hpp>

namespace nuboltz {
namespace {

constexpr const char* radius_column = "r_km";

std::map<std::string, Range> profile_columns() {
  std::map<std::string, Range> columns{{radius_column, {0, 1e20}},
                                       {"lapse", metric_range},
                                       {"conformal_factor", metric_range},
                                       {"shift", shift_range},
                                       {"velocity", below_light_speed}};
  for (const MatterField& field : matter_fields) {
    columns[field.name] = field.range;
  }
  return columns;
}

}  // namespace

Profile::Profile(std::string path, const Units& units)
    : path_(std::move(path)), unit_km_(units.unit_km()) {
  if (std::optional<Progenitor> progenitor = read_progenitor(path_)) {
    table_ = std::move(progenitor->table);
    format_note_ = text(path_, ": read as ", progenitor->note);
  } else {
    table_ = read_text_table(path_, radius_column, profile_columns(),
                             "a GR1D .short, FLASH 1d or MESA profile file");
    if (table_.lines.size() < 2) {
      throw InputError(path_, ": has ", table_.lines.size(),
                       " rows of numbers, expected 2 or more");
    }
    order_by_radius(table_, path_);
  }
  radii_ = scaled_faces(table_.columns.at(radius_column), unit_km_);
}

Profile::Profile(std::string name, const StellarModel& star, const Units& units)
    : path_(std::move(name)),
      unit_km_(units.unit_km()),
      radii_(scaled_faces(star.radii, unit_km_)) {
  table_.columns = {{radius_column, star.radii},
                    {"density", star.density},
                    {"temperature", star.temperature},
                    {"electron_fraction", star.electron_fraction},
                    {"velocity", star.velocity}};
}

void Profile::set_metric(const std::vector<double>& radii, const std::vector<Frame>& frames) {
  const auto set = [&](const char* name, auto value_of) {
    table_.columns[name].resize(frames.size());
    std::ranges::transform(frames, table_.columns[name].begin(), value_of);
  };
  set("lapse", &Frame::lapse);
  set("conformal_factor", &Frame::conformal_factor);
  set("shift", [](const Frame& frame) { return frame.shift[0]; });
  table_.columns[radius_column] = radii;
  radii_ = scaled_faces(radii, unit_km_);
}

bool Profile::is_areal() const { return !table_.columns.contains("conformal_factor"); }

StellarModel Profile::star() const {
  const auto column = [&](const char* name) {
    if (!table_.columns.contains(name)) {
      throw InputError(path_, ": gives no ", name, ", which a star needs");
    }
    return table_.columns.at(name);
  };
  return {
      column(radius_column),
      is_areal(),
      column("density"),
      column("temperature"),
      column("electron_fraction"),
      table_.columns.contains("velocity") ? column("velocity") : std::vector<double>(radii_.size()),
      is_areal() ? std::vector<double>() : column("conformal_factor")};
}

double Profile::first_edge() const {
  const double spacing = radii_[1] - radii_[0];
  return radii_[0] <= 2 * spacing ? 0 : radii_[0] - spacing / 2;
}

Faces Profile::faces() const {
  Faces faces = midpoints(radii_);
  faces.push_back(2 * radii_.back() - faces.back());
  // Cells of the first row's width fill a gap to the centre; they widen if there would be too many.
  constexpr double most_added = 100;
  const double edge = first_edge();
  const double added = std::min(std::round(edge / (radii_[1] - radii_[0])), most_added);
  const Faces gap = edge > 0 ? uniform_faces(0, edge, static_cast<Index>(added)) : Faces{0};
  faces.insert(faces.begin(), gap.begin(), gap.end());
  return faces;
}

Background Profile::background(const Mesh& mesh) const {
  std::vector<RadialPosition> positions;
  std::vector<double> radii;
  for (Index cell = 0; cell < mesh.own_cells(); ++cell) {
    positions.push_back(mesh.geometry().radial_position(mesh.index(cell)));
    radii.push_back(positions.back().radius);
  }
  const Resampling interpolation = Resampling::linear(radii_, radii);
  const auto sample = [&](const char* name, double fallback, bool is_logarithmic = false) {
    if (!table_.columns.contains(name)) {
      return std::vector<double>(radii.size(), fallback);
    }
    const auto first = table_.columns.at(name).begin() + interpolation.first_source();
    std::vector<double> values(first, first + interpolation.sources());
    return is_logarithmic ? resampled_in_logarithm(values, {interpolation})
                          : resampled(values, {interpolation});
  };

  Background result;
  const std::vector<double> lapse = sample("lapse", 1);
  const std::vector<double> conformal_factor = sample("conformal_factor", 1);
  const std::vector<double> shift = sample("shift", 0);
  const std::vector<double> velocity = sample("velocity", 0);
  for (std::size_t cell = 0; cell < radii.size(); ++cell) {
    Frame frame{lapse[cell], conformal_factor[cell]};
    const double taper = radii[cell] < radii_[0] ? radii[cell] / radii_[0] : 1;
    for (Index axis = 0; axis < 3; ++axis) {
      frame.shift[axis] = taper * shift[cell] * positions[cell].direction[axis];
      frame.velocity[axis] = taper * velocity[cell] * positions[cell].direction[axis];
    }
    result.frames.push_back(frame);
  }
  for (const MatterField& field : matter_fields) {
    if (table_.columns.contains(field.name)) {
      result.matter[field.name] = sample(field.name, 0, field.is_logarithmic);
    }
  }
  return result;
}

std::vector<std::string> Profile::notes(const Geometry& geometry) const {
  std::vector<std::string> notes;
  if (!format_note_.empty()) {
    notes.push_back(format_note_ + (table_.columns.contains("velocity") ? "" : ", and at rest"));
  }
  if (!table_.ignored.empty()) {
    notes.push_back(text(path_, ": not read: the columns ", joined(table_.ignored, ", ")));
  }
  const Faces covered = faces();
  Index beyond = 0;
  Index inside = 0;
  for (Index cell = 0; cell < geometry.total_cells(); ++cell) {
    const Index row = cell / geometry.cells(0);
    const double radius = geometry
                              .radial_position({cell % geometry.cells(0), row % geometry.cells(1),
                                                row / geometry.cells(1)})
                              .radius;
    beyond += radius > covered.back() ? 1 : 0;
    inside += radius < first_edge() ? 1 : 0;
  }
  if (inside > 0) {
    notes.push_back(text(path_, ": starts at r = ", radii_[0], "; the ", inside,
                         " cells inside are filled with the first row's matter and metric, and "
                         "-mesh_lower leaves them out"));
  }
  if (beyond > 0) {
    notes.push_back(text(path_, ": ", beyond, " of ", geometry.total_cells(),
                         " cells lie beyond its radii, and take the values of the nearest row"));
  }
  return notes;
}

}  // namespace nuboltz
