#pragma once

#include <nuboltz/momentum/momentum_grid.hpp>
#include <nuboltz/spacetime/amount.hpp>

namespace nuboltz {

/// The sizes of a distribution's integrals over the directions of either sign.
struct Lobes {
  double positive = 0;
  double negative = 0;

  Lobes(std::span<const double> values, const double* weights);

  [[nodiscard]] double smaller() const { return std::min(positive, negative); }
  [[nodiscard]] double larger() const { return std::max(positive, negative); }
  [[nodiscard]] double smaller_sign() const { return positive < negative ? 1 : -1; }
};

/// A change of sign of the lepton excess with direction, in the fluid's frame. Both are 0 if there
/// is none.
struct Crossing {
  double depth = 0;        ///< The smaller lobe A over the larger one B.
  double growth_rate = 0;  ///< The estimate sqrt(2) G_F sqrt(A B) [1/cm].
};

/// What a cell holds of the species that enter the lepton excess, and how opaque it is to them.
struct Population {
  double number;   ///< The integral of f over eps^2 d(eps) d(Omega) [MeV^3].
  double opacity;  ///< The mean over those particles, per length.
};

/// Finds the lepton excess (nu_e - nu_x) - (anti_nu_e - anti_nu_x) of a cell's directions. With six
/// species, x is the mean of mu and tau. With two or three, the heavy types have no excess.
class LeptonExcess {
 public:
  /// Keeps a reference to the grid.
  explicit LeptonExcess(const MomentumGrid& momentum);

  /// `spectra` are integrals of f over directions. They and the opacity are per group.
  [[nodiscard]] Population population_of(const double* spectra, const double* opacity) const;
  Population population(const double* f, const double* opacity);

  /// The crossing of these lobes, unless they are noise in a cell of this proper width.
  [[nodiscard]] Crossing crossing(const Lobes& lobes, const Population& population,
                                  double width) const;

  /// The same from a cell's f.
  Crossing crossing_in(const double* f, const double* opacity, double width);

  /// Per direction: the excess of the last such f, as an integral over eps^2 d(eps).
  [[nodiscard]] std::span<const double> values() const { return values_; }

  /// Per group: the factor on f in the excess.
  [[nodiscard]] const std::vector<double>& weights() const { return weights_; }

 private:
  /// Sets values().
  std::span<const double> of(const double* f);
  [[nodiscard]] bool is_foot_of_beam(const double* f, const Lobes& lobes, double number) const;

  const MomentumGrid& momentum_;
  std::vector<double> weights_;
  std::vector<double> values_;
  std::vector<double> spectra_;
  double darkness_ = 0;  ///< The number below which there is no radiation to speak of.
};

}  // namespace nuboltz
