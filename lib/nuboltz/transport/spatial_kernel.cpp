#include <cmath>
#include <nuboltz/support/constants.hpp>
#include <nuboltz/transport/spatial_kernel.hpp>

namespace nuboltz {
namespace {

using FaceWork = SpatialKernel::Work;

void prepare_directions(const FaceStencil& stencil, FaceWork& work) {
  work.face = stencil.face;
  work.drain_time = stencil.drain_time;
  work.step = stencil.step;
  const Index directions = work.shape.directions;
  double* flow = work.flow.data();
  double* states = work.states.data();
  expand(stencil.face->flow, work.integrals, directions, flow);

  const double* drain_below = stencil.drain_time[0];
  const double* drain_above = stencil.drain_time[1];
  const double per_step = 1 / stencil.step;
#pragma omp simd
  for (Index direction = 0; direction < directions; ++direction) {
    const double below = drain_below[direction];
    const double above = drain_above[direction];
    states[direction] = per_step * (flow[direction] > 0 ? below : above);
  }
  const double net = 4 * constants::pi * std::abs(stencil.face->flow[0]);
  work.advective =
      net > 0 ? smaller(1, net / sum_of(directions,
                                        [=](Index direction) { return std::abs(flow[direction]); }))
              : 0;
}

void prepare(const FaceStencil& stencil, FaceWork& work) {
  if (stencil.face != work.face || stencil.drain_time[0] != work.drain_time[0] ||
      stencil.drain_time[1] != work.drain_time[1] || stencil.step != work.step) {
    prepare_directions(stencil, work);
  }
  const double advective = work.advective;
  const double width = stencil.face->width;
  const double* root_below = stencil.root_opacity[0];
  const double* root_above = stencil.root_opacity[1];
  double* blend = work.blend.data();
#pragma omp simd
  for (Index group = 0; group < work.shape.groups; ++group) {
    const double depth = root_below[group] * root_above[group] * width;
    blend[group] = (1 - larger(1 / (1 + depth), advective)) / 2;
  }
}

/// The values on the two sides of a face.
struct Sides {
  double left;
  double right;
};

/// PPM's one value on a face before limiting, from the two cells on either side.
double unlimited(const std::array<FaceWeights, 2>& weights, const Vector4& f) {
  return parabolic_face(weights[0].value(f[0], f[1], f[2]), weights[1].value(f[3], f[2], f[1]),
                        f[1] + weights[0].between * (f[2] - f[1]));
}

/// Calls use(bin, flux) for every bin.
template <class Use>
void for_each_flux(const FaceStencil& stencil, FaceWork& work, double* next_value, const Use use) {
  prepare(stencil, work);
  const double* far_below = stencil.f[0];
  const double* below = stencil.f[1];
  const double* above = stencil.f[2];
  const double* far_above = stencil.f[3];
  const std::array<FaceWeights, 2> weights = stencil.weights[0];
  const double* flows = work.flow.data();
  const double* states = work.states.data();
  const double* blend = work.blend.data();
  const auto sweep_limited = [&](const auto reconstruct, const auto content) {
    for_each_bin(work.shape, [=](Index direction, Index group, Index bin) {
      const double low = below[bin];
      const double high = above[bin];
      const Sides sides = reconstruct(bin, low, high);
      const Sides held = content(bin, low, high);
      const double flow = flows[direction];
      const double upwind = flow > 0 ? sides.left : sides.right;
      const double downwind = flow > 0 ? sides.right : sides.left;
      const double room = states[direction];
      use(bin, flow * exportable(upwind + blend[group] * (downwind - upwind),
                                 room * (flow > 0 ? held.left : held.right), room));
    });
  };
  const auto sweep = [&](const auto reconstruct) {
    if (stencil.radial_step[0] == nullptr) {
      sweep_limited(reconstruct, [](Index /*bin*/, double low, double high) {
        return Sides{low, high};
      });
      return;
    }
    sweep_limited(
        [=, steps = stencil.radial_step](Index bin, double low, double high) {
          const Sides sides = reconstruct(bin, low, high);
          return Sides{sides.left + steps[0][bin], sides.right + steps[1][bin]};
        },
        [content = stencil.content](Index bin, double /*low*/, double /*high*/) {
          return Sides{content[0][bin], content[1][bin]};
        });
  };
  if (stencil.outer_f[0] == nullptr) {
    // A cell has one slope, so the steps to its two faces differ only by a factor.
    const FaceWeights onward = stencil.weights[1][0];
    const double backward =
        onward.central_ahead > 0 ? weights[1].central_ahead / onward.central_ahead : 0;
    sweep([=](Index bin, double low, double high) {
      const double step = onward.step(high - low, far_above[bin] - high);
      const double left = next_value[bin];
      next_value[bin] = high + step;
      return Sides{left, high - backward * step};
    });
    return;
  }
  const double* lowest = stencil.outer_f[0];
  const double* highest = stencil.outer_f[1];
  const std::array<FaceWeights, 2> before = stencil.weights[-1];
  const std::array<FaceWeights, 2> after = stencil.weights[1];
  sweep([=](Index bin, double low, double high) {
    const double lower = unlimited(before, {lowest[bin], far_below[bin], low, high});
    const double face = unlimited(weights, {far_below[bin], low, high, far_above[bin]});
    const double upper = unlimited(after, {low, high, far_above[bin], highest[bin]});
    return Sides{low + parabolic_step(face - low, low - lower, weights[0].limit_behind),
                 high + parabolic_step(face - high, high - upper, weights[1].limit_behind)};
  });
}

NUBOLTZ_VECTORISED void fill_slot(const FaceStencil& stencil, FaceWork& work, const FaceSlot slot) {
  const std::array<const double*, 4> f = stencil.f;
  const FaceWeights weights = stencil.weights[0][0];
  const Index bins = work.shape.size();
#pragma omp simd
  for (Index bin = 0; bin < bins; ++bin) {
    slot.next_value[bin] = weights.value(f[0][bin], f[1][bin], f[2][bin]);
  }
  for_each_flux(stencil, work, slot.next_value,
                [=](Index bin, double value) { slot.flux[bin] = value; });
}

template <bool IsFirst, bool SumsOutgoing>
void add_fluxes(const FaceStencil& stencil, FaceWork& work, const FaceSlot& slot,
                const FluxSums& sums) {
  double* flux = slot.flux;
  double* net = sums.net;
  double* outgoing = sums.outgoing;
  for_each_flux(stencil, work, slot.next_value, [=](Index bin, double upper) {
    const double lower = flux[bin];
    flux[bin] = upper;
    net[bin] = (IsFirst ? 0 : net[bin]) + (upper - lower);
    if constexpr (SumsOutgoing) {
      outgoing[bin] = (IsFirst ? 0 : outgoing[bin]) + (larger(upper, 0) - smaller(lower, 0));
    }
  });
}

NUBOLTZ_VECTORISED void add_any_fluxes(const FaceStencil& stencil, FaceWork& work,
                                       const FaceSlot& slot, const FluxSums& sums) {
  if (sums.outgoing == nullptr && sums.is_first) {
    add_fluxes<true, false>(stencil, work, slot, sums);
  } else if (sums.outgoing == nullptr) {
    add_fluxes<false, false>(stencil, work, slot, sums);
  } else if (sums.is_first) {
    add_fluxes<true, true>(stencil, work, slot, sums);
  } else {
    add_fluxes<false, true>(stencil, work, slot, sums);
  }
}

}  // namespace

SpatialKernel::SpatialKernel(const MomentumGrid& momentum) : work_{} {
  const AlignedValues per_direction(momentum.directions.size());
  work_.fill({momentum.shape(), momentum.directions.linear_integrals(), per_direction,
              per_direction, AlignedValues(momentum.groups())});
}

void SpatialKernel::start_line(const FaceStencil& stencil, const FaceSlot& slot) {
  fill_slot(stencil, work_.back(), slot);
}

void SpatialKernel::cross_cell(const FaceStencil& stencil, Index axis, const FaceSlot& slot,
                               const FluxSums& sums) {
  add_any_fluxes(stencil, work_[axis], slot, sums);
}

}  // namespace nuboltz
