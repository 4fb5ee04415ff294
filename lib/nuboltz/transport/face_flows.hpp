#pragma once

#include <nuboltz/support/constants.hpp>
#include <nuboltz/transport/coefficients.hpp>

namespace nuboltz {

/// What the flux through a face needs of each direction. It is kept from face to face while they
/// share their coefficients, as on an even mesh in flat space.
class FaceFlows {
 public:
  explicit FaceFlows(const DirectionGrid& grid)
      : flow(grid.size()), states(flow), integrals_(grid.linear_integrals()) {}

  /// Returns whether anything had to be computed. The drain times are those below and above.
  bool set(const FaceCoefficients* face, const std::array<const double*, 2>& drain_times,
           double step) {
    if (face == face_ && drain_times[0] == drain_times_[0] && drain_times[1] == drain_times_[1] &&
        step == step_) {
      return false;
    }
    face_ = face;
    drain_times_ = drain_times;
    step_ = step;
    compute();
    return true;
  }

  /// Call it when what the arguments point to may have changed.
  void forget() { face_ = nullptr; }

  /// The share of the downwind value, at this optical depth.
  [[nodiscard]] static double blend(double depth, double advective) {
    return (1 - larger(1 / (1 + depth), advective)) / 2;
  }

  AlignedValues flow;    ///< a, the flow along the axis.
  AlignedValues states;  ///< Of the upwind cell; see exportable().
  double advective = 0;  ///< |sum a|/sum |a|: the fluid's share of the flow.

 private:
  void compute() {
    const Index directions = std::ssize(flow);
    double* flows = flow.data();
    double* room = states.data();
    expand(face_->flow, integrals_, directions, flows);
    const double* drain_below = drain_times_[0];
    const double* drain_above = drain_times_[1];
    const double per_step = 1 / step_;
#pragma omp simd
    for (Index direction = 0; direction < directions; ++direction) {
      const double below = drain_below[direction];
      const double above = drain_above[direction];
      room[direction] = per_step * (flows[direction] > 0 ? below : above);
    }
    const double net = 4 * constants::pi * std::abs(face_->flow[0]);
    advective =
        net > 0
            ? smaller(1, net / sum_of(directions,
                                      [=](Index direction) { return std::abs(flows[direction]); }))
            : 0;
  }

  const double* integrals_;
  const FaceCoefficients* face_ = nullptr;
  std::array<const double*, 2> drain_times_{};
  double step_ = 0;
};

}  // namespace nuboltz
