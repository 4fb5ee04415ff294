#pragma once

#include <nuboltz/transport/opaque_front.hpp>

// Where opaque matter changes its opacity by a large factor from cell to cell, as at a surface that
// the mesh does not resolve, two parts of the usual face value fail. A thin cell cannot be blended
// with as if it were opaque. And mc and ppm may take the downwind cell's own f, which that cell
// then keeps whatever it is: the luminosity depends on the start, or never settles.
//
// All arguments are square roots of opacities.

namespace nuboltz {

/// The opacity for a face's blend: the geometric mean, but not much above the thinner cell's.
template <class Value>
Value face_opacity(Value below, Value above) {
  constexpr double largest_ratio = 1.5;
  const Value least = smaller(below, above);
  return smaller(below * above, largest_ratio * least * least);
}

/// How far a cell's slope gives way to that of minmod, from 0 to 1. It rises as the opacity of the
/// cell and its neighbours spans a factor of 2 to 4, if the most opaque of them counts as opaque.
template <class Value>
Value steep_share(Value before, Value own, Value after, double width) {
  const Value most = larger(larger(before, own), after);
  const Value least = smaller(smaller(before, own), after);
  const Value span = most * most / larger(2 * least * least, 1e-300);
  return opaque_share(span) * opaque_share(most * most * width);
}

/// The weights of mc with half its limits, which on equal cells are those of minmod.
inline FaceWeights gentle(FaceWeights weights) {
  weights.limit_behind /= 2;
  weights.limit_ahead /= 2;
  return weights;
}

}  // namespace nuboltz
