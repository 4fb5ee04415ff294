#pragma once

#include <nuboltz/support/faces.hpp>
#include <nuboltz/support/range.hpp>

namespace nuboltz {

/// Bins of fluid-frame energy [MeV]. For particles with a mass, eps stands for their momentum p.
class EnergyGrid {
 public:
  explicit EnergyGrid(Faces faces, double particle_mass = 0);

  [[nodiscard]] Index size() const { return cell_count(faces_); }
  [[nodiscard]] const Faces& faces() const { return faces_; }

  /// The integral of eps^2 over the bin [MeV^3].
  [[nodiscard]] double weight(Index bin) const { return weights_[bin]; }
  [[nodiscard]] const std::vector<double>& weights() const { return weights_; }

  /// The energy of a particle in each bin: the mean of eps with weight eps^2.
  [[nodiscard]] const std::vector<double>& energies() const { return energies_; }

  [[nodiscard]] double particle_mass() const { return particle_mass_; }
  [[nodiscard]] bool is_massive() const { return particle_mass_ > 0; }

  /// The means of E = sqrt(p^2 + m^2), of the speed w = p/E and of 1/w, with weight p^2. So the
  /// difference of p^2 E across a bin is its weight times the mean of 2/w + w.
  [[nodiscard]] const std::vector<double>& total_energies() const { return total_energies_; }
  [[nodiscard]] const std::vector<double>& speeds() const { return speeds_; }
  [[nodiscard]] const std::vector<double>& slownesses() const { return slownesses_; }

 private:
  void add_massive_means(Index bin);

  Faces faces_;
  std::vector<double> weights_;
  std::vector<double> energies_;
  double particle_mass_;
  std::vector<double> total_energies_, speeds_, slownesses_;
};

enum class EnergySpacing {
  nulib,  ///< Two bins of 2 MeV, then widths that grow geometrically (O'Connor 2015).
  log,
  uniform
};

/// Chooses NuLib's spacing where it fits, with at least three bins and none narrower than 2 MeV;
/// else uniform.
EnergySpacing default_spacing(double lower, double upper, Index bins);

inline constexpr Range particle_masses{0, 1e9};        ///< [MeV]
inline constexpr double default_energy_max = 300;      ///< [MeV]
inline constexpr double default_log_energy_min = 0.1;  ///< [MeV]

/// Throws InputError if the spacing does not suit the range.
Faces energy_faces(EnergySpacing spacing, double lower, double upper, Index bins);

}  // namespace nuboltz
