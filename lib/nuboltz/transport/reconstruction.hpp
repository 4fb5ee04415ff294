#pragma once

#include <nuboltz/support/simd.hpp>

namespace nuboltz {

enum class Reconstruction {
  mc,       ///< Monotonised central slopes (van Leer 1977).
  minmod,   ///< The smaller one-sided slope.
  ppm,      ///< Piecewise parabolas (Colella & Woodward 1984), built on the slopes of mc.
  constant  ///< No slope: first order.
};

/// Distances from a cell's centroid, looking towards one of its faces.
struct Reach {
  double behind;  ///< To the centroid of the cell behind.
  double back;    ///< To the face behind.
  double front;   ///< To the face in question.
  double ahead;   ///< To the centroid of the cell beyond it.
};

/// Turns the differences to the two neighbours into the step from a cell's mean to its face.
struct FaceWeights {
  double central_behind = 0;
  double central_ahead = 0;
  double limit_behind = 0;
  double limit_ahead = 0;
  double between = 0;  ///< How far the face lies from this cell's centroid to the next one.

  /// The central step, limited by the two one-sided ones; zero at an extremum.
  template <class Value>
  [[nodiscard]] Real<Value> step(Value behind, Value ahead) const {
    return limited(central_behind * behind + central_ahead * ahead, limit_behind * behind,
                   limit_ahead * ahead);
  }

  template <class Value>
  [[nodiscard]] static Real<Value> limited(Value central, Value first, Value second) {
    return larger(smaller(larger(first, second), 0),
                  smaller(central, larger(smaller(first, second), 0)));
  }

  [[nodiscard]] double value(double behind, double centre, double ahead) const {
    return centre + step(centre - behind, ahead - centre);
  }
};

inline FaceWeights face_weights(Reconstruction method, const Reach& reach) {
  if (method == Reconstruction::constant || reach.front == 0) {
    return {};
  }
  const double central = reach.front / (reach.behind + reach.ahead);
  if (method == Reconstruction::minmod) {
    return {central, central, reach.front / reach.behind, reach.front / reach.ahead};
  }
  return {central, central, reach.front / reach.back, 1, reach.front / reach.ahead};
}

/// PPM's value on a face before limiting, from the values of mc on its two sides and the straight
/// line between the two means. It is of fourth order on equal cells.
template <class Value>
Value parabolic_face(Value left, Value right, Value line) {
  return (left + right + line) * (1.0 / 3);
}

/// The step from a cell's mean to one face, limited so that its parabola is monotonic. The other
/// difference runs from the opposite face to the mean. `skew` is FaceWeights::limit_behind of mc.
template <class Value>
Value parabolic_step(Value to_face, Value from_opposite, double skew) {
  return FaceWeights{0, 1, 2 * skew, 1}.step(from_opposite, to_face);
}

/// Limits the value on a face through which a cell loses particles, so that it exports neither
/// more particles nor more holes than it has. This alone keeps 0 <= f <= 1.
///
/// `states` is how many times the cell could fill its outflow of this step, which is its drain time
/// over c dt, and `particles` is that times f.
template <class Value>
Value exportable(Value value, Value particles, double states) {
  return larger(0, smaller(smaller(1, particles), larger(value, 1 - (states - particles))));
}

}  // namespace nuboltz
