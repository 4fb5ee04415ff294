#pragma once

#include <nuboltz/fluid/riemann.hpp>
#include <nuboltz/fluid/shell_parabolas.hpp>

namespace nuboltz {

/// The derivatives of the conserved variables by c t, in gravity_units.
struct FluidRates {
  /// Per cell. The energy lacks the work of a changing metric, -2 stress d ln(conformal_factor)/dt.
  std::vector<Conserved> cells;

  /// What leaves through the ends of the mesh. Its energy is the loss of ADM mass.
  Conserved outflow;

  /// Per cell: the mean of the velocities with which matter passes its two faces.
  std::vector<double> velocities;

  /// Per cell: the flux of mass through its upper face, per unit of that face's velocity.
  std::vector<double> carried_masses;
};

/// The reconstructed matter of each cell at its lower and upper face.
struct FaceStates {
  /// By how much the pressure there would differ from the cell's own, in balance.
  std::vector<std::array<double, 2>> hydrostatic;
  std::vector<double> balanced_shares;  ///< Per cell: how much of that the pressure has.
  std::vector<std::array<FaceMatter, 2>> sides;
};

/// The relativistic Euler equations in finite volumes on a given metric. With [X] for X on a cell's
/// lower face less X on its upper one, and the HLLC flux F through a whole face,
///   d mass/dt = [F_mass],  d electrons/dt = [F_electrons],
///   d momentum/dt = [F_momentum] + g [area (P_face - P_balance)] + stretching terms,
///   lapse d energy/dt = [F_ADM - lapse F_mass] + shift d momentum/dt.
/// P_balance is the cell's pressure, continued to the face in hydrostatic balance. The area is the
/// flat one times the face's lapse conformal_factor^6, g is in force_factors_, and F_ADM is the
/// flux of ADM mass. The stretching terms hold the gradients of the shift and the conformal factor.
/// Lapse and shift in the last line are the cell's.
///
/// Offermans et al. print no scheme for the fluid. Their sources from collisions (eqs. 39 to 41,
/// and 151 to 153 for a step) are not among these rates; Fluid::deposit() adds them.
///
/// Pressure is reconstructed as its departure from hydrostatic balance (Kaeppeli & Mishra 2016), so
/// that a star can be exactly at rest. The energy equation is written for the first variation of
/// the ADM mass in ConformalGravity, so that only the flux through the outer face changes that
/// mass.
///
/// Past an open end the matter keeps its velocity, and is stratified as gravity demands.
class Hydrodynamics {
 public:
  explicit Hydrodynamics(const Shells& shells);

  [[nodiscard]] FaceStates reconstruct(const FluidState& state, const RadialMetric& faces) const;

  /// The faces of a state close to that of `earlier`, without a change of the slopes. So each
  /// follows its own cell alone, and no limiter can switch.
  [[nodiscard]] static FaceStates following(FaceStates earlier, const FluidState& from,
                                            const FluidState& to, const RadialMetric& faces);

  [[nodiscard]] FluidRates rates(const FluidState& state, const RadialMetric& faces,
                                 const FaceStates& states) const;

 private:
  /// Values at a cell's lower and upper face.
  using Sides = std::array<double, 2>;

  [[nodiscard]] static std::vector<Sides> hydrostatic_steps(const FluidState& state,
                                                            const RadialMetric& faces);

  [[nodiscard]] std::vector<Sides> pressure_steps(const std::vector<double>& pressures,
                                                  const std::vector<double>& kept,
                                                  FaceStates& states) const;

  Shells shells_;
  ShellParabolas parabolas_;

  /// Per cell: the factor g that makes the force exact for a pressure or potential that goes as
  /// r^2.
  std::vector<double> force_factors_;
};

}  // namespace nuboltz
