#pragma once

#include <nuboltz/transport/face_stencils.hpp>
#include <nuboltz/transport/sweep_plan.hpp>

namespace nuboltz {

/// What the flux through a face of a plain cell needs, beyond f. Pairs are (below, above).
struct PlainFace {
  enum class Kind : std::uint8_t {
    transparent,
    blended,
    opaque,  ///< It may turn out to be a front.
    steep    ///< Only the general kernel takes it.
  };

  const FaceCoefficients* coefficients;
  const FaceWeights* onward;  ///< Those of the cell above, towards its own upper face.
  std::array<const double*, 2> drain_time;
  const double* root_opacity;  ///< That of the cell above.
  double backward;             ///< That cell's step to this face, over the step to its upper one.

  /// Up to this c dt, no upwind value of a bounded f can meet the limits of exportable().
  double unlimited_step;
  std::int32_t above;
  std::int32_t far_above;
  Kind kind;
  bool is_even;  ///< Whether the weights are those of mc on equal cells.
};

/// The faces of a block whose cells are all plain: their particles keep their direction and their
/// energy, as in flat space at rest on a Cartesian mesh, and their slopes are linear.
class PlainPlan {
 public:
  /// Call it when the coefficients or the opacity have changed.
  void forget() { is_known_ = false; }

  /// Makes the plan anew, if it has been forgotten. `is_plain` is asked first.
  void update(const PhaseSpace& space, const FaceStencils& stencils, const SweepPlan& sweep,
              const std::function<bool()>& is_plain);

  [[nodiscard]] bool applies() const { return !upper_.empty(); }

  /// The upper faces of a visit, by axis.
  [[nodiscard]] const PlainFace* upper(const Visit& visit) const {
    return &upper_[visit.turn * dimension_];
  }

  /// The lower faces on which it starts lines, in the order of the axes.
  [[nodiscard]] const PlainFace* starts(const Visit& visit) const {
    return starts_.data() + first_starts_[visit.turn];
  }

  /// Starts to load the faces of a visit soon after this one.
  void prefetch_after(const Visit& visit) const {
    constexpr Index lead = 4;  // [visits]
    for (Index entry = (visit.turn + lead) * dimension_,
               end = std::min(entry + dimension_, std::ssize(upper_));
         entry < end; ++entry) {
      __builtin_prefetch(&upper_[entry]);
    }
  }

 private:
  bool is_known_ = false;
  Index dimension_ = 0;
  std::vector<PlainFace> upper_;
  std::vector<PlainFace> starts_;
  std::vector<std::int32_t> first_starts_;
};

}  // namespace nuboltz
