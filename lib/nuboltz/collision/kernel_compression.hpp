#pragma once

#include <nuboltz/momentum/angular_basis.hpp>

namespace nuboltz {

/// An angular kernel K(m, m') between direction bins, as a symmetric matrix. It takes f to the sum
/// over m' of K(m, m') f(m') times that bin's share of the sphere.
using DirectionMatrix = std::vector<double>;

/// The exact means over pairs of bins of (2 l + 1) P_l(cos), for l up to the given degree.
std::vector<DirectionMatrix> legendre_matrices(const DirectionGrid& grid, Index highest_degree);

/// Adds the fewest modes with which no kernel takes an f of norm 1 further than the tolerance out
/// of the basis. They are singular vectors of the stacked kernels, found by SLEPc.
void add_singular_modes(const std::vector<DirectionMatrix>& kernels, double tolerance,
                        AngularBasis& basis);

/// The kernel in the basis, as [mode][mode].
std::vector<double> in_basis(const DirectionMatrix& kernel, const AngularBasis& basis);

}  // namespace nuboltz
