#pragma once

#include <nuboltz/support/simd.hpp>

namespace nuboltz {

enum class Reconstruction {
  mc,       ///< Monotonised central slopes (van Leer 1977).
  minmod,   ///< The smaller one-sided slope.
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

  /// The central step, limited by the two one-sided ones; zero at an extremum.
  [[nodiscard]] double step(double behind, double ahead) const {
    const double first = limit_behind * behind;
    const double second = limit_ahead * ahead;
    return larger(smaller(larger(first, second), 0),
                  smaller(central_behind * behind + central_ahead * ahead,
                          larger(smaller(first, second), 0)));
  }

  [[nodiscard]] double value(double behind, double centre, double ahead) const {
    return centre + step(centre - behind, ahead - centre);
  }
};

inline FaceWeights face_weights(Reconstruction method, const Reach& reach) {
  if (method == Reconstruction::constant) {
    return {};
  }
  const double central = reach.front / (reach.behind + reach.ahead);
  if (method == Reconstruction::minmod) {
    return {central, central, reach.front / reach.behind, reach.front / reach.ahead};
  }
  return {central, central, reach.front / reach.back, 1};
}

/// Limits the value on a face through which a cell loses particles, so that it exports neither
/// more particles nor more holes than it has. This alone keeps 0 <= f <= 1.
///
/// `states` is how many times the cell could fill its outflow of this step, and `particles` is
/// that times f.
inline double exportable(double value, double particles, double states) {
  return larger(0, smaller(smaller(1, particles), larger(value, 1 - (states - particles))));
}

}  // namespace nuboltz
