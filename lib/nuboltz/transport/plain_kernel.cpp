#include <nuboltz/transport/plain_kernel.hpp>

namespace nuboltz {
namespace {

using PlainWork = PlainKernel::Work;
using Kind = PlainFace::Kind;

/// One face in a stage.
struct Crossing {
  const PlainFace& face;
  PlainWork::Flows& flows;
  const double* root_below;  ///< The square root of the opacity below.
  const double* below;
  const double* above;
  const double* far_above;
  FaceSlot slot;
};

/// Whether the face's values are just the upwind ones.
bool is_free(const Stage& stage, const PlainFace& face) {
  return face.kind == Kind::transparent && stage.is_bounded && stage.step <= face.unlimited_step;
}

/// Calls use(direction, group, bin, left, right, f below, f above) with the values on the two
/// sides, and moves the slot's next value on.
template <bool IsEven, class Use>
void for_each_pair(const BinShape shape, const Crossing& crossing, const Use use) {
  for_each_bin(
      shape, [use, below = crossing.below, above = crossing.above, far_above = crossing.far_above,
              next_value = crossing.slot.next_value, onward = *crossing.face.onward,
              backward = crossing.face.backward](Index direction, Index group, Index bin) {
        const double low = below[bin];
        const double high = above[bin];
        const double behind = high - low;
        const double ahead = far_above[bin] - high;
        const double step = IsEven ? FaceWeights::limited(0.25 * (behind + ahead), behind, ahead)
                                   : onward.step(behind, ahead);
        const double left = next_value[bin];
        next_value[bin] = high + step;
        use(direction, group, bin, left, IsEven ? high - step : high - backward * step, low, high);
      });
}

/// Calls use(direction, bin, flux) for every bin. Returns false at a front.
template <bool IsEven, class Use>
bool for_each_plain_flux(const Stage& stage, const Crossing& crossing, PlainWork& work,
                         const Use use) {
  const BinShape shape = work.momentum->shape();
  const PlainFace& face = crossing.face;
  if (is_free(stage, face)) {
    for_each_pair<IsEven>(
        shape, crossing,
        [use, rising = crossing.flows.rising.data(), falling = crossing.flows.falling.data()](
            Index direction, Index /*group*/, Index bin, double left, double right, double /*low*/,
            double /*high*/) {
          use(direction, bin, rising[direction] * left + falling[direction] * right);
        });
    return true;
  }
  double* blend = work.blend.data();
  double* opaque = work.opaque.data();
  for_each_bin({1, shape.groups}, [=, width = face.coefficients->width,
                                   root = std::array{crossing.root_below, face.root_opacity},
                                   advective = crossing.flows.all.advective](
                                      Index /*row*/, Index /*column*/, Index group) {
    const double least = smaller(root[0][group], root[1][group]);
    blend[group] =
        FaceFlows::blend(face_opacity(root[0][group], root[1][group]) * width, advective);
    opaque[group] = opaque_share(least * least * width);
  });
  const auto sweep = [&](const auto limit) {
    for_each_pair<IsEven>(
        shape, crossing,
        [=, flows = crossing.flows.all.flow.data()](Index direction, Index group, Index bin,
                                                    double left, double right, double low,
                                                    double high) {
          const double flow = flows[direction];
          const double upwind = flow > 0 ? left : right;
          const double downwind = flow > 0 ? right : left;
          use(direction, bin,
              flow * limit(direction, group, bin, upwind + blend[group] * (downwind - upwind),
                           flow > 0 ? low : high));
        });
  };
  const double* states = crossing.flows.all.states.data();
  if (face.kind != Kind::opaque) {
    sweep([=](Index direction, Index /*group*/, Index /*bin*/, double value, double content) {
      return exportable(value, states[direction] * content, states[direction]);
    });
    return true;
  }
  std::transform(opaque, opaque + shape.groups, opaque,
                 [](double share) { return states_on_face(1e300, share); });
  double* excess = work.excess.data();
  sweep([=](Index direction, Index group, Index bin, double value, double content) {
    const double room = smaller(states[direction], opaque[group]);
    const double limited = exportable(value, room * content, room);
    excess[bin] = opaque[group] < 1e90 ? std::abs(limited - value) : 0;
    return limited;
  });
  return sum_of(shape.size(), [=](Index bin) { return excess[bin]; }) == 0;
}

void set_flows(const Stage& stage, const PlainFace& face, PlainWork::Flows& flows) {
  if (flows.all.set(face.coefficients, face.drain_time, stage.step)) {
    for_each_bin({std::ssize(flows.rising), 1},
                 [flow = flows.all.flow.data(), rising = flows.rising.data(),
                  falling = flows.falling.data()](Index direction, Index /*group*/, Index /*bin*/) {
                   rising[direction] = larger(flow[direction], 0);
                   falling[direction] = smaller(flow[direction], 0);
                 });
  }
}

template <class Use>
bool cross_plain_face(const Stage& stage, const Crossing& crossing, PlainWork& work,
                      const Use use) {
  set_flows(stage, crossing.face, crossing.flows);
  return crossing.face.is_even ? for_each_plain_flux<true>(stage, crossing, work, use)
                               : for_each_plain_flux<false>(stage, crossing, work, use);
}

/// Fills the slot for the lower face of a cell, and keeps that flux.
NUBOLTZ_VECTORISED bool start_plain_line(const StreamingBlock& block, const Stage& stage,
                                         const Face& lower, const PlainFace& face,
                                         const FaceSlot slot, PlainWork& work) {
  const Index before = block.mesh.neighbour(lower.cell, lower.axis, lower_side);
  const double* far_below =
      block.halo.radiation(stage.f, block.mesh.neighbour(before, lower.axis, lower_side));
  const double* below = block.halo.radiation(stage.f, before);
  const double* above = block.halo.radiation(stage.f, lower.cell);
  for_each_bin({work.momentum->shape().size(), 1},
               [=, weights = block.stencils.entering_weights(lower.cell, lower.axis)](
                   Index /*row*/, Index /*column*/, Index bin) {
                 slot.next_value[bin] = weights.value(far_below[bin], below[bin], above[bin]);
               });
  slot.half_jumps[work.momentum->groups()] = 0;
  return cross_plain_face(
      stage,
      {face, work.flows[3 + lower.axis], block.stencils.root_opacity(before), below, above,
       block.halo.radiation(stage.f, face.far_above), slot},
      work,
      [flux = slot.flux, kept = work.starting[lower.axis].data()](
          Index /*direction*/, Index bin, double value) { kept[bin] = flux[bin] = value; });
}

/// A cell whose three upper faces are free and even, in one loop.
NUBOLTZ_VECTORISED void cross_free_cell(const StreamingBlock& block, const Stage& stage,
                                        const Visit& visit, FaceSlots& slots, PlainWork& work,
                                        double* rate) {
  const double* own = stage.f + visit.cell * work.momentum->shape().size();
  const auto net_along = [&](Index axis) {
    const PlainFace& face = block.plain.upper(visit)[axis];
    PlainWork::Flows& flows = work.flows[axis];
    set_flows(stage, face, flows);
    return [above = block.halo.radiation(stage.f, face.above),
            far_above = block.halo.radiation(stage.f, face.far_above),
            slot = slots[visit.slots[axis]], rising = flows.rising.data(),
            falling = flows.falling.data()](Index direction, Index bin, double low) {
      const double high = above[bin];
      const double behind = high - low;
      const double ahead = far_above[bin] - high;
      const double step = FaceWeights::limited(0.25 * (behind + ahead), behind, ahead);
      const double upper =
          rising[direction] * slot.next_value[bin] + falling[direction] * (high - step);
      const double lower = slot.flux[bin];
      slot.next_value[bin] = high + step;
      slot.flux[bin] = upper;
      return upper - lower;
    };
  };
  for_each_bin(work.momentum->shape(), [=, first = net_along(0), second = net_along(1),
                                        third = net_along(2), factors = work.factors.data()](
                                           Index direction, Index /*group*/, Index bin) {
    const double low = own[bin];
    rate[bin] = factors[direction] * (first(direction, bin, low) + second(direction, bin, low) +
                                      third(direction, bin, low));
  });
}

NUBOLTZ_VECTORISED void set_factors(const CellCoefficients& cell, PlainWork& work) {
  const DirectionGrid& grid = work.momentum->directions;
  double* factors = work.factors.data();
  expand(cell.mass, grid.linear_integrals(), grid.size(), factors);
  std::transform(factors, factors + grid.size(), factors, [](double mass) { return -1 / mass; });
  work.factors_cell = &cell;
}

NUBOLTZ_VECTORISED bool cross_plain_cell(const StreamingBlock& block, const Stage& stage,
                                         const Visit& visit, FaceSlots& slots, PlainWork& work,
                                         double* rate) {
  const double* factors = work.factors.data();
  const double* own = block.halo.radiation(stage.f, visit.cell);
  bool is_smooth = true;
  for (Index axis = 0; axis < work.dimension && is_smooth; ++axis) {
    const PlainFace& face = block.plain.upper(visit)[axis];
    const Crossing crossing{face,
                            work.flows[face.above < block.mesh.own_cells() ? axis : 6 + axis],
                            block.stencils.root_opacity(visit.cell),
                            own,
                            block.halo.radiation(stage.f, face.above),
                            block.halo.radiation(stage.f, face.far_above),
                            slots[visit.slots[axis]]};
    const auto add = [&](const auto sum) {
      return cross_plain_face(
          stage, crossing, work,
          [=, flux = crossing.slot.flux](Index direction, Index bin, double upper) {
            rate[bin] = sum(direction, bin, upper - flux[bin]);
            flux[bin] = upper;
          });
    };
    if (axis == 0) {
      is_smooth = add([](Index /*direction*/, Index /*bin*/, double net) { return net; });
    } else if (axis + 1 < work.dimension) {
      is_smooth = add([=](Index /*direction*/, Index bin, double net) { return rate[bin] + net; });
    } else {
      is_smooth = add([=](Index direction, Index bin, double net) {
        return factors[direction] * (rate[bin] + net);
      });
    }
  }
  if (work.dimension == 1) {
    for_each_bin(work.momentum->shape(), [=](Index direction, Index /*group*/, Index bin) {
      rate[bin] *= factors[direction];
    });
  }
  return is_smooth;
}

}  // namespace

PlainKernel::PlainKernel(const PhaseSpace& space) : work_{} {
  const MomentumGrid& momentum = space.momentum;
  work_.momentum = &momentum;
  work_.dimension = space.mesh.dimension();
  work_.factors.resize(momentum.directions.size());
  work_.flows.resize(9, {FaceFlows(momentum.directions), work_.factors, work_.factors});
  work_.blend = work_.opaque = AlignedValues(momentum.groups());
  work_.excess.resize(space.bins_per_cell());
  work_.starting.fill(work_.excess);
}

void PlainKernel::forget() {
  work_.factors_cell = nullptr;
  for (Work::Flows& flows : work_.flows) {
    flows.all.forget();
  }
}

PlainKernel::Outcome PlainKernel::stream(const StreamingBlock& block, const Stage& stage,
                                         const Visit& visit, FaceSlots& slots, double* rate) {
  const PlainFace* start = block.plain.starts(visit);
  const PlainFace* upper = block.plain.upper(visit);
  block.plain.prefetch_after(visit);
  bool are_free = work_.dimension == 3;
  for (Index axis = 0; axis < work_.dimension; ++axis) {
    const FaceSlot slot = slots[visit.slots[axis]];
    const bool is_usual = visit.starts_line[axis]
                              ? start->kind != Kind::steep &&
                                    start_plain_line(block, stage, {visit.cell, axis, lower_side},
                                                     *start++, slot, work_)
                              : slot.half_jumps[work_.momentum->groups()] == 0;
    if (!is_usual || upper[axis].kind == Kind::steep) {
      return Outcome::untouched;
    }
    are_free = are_free && upper[axis].is_even && is_free(stage, upper[axis]);
  }
  if (&block.coefficients[visit.cell] != work_.factors_cell) {
    set_factors(block.coefficients[visit.cell], work_);
  }
  if (are_free) {
    cross_free_cell(block, stage, visit, slots, work_, rate);
    return Outcome::done;
  }
  return cross_plain_cell(block, stage, visit, slots, work_, rate) ? Outcome::done
                                                                   : Outcome::spoilt;
}

}  // namespace nuboltz
