#pragma once

#include <functional>
#include <helpers/programs.hpp>
#include <memory>
#include <nuboltz/mesh/geometry.hpp>
#include <nuboltz/spacetime/frame.hpp>

namespace nuboltz::test {

/// A state of one species in geometric units, given by functions of Cartesian position and
/// direction, on any mesh. A missing azimuth is 0, and a missing colatitude is pi/2.
struct AnalyticState {
  using Scalar = std::function<double(const Vector3& position)>;
  using Distribution =
      std::function<double(const Vector3& position, const Vector3& direction, double energy)>;

  Coordinates coordinates;
  std::vector<Faces> faces;
  Index theta_bins = 4;
  Index phi_bins = 4;
  Index reference_axis = 0;
  Faces energy_faces{0, 1};

  std::function<Frame(const Vector3& position)> frame{};  ///< With components along the mesh axes.
  double absorption = 0;
  double scattering = 0;
  Scalar equilibrium_f{};
  std::vector<double> f{};  ///< As in a state file.

  /// Writes the state file, and runs it.
  [[nodiscard]] std::unique_ptr<FinishedRun> run(const std::string& options) const;

  [[nodiscard]] Index cells() const;
  [[nodiscard]] Index bins() const { return cell_count(energy_faces) * theta_bins * phi_bins; }
  [[nodiscard]] std::vector<double> volumes() const;
  [[nodiscard]] std::vector<Vector3> middles() const;

  /// Means over each cell, or over each cell and bin.
  [[nodiscard]] std::vector<double> means(const Scalar& function) const;
  [[nodiscard]] std::vector<double> means(const Distribution& function) const;

  /// The same value in all bins of a cell; and back, the mean over a cell's directions and
  /// energies.
  [[nodiscard]] std::vector<double> isotropic(const std::vector<double>& per_cell) const;
  [[nodiscard]] std::vector<double> over_bins(const std::vector<double>& per_bin) const;

  /// The mean over phase space of the size of the difference.
  [[nodiscard]] double mean_difference(std::vector<double> left,
                                       const std::vector<double>& right) const;
};

}  // namespace nuboltz::test
