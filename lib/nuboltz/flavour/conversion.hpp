#pragma once

#include <nuboltz/flavour/crossing.hpp>

// The subgrid model of fast flavour conversion (Zaizen & Nagakura 2023; Nagakura, Johns & Zaizen
// 2024). In each direction the flavours move by a share s towards their mean, alike for neutrinos
// and antineutrinos and at all energies. So nu_e survives with P = 1 - 2s/3, and the lepton excess
// shrinks by the factor 1 - s.

namespace nuboltz {

/// How fast flavours relax, per proper length, in a crossing that grows at this rate [1/cm].
inline double relaxation_rate(double growth_rate, double length_in_cm) {
  return growth_rate * length_in_cm / (2 * std::numbers::pi);
}

/// Converts the flavours of one cell, which has four or six species.
class FlavourConversion {
 public:
  /// Keeps a reference to the grid.
  explicit FlavourConversion(const MomentumGrid& momentum);

  /// Takes the states of a cell with this CellCoefficients::mass, in which the ledger counts.
  void enter(const Vector4& mass) { momentum_.directions.set_states(mass, states_.data()); }

  /// Sets the shares that remove this much of an excess's smaller lobe, and as much from the larger
  /// one. That keeps the electron lepton number.
  void set_shares(std::span<const double> excess, double removed);
  [[nodiscard]] std::vector<double>& shares() { return shares_; }

  /// Sets the change of f by the shares. If they and f lie in [0, 1], so does f plus the change.
  void set_change(const double* f, double* change) const;

  /// Shrinks a change by any shares, until it keeps the electron lepton number.
  void keep_electron_number(double* change) const;

  /// Makes a change that keeps the electron lepton number keep those of mu and tau. Returns false
  /// if the bounds do not allow that.
  bool keep_heavy_numbers(const double* f, double* change) const;

 private:
  /// The lepton number of mu less that of tau.
  [[nodiscard]] double heavy_difference(const double* values) const;

  const MomentumGrid& momentum_;
  AlignedValues states_;
  std::vector<double> shares_;
};

}  // namespace nuboltz
