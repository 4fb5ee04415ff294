#pragma once

#include <nuboltz/fluid/gravity.hpp>

// Densities at isotropic radii do not fix the metric: the stronger the field, the more proper
// volume they fill. Two branches of solutions meet near the heaviest stable stars, where a small
// error in the densities moves them far. Sources per cell, as xCFC takes them, admit one metric.

namespace nuboltz {

/// Whether two conformal factors differ by no more than a mesh, or the neutrinos' weight, explains.
bool is_same_field(double solved, double known);

/// Whether the conformal factor at the centre is that of a neutron star. The densities alone then
/// fix neither its branch nor its mass well.
bool is_strong_field(std::span<const double> conformal_factor);

/// The conformal factor that gives matter its proper volumes. It is the known one, if that is a
/// strong field and fits the matter. Otherwise it is the weak solution, unless the strong one holds
/// the matter far better against its pressure. Throws InputError if there is none.
std::vector<double> conformal_factor_of(const Shells& shells,
                                        std::span<const StressEnergy> densities,
                                        const std::vector<double>& known);

}  // namespace nuboltz
