#pragma once

#include <nuboltz/spacetime/amount.hpp>
#include <nuboltz/transport/coefficients.hpp>

namespace nuboltz {

/// What the balance of energy and momentum needs to know of a cell. It takes the metric's part from
/// the metric itself, and not from the rotation coefficients that move the particles.
struct BudgetCoefficients {
  Matrix4 momenta{};      ///< Tetrad::momenta() at the end of the step.
  Vector4 energy_rate{};  ///< The derivative of their first row by c t.

  /// The gain of energy and momentum per c t, over eps f, as [component][quadratic_term()]. It is
  /// (1/2) sqrt(-g) T^ab d g_ab, with the turning of the axes in curvilinear coordinates.
  std::array<std::array<double, quadratic_terms>, 4> forces{};

  /// The energy per c t, over the integral of eps^3, that the discrete terms would fail to account
  /// for if f were 1 everywhere. It is of the order of the truncation error.
  double constant_mismatch = 0;

  /// Whether a particle's energy at infinity differs between the bins and faces that it can reach.
  bool shifts_energy = false;
  bool has_forces = false;

  bool operator==(const BudgetCoefficients&) const = default;
};

BudgetCoefficients budget_coefficients(const PhaseSpace& space, const FrameHistory& frames,
                                       Index cell, const CellCoefficients& coefficients);

/// The number, energy and momentum that a cell gains or loses per c t, other than through its
/// spatial faces.
struct CellBudget {
  std::array<Amounts, 2> out_of_energy_grid{};  ///< Through the bottom and the top.
  Amounts from_metric{};
};

/// Evaluates the CellBudget of one cell at a time.
class BudgetTally {
 public:
  /// With `balances_constant`, the ends of the energy grid also pass constant_mismatch times their
  /// mean f. Otherwise the energy correction would disturb a constant f.
  BudgetTally(const MomentumGrid& momentum, bool balances_constant);

  /// The budget of a cell with this f. `end_values` are MomentumKernel::end_values().
  CellBudget operator()(const CellCoefficients& cell, const BudgetCoefficients& budget,
                        const double* f, const double* end_values);

 private:
  void add_energy_grid(const CellCoefficients& cell, const BudgetCoefficients& budget,
                       const double* end_values, CellBudget& result);

  const MomentumGrid& momentum_;
  bool balances_constant_;
  Tally tally_;
  std::vector<double> weights_;  ///< A or a force, integrated over each direction bin.
};

}  // namespace nuboltz
