#pragma once

#include <nuboltz/microphysics/cell_rates.hpp>
#include <nuboltz/momentum/momentum_grid.hpp>
#include <nuboltz/spacetime/frame.hpp>

// Isotropic rates for particles of speed w, which cover w c dt in the fluid's frame:
//   W (1 + w v.n) df/d(c t) = lapse w [emission - absorption f + scattering (mean of f - f)].

namespace nuboltz {

/// A backward Euler step of this c dt. `f` may be the initial one.
void collide_massive(const MomentumGrid& momentum, const Frame& frame, const CellRates& rates,
                     double step, const double* initial, double* f);

void set_massive_collision_rate(const MomentumGrid& momentum, const Frame& frame,
                                const CellRates& rates, const double* f, double* rate);

}  // namespace nuboltz
