#pragma once

#include <nuboltz/fluid/fluid.hpp>

namespace nuboltz {

/// The areal radius of the outermost face from which no light moves outwards [km], if there is one.
std::optional<double> apparent_horizon(const Fluid& fluid);

/// Sums over cells that tell whether a black hole is certain. That is so with a central lapse below
/// 0.1, which no stable star has. Where the EOS is about to end before that, it is enough that the
/// lapse is below 0.25 and the whole core falls.
struct CoreFall {
  static constexpr double safe_lapse = 0.5;  ///< Above it nobody need ask.

  double cells_near_end = 0;
  double momentum = 0;
  double mass = 0;

  void add(const FluidCell& cell, double cell_mass, double radial_velocity,
           const EosRanges& ranges);
  [[nodiscard]] bool is_final(double central_lapse) const;
};

/// Whether the fall is final, or there is an apparent horizon.
bool forms_black_hole(const Fluid& fluid);

/// Those of all that is denser than star_density [Msun].
struct StarMasses {
  double baryonic;
  double gravitational;  ///< That of Misner & Sharp, with the radiation inside.
};

StarMasses star_masses(const Fluid& fluid);

}  // namespace nuboltz
