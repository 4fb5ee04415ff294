#include <nuboltz/transport/plain_plan.hpp>

namespace nuboltz {
namespace {

PlainFace::Kind kind_of(const FaceStencil& stencil, Index groups) {
  using enum PlainFace::Kind;
  const double width = stencil.face->width;
  const auto [outer_below, outer_above] = stencil.outer_root_opacity;
  PlainFace::Kind kind = transparent;
  for (Index group = 0; group < groups; ++group) {
    const double below = stencil.root_opacity[0][group];
    const double above = stencil.root_opacity[1][group];
    const double least = smaller(below, above);
    if (outer_below != nullptr && steep_share(outer_below[group], below, above, width) +
                                          steep_share(below, above, outer_above[group], width) >
                                      0) {
      return steep;
    }
    kind = std::max({kind, least > 0 ? blended : transparent,
                     opaque_share(least * least * width) > 0 ? opaque : transparent});
  }
  return kind;
}

PlainFace plain_face(const PhaseSpace& space, const FaceStencils& stencils, const Face& face) {
  constexpr double round_off = 1e-14;
  const Mesh& mesh = space.mesh;
  const FaceStencil stencil = stencils.of({}, face, nullptr);
  const Index below =
      face.side == upper_side ? face.cell : mesh.neighbour(face.cell, face.axis, lower_side);
  const Index above = mesh.neighbour(below, face.axis, upper_side);
  const Index far_above = mesh.neighbour(above, face.axis, upper_side);
  const FaceWeights& onward = stencil.weights[1][0];
  PlainFace result{
      stencil.face,
      &onward,
      stencil.drain_time,
      stencil.root_opacity[1],
      onward.central_ahead > 0 ? stencil.weights[0][1].central_ahead / onward.central_ahead : 0,
      Range::unbounded,
      static_cast<std::int32_t>(above),
      static_cast<std::int32_t>(far_above),
      kind_of(stencil, space.momentum.groups()),
      false};
  result.is_even = std::abs(onward.limit_behind - 1) + std::abs(onward.limit_ahead - 1) +
                       std::abs(onward.central_ahead - 0.25) + std::abs(result.backward - 1) <
                   round_off;

  // A step is at most limit_behind times the f or the holes of its cell.
  for (const Index side : {lower_side, upper_side}) {
    const double* drain = stencil.drain_time[side];
    result.unlimited_step = std::min(
        result.unlimited_step,
        (1 + round_off) * *std::min_element(drain, drain + space.momentum.directions.size()) /
            (1 + stencil.weights[0][side].limit_behind));
  }
  for (const Index cell : {mesh.neighbour(below, face.axis, lower_side), far_above}) {
    if (cell >= mesh.own_cells() && mesh.ghosts()[cell - mesh.own_cells()].open_wall) {
      result.unlimited_step = 0;  // Its f is extrapolated.
    }
  }
  return result;
}

}  // namespace

void PlainPlan::update(const PhaseSpace& space, const FaceStencils& stencils,
                       const SweepPlan& sweep, const std::function<bool()>& is_plain) {
  if (std::exchange(is_known_, true)) {
    return;
  }
  dimension_ = space.mesh.dimension();
  upper_.clear();
  starts_.clear();
  first_starts_.clear();
  if (!is_plain()) {
    return;
  }
  upper_.reserve(sweep.all().size() * dimension_);
  for (const Visit& visit : sweep.all()) {
    first_starts_.push_back(static_cast<std::int32_t>(starts_.size()));
    for (Index axis = 0; axis < dimension_; ++axis) {
      upper_.push_back(plain_face(space, stencils, {visit.cell, axis, upper_side}));
      if (visit.starts_line[axis]) {
        starts_.push_back(plain_face(space, stencils, {visit.cell, axis, lower_side}));
      }
    }
  }
}

}  // namespace nuboltz
