#pragma once

#include <nuboltz/momentum/momentum_grid.hpp>
#include <nuboltz/momentum/species.hpp>
#include <nuboltz/spacetime/tetrad.hpp>

namespace nuboltz {

/// A number of particles, then their energy at infinity and covariant momentum along each axis.
/// Each lacks the factor 1/(hc)^3, and the last four are in MeV.
using Amount = std::array<double, 5>;
inline constexpr Index number_entry = 0;
inline constexpr Index energy_entry = 1;
inline constexpr Index momentum_entry = 2;

/// One Amount for each species.
using Amounts = std::array<Amount, most_species>;
using PerSpecies = std::array<double, most_species>;

inline void add_to(Amounts& sum, double factor, const Amounts& part,
                   Index all_species = most_species) {
  for (Index species = 0; species < all_species; ++species) {
    for (std::size_t entry = 0; entry < sum[species].size(); ++entry) {
      sum[species][entry] += factor * part[species][entry];
    }
  }
}

/// Integrates over the momentum bins of one cell or face. `values` and `flux` are per bin, and lack
/// the factor EnergyGrid::weight(). `momenta` are those of Tetrad::momenta().
class alignas(cache_line) Tally {
 public:
  explicit Tally(const MomentumGrid& momentum);

  /// The fluid-frame energy in the values, with a weight for each direction.
  PerSpecies energy(const double* weights, const double* values);

  /// The energy at infinity in a flux.
  PerSpecies energy_in_flux(const Vector4& killing_energy, const double* flux);

  Amounts in_flux(const Matrix4& momenta, const double* flux);

  /// The content of a cell with this CellCoefficients::mass. It counts f - base, if there is a
  /// base.
  Amounts in_cell(const Vector4& mass, const Matrix4& momenta, const double* f,
                  const double* base = nullptr);

  /// The two halves of in_cell(), for a caller that passes over the bins itself: the weights
  /// [b][direction], and the amounts in the sums [b][group] over directions of those times f.
  const double* cell_weights(const Vector4& mass) {
    if (mass != last_mass_) {
      set_cell_weights(mass);
    }
    return moments_of_states_.data();
  }
  [[nodiscard]] Amounts in_sums(const Matrix4& momenta, const double* sums) const;

 private:
  void set_cell_weights(const Vector4& mass);

  const MomentumGrid& momentum_;
  AlignedValues weights_;            ///< The energy at infinity over eps, per direction.
  AlignedValues sums_;               ///< Sums over directions, as [b][group].
  AlignedValues moments_of_states_;  ///< The cell_weights() of last_mass_.
  Vector4 last_mass_{};
  /// Per energy bin, its weight times a particle's energy, and times its momentum.
  std::vector<double> energy_weights_, momentum_weights_;
  std::vector<double> particles_;  ///< Per bin; only if they have a mass.
};

}  // namespace nuboltz
