#pragma once

#include <nuboltz/support/faces.hpp>

namespace nuboltz {

/// Bins of fluid-frame energy [MeV].
class EnergyGrid {
 public:
  explicit EnergyGrid(Faces faces);

  [[nodiscard]] Index size() const { return cell_count(faces_); }
  [[nodiscard]] const Faces& faces() const { return faces_; }

  /// The integral of eps^2 over the bin [MeV^3].
  [[nodiscard]] double weight(Index bin) const { return weights_[bin]; }
  [[nodiscard]] const std::vector<double>& weights() const { return weights_; }

  /// The energy of a particle in each bin: the mean of eps with weight eps^2.
  [[nodiscard]] const std::vector<double>& energies() const { return energies_; }

 private:
  Faces faces_;
  std::vector<double> weights_;
  std::vector<double> energies_;
};

enum class EnergySpacing {
  nulib,  ///< Two bins of 2 MeV, then widths that grow geometrically (O'Connor 2015).
  log,
  uniform
};

/// Chooses NuLib's spacing where it fits, with at least three bins and none narrower than 2 MeV;
/// else uniform.
EnergySpacing default_spacing(double lower, double upper, Index bins);

inline constexpr double default_energy_max = 300;      ///< [MeV]
inline constexpr double default_log_energy_min = 0.1;  ///< [MeV]

/// Throws InputError if the spacing does not suit the range.
Faces energy_faces(EnergySpacing spacing, double lower, double upper, Index bins);

}  // namespace nuboltz
