#pragma once

#include <nuboltz/fluid/fluid.hpp>
#include <nuboltz/spacetime/exchange.hpp>

// The STIR model of Couch, Warren & O'Connor 2020, in proper lengths and times. With K = v_t^2,
//   d_t(rho K) + div(rho K v - rho D grad K) = rho (-K dv/dr + v_t N^2 l - v_t^3/l),
//   l = min(alpha P/(rho g), r),  D = v_t l/6,
// where N^2 > 0 if the matter is unstable by Ledoux's criterion. rho K adds to the pressure, and D
// also diffuses energy and Ye. Dissipation heats.

namespace nuboltz {

/// A step that the fluid has just taken.
struct StirredStep {
  double alpha;                            ///< With 0, any turbulence ends.
  double length;                           ///< c dt [km]
  std::span<const double> earlier_masses;  ///< The enclosed_masses() of its start.

  /// What each cell's radiation holds. Where that is trapped it diffuses too, by way of the matter,
  /// with which it is in equilibrium.
  std::span<const Exchange> radiation;

  /// What the step has already given each cell in place of mixing, and is taken back; may be empty.
  std::span<const Conserved> advanced{};
};

/// Moves the turbulence with the matter, lets it grow or decay behind the shock, and mixes. It is
/// stable at any length. Electrons are conserved, and FluidBooks has the energy that buoyancy
/// creates. Returns what each cell has gained. Throws as Fluid::deposit() does.
std::vector<Conserved> stir(Fluid& fluid, const StirredStep& step);

[[nodiscard]] bool is_turbulent(const Fluid& fluid);

}  // namespace nuboltz
