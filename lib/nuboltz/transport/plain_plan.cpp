#include <nuboltz/support/threads.hpp>
#include <nuboltz/transport/plain_plan.hpp>
#include <set>

namespace nuboltz {
namespace {

constexpr double weights_round_off = 1e-14;

/// Makes the plan of one patch.
class PatchPlanner {
 public:
  PatchPlanner(const PhaseSpace& space, const FaceStencils& stencils, PlainPatch& patch)
      : space_(space),
        stencils_(stencils),
        patch_(patch),
        rows_(plain_rows * space.momentum.groups()) {}

  void add_chunk(std::span<const Visit> visits);

 private:
  void add_face(const Face& face, std::int32_t slot);
  PlainFace::Kind set_rows(const FaceStencil& stencil, const Face& face, Index above);
  [[nodiscard]] double unlimited_step(const FaceStencil& stencil, Index far_below,
                                      Index far_above) const;

  const PhaseSpace& space_;
  const FaceStencils& stencils_;
  PlainPatch& patch_;
  std::vector<double> rows_;
  std::set<Index> reflecting_;  ///< The cells so far that have an opaque face.
};

PlainFace::Kind PatchPlanner::set_rows(const FaceStencil& stencil, const Face& face, Index above) {
  using enum PlainFace::Kind;
  const Index groups = space_.momentum.groups();
  const double width = stencil.face->width;
  const double next_width =
      above < space_.mesh.own_cells() ? stencils_.upper_width(above, face.axis) : 0;
  const auto [outer_below, outer_above] = stencil.outer_root_opacity;
  const double advective =
      FaceFlows::advective_share(stencil.face->flow, space_.momentum.directions);
  PlainFace::Kind kind = transparent;
  for (Index group = 0; group < groups; ++group) {
    const double lower_root = stencil.root_opacity[0][group];
    const double upper_root = stencil.root_opacity[1][group];
    const double least = smaller(lower_root, upper_root);
    const double share = opaque_share(least * least * width);
    const auto row = [&](PlainRow number) -> double& { return rows_[number * groups + group]; };
    row(blend_row) = FaceFlows::blend(face_opacity(lower_root, upper_root) * width, advective);
    row(states_row) = states_on_face(1e300, share);
    if (outer_below != nullptr) {
      row(steep_below_row) = face.side == lower_side
                                 ? steep_share(outer_below[group], lower_root, upper_root, width)
                                 : 0;
      row(steep_above_row) = steep_share(lower_root, upper_root, outer_above[group], width);
      row(steep_next_row) = steep_share(lower_root, upper_root, outer_above[group], next_width);
    }
    const double shares = share + row(steep_below_row) + row(steep_above_row) + row(steep_next_row);
    kind = std::max({kind, least > 0 ? blended : transparent, shares > 0 ? opaque : transparent});
  }
  return kind;
}

// A step is at most limit_behind times the f or the holes of its cell.
double PatchPlanner::unlimited_step(const FaceStencil& stencil, Index far_below,
                                    Index far_above) const {
  const Mesh& mesh = space_.mesh;
  for (const Index cell : {far_below, far_above}) {
    if (cell >= mesh.own_cells() && mesh.ghosts()[cell - mesh.own_cells()].open_wall) {
      return 0;
    }
  }
  const auto on_side = [&](Index side) {
    const double* drain = stencil.drain_time[side];
    const double skew = stencil.weights[0][side].limit_behind;
    return *std::min_element(drain, drain + space_.momentum.directions.size()) /
           (std::abs(skew - 1) < weights_round_off ? 2 : 1 + skew);
  };
  return (1 + weights_round_off) * std::min(on_side(lower_side), on_side(upper_side));
}

void PatchPlanner::add_face(const Face& face, std::int32_t slot) {
  using enum PlainFace::Kind;
  const Mesh& mesh = space_.mesh;
  const FaceStencil stencil = stencils_.of({}, face, nullptr);
  const Index below =
      face.side == upper_side ? face.cell : mesh.neighbour(face.cell, face.axis, lower_side);
  const Index above = mesh.neighbour(below, face.axis, upper_side);
  const Index far_above = mesh.neighbour(above, face.axis, upper_side);
  const FaceWeights& onward = stencil.weights[1][0];
  const double backward =
      onward.central_ahead > 0 ? stencil.weights[0][1].central_ahead / onward.central_ahead : 0;
  const bool is_even = std::abs(onward.limit_behind - 1) + std::abs(onward.limit_ahead - 1) +
                           std::abs(onward.central_ahead - 0.25) + std::abs(backward - 1) <
                       weights_round_off;
  const PlainFace plain{
      stencil.face,
      stencil.drain_time,
      is_even ? nullptr : &onward,
      is_even ? 1 : backward,
      unlimited_step(stencil, mesh.neighbour(below, face.axis, lower_side), far_above),
      set_rows(stencil, face, above),
      static_cast<std::uint8_t>(face.axis),
      static_cast<std::uint8_t>(face.side),
      mesh.is_on_wall(face)};

  PlainChunk& chunk = patch_.chunks.back();
  if (chunk.runs == 0 || patch_.runs.back().face != plain ||
      patch_.runs.back().first_cell + patch_.runs.back().cells != face.cell) {
    patch_.runs.push_back({plain, static_cast<std::int32_t>(face.cell), 0,
                           static_cast<std::int32_t>(patch_.crossings.size()),
                           std::ssize(patch_.values)});
    ++chunk.runs;
  }
  ++patch_.runs.back().cells;
  patch_.crossings.push_back({static_cast<std::int32_t>(below), static_cast<std::int32_t>(above),
                              static_cast<std::int32_t>(far_above), slot});
  if (plain.kind != transparent) {
    patch_.values.insert(
        patch_.values.end(), rows_.begin(),
        plain.kind == opaque ? rows_.end() : rows_.begin() + space_.momentum.groups());
  }
  if (plain.kind == opaque) {
    reflecting_.insert({below, above});
  }
}

void PatchPlanner::add_chunk(std::span<const Visit> visits) {
  patch_.chunks.push_back({static_cast<std::int32_t>(visits.front().cell),
                           static_cast<std::int32_t>(visits.size()),
                           static_cast<std::int32_t>(patch_.runs.size()), 0, false});
  for (Index axis = 0; axis < space_.mesh.dimension(); ++axis) {
    for (const Index side : {lower_side, upper_side}) {
      for (const Visit& visit : visits) {
        if (side == upper_side || visit.starts_line[axis]) {
          add_face({visit.cell, axis, side}, visit.slots[axis]);
        }
      }
    }
  }
  patch_.chunks.back().may_reflect =
      reflecting_.lower_bound(visits.front().cell) != reflecting_.upper_bound(visits.back().cell);
}

}  // namespace

void PlainPlan::update(const PhaseSpace& space, const FaceStencils& stencils,
                       const SweepPlan& sweep, const std::function<bool()>& is_plain) {
  if (std::exchange(is_known_, true)) {
    return;
  }
  patches_.assign(is_plain() ? sweep.patches() : 0, {});
  share_tasks(space.threads, std::ssize(patches_), [&](Index patch, Index /*thread*/) {
    PatchPlanner planner(space, stencils, patches_[patch]);
    for (std::span<const Visit> rest = sweep.visits(patch); !rest.empty();) {
      Index cells = 1;
      while (cells < std::min(std::ssize(rest), cells_per_batch(space)) &&
             !rest[cells].starts_line[0] &&
             stencils.have_same_coefficients(rest[0].cell, rest[cells].cell)) {
        ++cells;
      }
      planner.add_chunk(rest.first(cells));
      rest = rest.subspan(cells);
    }
  });
}

}  // namespace nuboltz
