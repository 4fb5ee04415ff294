#include <nuboltz/snapshot/resample.hpp>
#include <nuboltz/stars/profile.hpp>
#include <nuboltz/stars/profile_mesh.hpp>
#include <nuboltz/stars/progenitor.hpp>
#include <nuboltz/stars/text_profile.hpp>

namespace nuboltz {
namespace {

constexpr const char* radius_column = "radius";

}  // namespace

Profile::Profile(std::string path, const Units& units)
    : path_(std::move(path)), unit_km_(units.unit_km()) {
  std::optional<Zones> progenitor = read_progenitor(path_);
  table_ = progenitor ? std::move(*progenitor) : read_text_profile(path_, units);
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

bool Profile::is_areal() const {
  return !table_.is_isotropic && !table_.columns.contains("conformal_factor");
}

void Profile::require(const char* column, const char* need) const {
  if (!table_.columns.contains(column)) {
    throw InputError(path_, ": gives no ", column, ", which ", need,
                     table_.unread.empty() ? "" : "; not understood: " + table_.unread);
  }
}

void Profile::require_matter_for_rates() const {
  // With mu_e, the file may give all that the EOS would.
  if (!table_.unread.empty() && !table_.columns.contains("mu_e")) {
    require("temperature", "the rates need");
    require("electron_fraction", "the rates need");
  }
}

StellarModel Profile::star() const {
  const auto column = [&](const char* name) {
    require(name, "a star needs");
    return table_.columns.at(name);
  };
  return {
      column(radius_column),
      is_areal(),
      column("density"),
      column("temperature"),
      column("electron_fraction"),
      table_.columns.contains("velocity") ? column("velocity") : std::vector<double>(radii_.size()),
      table_.columns.contains("conformal_factor") ? column("conformal_factor")
                                                  : std::vector<double>()};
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

Faces Profile::core_faces() const {
  const Faces own = faces();
  const std::optional<Faces> core = faces_of_core(table_, scaled_faces(own, 1 / unit_km_));
  return core ? scaled_faces(*core, unit_km_) : own;
}

std::string Profile::edge_note(double radius) const {
  if (radius > 0.9 * radii_.back()) {
    return "";
  }
  return text(path_, ": reaches ", rounded_text(radii_.back() / unit_km_, 3),
              " km; the mesh chosen for it ends at ", rounded_text(radius / unit_km_, 4),
              " km, where the density is ",
              rounded_text(table_.columns.at("density")[locate(radii_, radius)], 2),
              " g/cm^3, and -mesh_upper moves that edge");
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
  std::vector<std::string> notes = table_.notes;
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
