#pragma once

#include <nuboltz/fluid/fluid.hpp>

namespace nuboltz {

/// The areal radius of the outermost face from which no light moves outwards [km], if there is one.
std::optional<double> apparent_horizon(const Fluid& fluid);

/// Whether a black hole is certain. That is so with an apparent horizon, or a central lapse below
/// 0.1, which no stable star has. Where the EOS is about to end before that, it is enough that the
/// lapse is below 0.25 and the whole core falls.
bool forms_black_hole(const Fluid& fluid);

/// Those of all that is denser than star_density [Msun].
struct StarMasses {
  double baryonic;
  double gravitational;  ///< That of Misner & Sharp, with the radiation inside.
};

StarMasses star_masses(const Fluid& fluid);

}  // namespace nuboltz
