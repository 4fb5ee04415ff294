#pragma once

#include <nuboltz/fluid/riemann.hpp>
#include <nuboltz/fluid/shell_parabolas.hpp>

namespace nuboltz {

/// Per unit of c t.
struct FluidRates {
  /// The energy lacks the work of a changing metric, -2 stress d ln(conformal_factor)/dt.
  std::vector<Conserved> cells;

  /// Its energy is the loss of ADM mass.
  Conserved outflow;

  /// Per cell: the mean of the velocities with which matter passes its two faces.
  std::vector<double> velocities;
};

/// The Euler equations in finite volumes on a given metric.
///
/// Pressure is reconstructed as its departure from hydrostatic balance (Kaeppeli & Mishra 2016), so
/// that a star can be exactly at rest. The energy equation is written for the first variation of
/// the ADM mass in Gravity, so that only the flux through the outer face changes that mass.
///
/// Past an open end the matter keeps its velocity, and is stratified as gravity demands.
class Hydrodynamics {
 public:
  explicit Hydrodynamics(const Shells& shells);

  [[nodiscard]] FluidRates rates(const FluidState& state, const RadialMetric& faces) const;

 private:
  /// At a cell's lower and upper face.
  using Sides = std::array<double, 2>;

  /// By how much the pressure at each cell's faces would differ from its own, in balance.
  [[nodiscard]] static std::vector<Sides> hydrostatic_steps(const FluidState& state,
                                                            const RadialMetric& faces);

  [[nodiscard]] std::vector<Sides> pressure_steps(const std::vector<double>& pressures,
                                                  const std::vector<double>& kept,
                                                  const std::vector<Sides>& hydrostatic) const;

  [[nodiscard]] std::vector<std::array<FaceMatter, 2>> reconstructed(
      const std::vector<FluidCell>& cells, const std::vector<Sides>& hydrostatic) const;

  Shells shells_;
  ShellParabolas parabolas_;

  /// Per cell; they make the force exact for a pressure or potential that goes as r^2.
  std::vector<double> force_factors_;
};

}  // namespace nuboltz
