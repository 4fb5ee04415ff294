#pragma once

#include <nuboltz/momentum/bins.hpp>
#include <nuboltz/transport/reconstruction.hpp>

// Diffusion through an opaque face is the small difference of large opposite flows, which take
// nearly the same f. At a steep front no f suits the bounds of both cells: the one has too few
// particles to export it, and the other too few holes. So the two cells see values that differ by
// an isotropic jump. The flow of that jump has no net number: it is what the face reflects, and its
// momentum goes to the matter.
//
// With the jump J, the cells below and above see f_face + s J/2 and f_face - s J/2, where s is the
// direction's cancelled_shares(). So each loses a s J/2 beyond the shared flux, for the flow a
// along the axis, and the sum of a s over directions is 0. Offermans et al. have no such term:
// their face value (eqs. 143 to 145) is not bounded.

namespace nuboltz {

/// How far a cell counts as opaque: 0 up to an optical depth of 1, and 1 from a depth of 2 on.
template <class Value>
Value opaque_share(Value depth) {
  return larger(0, smaller(depth - 1, 1));
}

/// The `states` of exportable() on a face. In opaque matter they are at most those of the default
/// step, so that a shorter step gives the same flux.
inline double states_on_face(double states, double opaque) {
  return smaller(states, 2 / larger(opaque, 1e-100));
}

/// The shares of the positive and of the negative flows through a face that cancel each other.
std::array<double, 2> cancelled_shares(const double* flows, Index directions);

/// What reflect_at_front() needs to know of one face. Pairs are (below, above).
struct FrontFace {
  BinShape shape;
  const double* flows;                   ///< Per direction: the flow along the axis.
  const double* states;                  ///< Per direction, of the upwind cell; see exportable().
  std::array<const double*, 2> content;  ///< The f that limits exports.
  const double* wanted;                  ///< Per bin: the value before any limit.
  const double* depth;                   ///< Per group: the optical depth across the face.
  const double* opaque;                  ///< Per group: the opaque_share() of the thinner cell.
};

/// For one group, replaces the limited `values` by the mean of those that the two cells see, and
/// returns half their jump. Each cell then loses that, times the cancelled flow along the axis.
double reflect_at_front(const FrontFace& face, Index group, double* values);

}  // namespace nuboltz
