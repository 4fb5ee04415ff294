#pragma once

#include <nuboltz/support/constants.hpp>
#include <nuboltz/transport/coefficients.hpp>

namespace nuboltz {

/// What the flux through a face needs of each direction. It is kept from face to face while they
/// share their coefficients, as on an even mesh in flat space.
class FaceFlows {
 public:
  explicit FaceFlows(const DirectionGrid& grid) : flow(grid.size()), states(flow), grid_(&grid) {}

  /// Whether it is set for this face. The drain times are those below and above.
  [[nodiscard]] bool holds(const FaceCoefficients* face,
                           const std::array<const double*, 2>& drain_times, double step) const {
    return face == face_ && drain_times[0] == drain_times_[0] &&
           drain_times[1] == drain_times_[1] && step == step_;
  }

  void set(const FaceCoefficients* face, const std::array<const double*, 2>& drain_times,
           double step) {
    if (!holds(face, drain_times, step)) {
      face_ = face;
      drain_times_ = drain_times;
      step_ = step;
      compute();
    }
  }

  /// Call it when what the arguments point to may have changed.
  void forget() { face_ = nullptr; }

  /// The share of the downwind value, at this optical depth.
  [[nodiscard]] static double blend(double depth, double advective) {
    return (1 - larger(1 / (1 + depth), advective)) / 2;
  }

  /// |sum a|/sum |a| for a face with this FaceCoefficients::flow: the fluid's share of the flow.
  [[nodiscard]] static double advective_share(const Vector4 flow, const DirectionGrid& grid) {
    const double net = 4 * constants::pi * std::abs(flow[0]);
    const auto size = [=, integrals = grid.linear_integrals(), row = grid.size()](Index direction) {
      return std::abs(flow[0] * integrals[direction] + flow[1] * integrals[row + direction] +
                      flow[2] * integrals[2 * row + direction] +
                      flow[3] * integrals[3 * row + direction]);
    };
    return net > 0 ? smaller(1, net / sum_of(grid.size(), size)) : 0;
  }

  AlignedValues flow;    ///< a, the flow along the axis.
  AlignedValues states;  ///< Of the upwind cell; see exportable().
  double advective = 0;  ///< Its advective_share().

 private:
  void compute() {
    const Index directions = std::ssize(flow);
    double* flows = flow.data();
    double* room = states.data();
    expand(face_->flow, grid_->linear_integrals(), directions, flows);
    const double* drain_below = drain_times_[0];
    const double* drain_above = drain_times_[1];
    const double per_step = 1 / step_;
#pragma omp simd
    for (Index direction = 0; direction < directions; ++direction) {
      const double below = drain_below[direction];
      const double above = drain_above[direction];
      room[direction] = per_step * (flows[direction] > 0 ? below : above);
    }
    advective = advective_share(face_->flow, *grid_);
  }

  const DirectionGrid* grid_;
  const FaceCoefficients* face_ = nullptr;
  std::array<const double*, 2> drain_times_{};
  double step_ = 0;
};

}  // namespace nuboltz
