#pragma once

#include <nuboltz/collision/cell_equation.hpp>
#include <nuboltz/eos/eos.hpp>
#include <nuboltz/microphysics/detailed_balance.hpp>

namespace nuboltz {

/// Two numbers of the matter: the unknowns ln(T/MeV) and Ye, or per baryon an energy [MeV] and
/// lepton number.
using MatterPair = std::array<double, 2>;

/// Derivatives of the amounts by the unknowns, as [amount][unknown].
using MatterSlopes = std::array<MatterPair, 2>;

/// The energy [MeV/cm^3] and the leptons [1/cm^3] of each group, per unit of its mean f.
std::array<std::vector<double>, 2> exchange_weights(const MomentumGrid& momentum);

/// A cell's matter at the start of a collision step.
struct CellMatter {
  double density;  ///< The density in the fluid's frame [g/cm^3].
  double lorentz;
  MatterPair amounts;
  MatterPair guess;  ///< The guess of ln T and Ye.
};

/// What is conserved in a collision step, as two equations for the matter's unknowns x:
///   held(x) - held before + taken(x) = 0.
/// The radiation takes what its f gains, in rates whose equilibrium lies at x. A model of that, by
/// absorption alone, gives a first guess and the derivatives.
class MatterEquation {
 public:
  MatterEquation(const MomentumGrid& momentum, const Eos& eos);

  /// The problem's rates are `rates`. All must outlive the solve.
  void set(const CellProblem& problem, CellRates& rates, const CellMatter& matter);

  /// Moves the emission to these unknowns, and returns held(x) - held before.
  MatterPair move_to(const MatterPair& unknowns);

  /// The rest is about the last move.
  void move_kernels() { balance_.set_kernels(point_.temperature, *rates_); }
  MatterPair taken(const double* f);
  [[nodiscard]] MatterPair modelled() const;

  /// The derivatives by the unknowns of what the matter holds, and of the model of what it loses.
  [[nodiscard]] std::array<MatterSlopes, 2> slopes() const;

  /// The largest share by which any bin can relax in the step.
  [[nodiscard]] double reach() const { return reach_; }
  [[nodiscard]] const std::array<Range, 2>& ranges() const { return ranges_; }

  static MatterPair amounts_at(const Eos& eos, const EosPoint& point);

 private:
  /// The energy per baryon and nu_e's chemical potential [MeV].
  [[nodiscard]] MatterPair state_at(const EosPoint& point) const;
  [[nodiscard]] EosPoint point_at(const MatterPair& unknowns) const;
  [[nodiscard]] MatterPair per_baryon(const double* occupations) const;

  const MomentumGrid& momentum_;
  const Eos& eos_;
  Range temperatures_;
  std::array<Range, 2> ranges_;
  DetailedBalance balance_;
  std::array<std::vector<double>, 2> weights_;  ///< The exchange_weights().

  CellProblem problem_{};
  CellRates* rates_ = nullptr;
  CellMatter matter_{};
  double reach_ = 0;
  std::vector<double> shares_;   ///< Each direction's share of the solid angle, times the inertia.
  std::vector<double> initial_;  ///< Each group's mean f before the step.
  std::vector<double> responses_;  ///< How far the model moves each group to equilibrium.
  mutable std::vector<double> sums_;

  MatterPair unknowns_{};
  EosPoint point_{};
  MatterPair state_{};
};

}  // namespace nuboltz
