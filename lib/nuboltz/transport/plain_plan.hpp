#pragma once

#include <nuboltz/transport/face_stencils.hpp>
#include <nuboltz/transport/sweep_plan.hpp>

namespace nuboltz {

/// What the flux through a face of a plain cell needs, beyond f and the opacity. Pairs are (below,
/// above).
struct PlainFace {
  enum class Kind : std::uint8_t {
    transparent,
    blended,
    opaque  ///< It may turn out to be a front, or has a steep cell beside it.
  };

  const FaceCoefficients* coefficients;
  std::array<const double*, 2> drain_time;

  /// The weights of the cell above, towards its own upper face; null for mc on equal cells.
  const FaceWeights* onward;
  double backward;  ///< That cell's step to this face, over the step to its upper one.

  /// Up to this c dt, no upwind value of a bounded f can meet the limits of exportable(). It is 0
  /// where the f of a ghost is extrapolated, and so has no bounds.
  double unlimited_step;
  Kind kind;
  std::uint8_t axis;
  std::uint8_t side;  ///< The lower one starts a line.
  bool is_on_wall;

  bool operator==(const PlainFace&) const = default;
};

/// The cells around one such face, and its slot.
struct PlainCrossing {
  std::int32_t below;
  std::int32_t above;
  std::int32_t far_above;
  std::int32_t slot;
};

/// What follows from the opacity, as rows over the groups. A blended face has the first row alone,
/// and a transparent one has none.
enum PlainRow : Index {
  blend_row,        ///< FaceFlows::blend()
  states_row,       ///< The most that states_on_face() gives.
  steep_below_row,  ///< The steep_share() of the cell below.
  steep_above_row,  ///< That of the cell above.
  steep_next_row,   ///< That of the cell above, on its upper face.
  plain_rows
};

/// Equal faces of consecutive cells.
struct PlainRun {
  PlainFace face;
  std::int32_t first_cell;
  std::int32_t cells;
  std::int32_t first_crossing;
  Index first_value;
};

/// Up to a batch of consecutive cells in a row along axis 1, with the same coefficients. Its runs
/// are in the order of the axes, and those that start lines come first.
struct PlainChunk {
  std::int32_t first_cell;
  std::int32_t cells;
  std::int32_t first_run;
  std::int32_t runs;
  bool may_reflect;  ///< Whether any of its cells has an opaque face.
};

struct PlainPatch {
  std::vector<PlainChunk> chunks;
  std::vector<PlainRun> runs;
  std::vector<PlainCrossing> crossings;
  std::vector<double> values;  ///< [crossing][PlainRow][group]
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

  [[nodiscard]] bool applies() const { return !patches_.empty(); }
  [[nodiscard]] const PlainPatch& operator[](Index patch) const { return patches_[patch]; }

 private:
  bool is_known_ = false;
  std::vector<PlainPatch> patches_;
};

}  // namespace nuboltz
