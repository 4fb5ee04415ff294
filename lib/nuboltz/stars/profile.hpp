#pragma once

#include <nuboltz/background/background.hpp>
#include <nuboltz/mesh/mesh.hpp>
#include <nuboltz/stars/stellar_model.hpp>
#include <nuboltz/stars/zones.hpp>
#include <nuboltz/support/units.hpp>

namespace nuboltz {

/// Spherically symmetric matter and metric from a text profile or a progenitor.
class Profile {
 public:
  /// Reads a text profile or a progenitor. Throws InputError, naming the faulty line.
  Profile(std::string path, const Units& units);

  /// Takes a star from memory. In messages the name stands for the path.
  Profile(std::string name, const StellarModel& star, const Units& units);

  /// Replaces the radii by isotropic ones [km], and the metric. There is one of each per row.
  void set_metric(const std::vector<double>& radii, const std::vector<Frame>& frames);

  /// Whether the radii are areal ones, as they are unless the file gives a conformal factor
  /// or calls them isotropic.
  [[nodiscard]] bool is_areal() const;

  /// Throws InputError if temperature or Ye is missing, and may be a column that was not
  /// understood.
  void require_matter_for_rates() const;

  /// The rows, with radii in km. Throws InputError if density, temperature or Ye is missing.
  [[nodiscard]] StellarModel star() const;

  /// Radial cells with one row each, and as many as reach the centre.
  [[nodiscard]] Faces faces() const;

  /// As faces(), but of a whole star only the core, on cells that suit its density.
  [[nodiscard]] Faces core_faces() const;

  /// Says where a mesh that ends at this radius leaves the star; empty if it holds nearly all.
  [[nodiscard]] std::string edge_note(double radius) const;

  /// The values at the middle of each local cell, linear in radius (the density in its logarithm).
  /// Beyond the first and last row they stay constant, but velocity and shift vanish at r = 0.
  [[nodiscard]] Background background(const Mesh& mesh) const;

  /// What the user should know: how the file was read, and how many cells lie beyond faces().
  [[nodiscard]] std::vector<std::string> notes(const Geometry& geometry) const;

  /// Columns that were not understood, and values that are in doubt.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return table_.warnings; }

 private:
  void require(const char* column, const char* need) const;

  /// The inner face of the first row's cell.
  [[nodiscard]] double first_edge() const;

  std::string path_;
  Zones table_;
  double unit_km_;
  std::vector<double> radii_;  ///< Increasing, in the run's units.
};

}  // namespace nuboltz
