#include <cmath>
#include <nuboltz/momentum/bin_sums.hpp>
#include <nuboltz/support/constants.hpp>
#include <nuboltz/transport/spatial_kernel.hpp>

namespace nuboltz {
namespace {

using FaceWork = SpatialKernel::Work;

/// Sets the steep shares, and returns whether any is above 0.
bool find_steep_groups(const FaceStencil& stencil, FaceWork& work) {
  const std::array<const double*, 4> root{stencil.outer_root_opacity[0], stencil.root_opacity[0],
                                          stencil.root_opacity[1], stencil.outer_root_opacity[1]};
  const double width = stencil.face->width;
  double* below = work.steep[0].data();
  double* above = work.steep[1].data();
  return root[0] != nullptr &&
         sum_of(work.shape.groups, [=](Index group) {
           below[group] = steep_share(root[0][group], root[1][group], root[2][group], width);
           above[group] = steep_share(root[1][group], root[2][group], root[3][group], width);
           return below[group] + above[group];
         }) > 0;
}

/// Sets the face's flows, optical depths and blends. Returns whether any group is steep, or
/// may reflect.
bool prepare(const FaceStencil& stencil, FaceWork& work) {
  work.directions.set(stencil.face, stencil.drain_time, stencil.step);
  const double advective = work.directions.advective;
  const double width = stencil.face->width;
  const double* root_below = stencil.root_opacity[0];
  const double* root_above = stencil.root_opacity[1];
  double* blend = work.blend.data();
  double* depth = work.depth.data();
  double* opaque = work.opaque.data();
#pragma omp simd
  for (Index group = 0; group < work.shape.groups; ++group) {
    depth[group] = face_opacity(root_below[group], root_above[group]) * width;
    blend[group] = FaceFlows::blend(depth[group], advective);
    const double least_root = smaller(root_below[group], root_above[group]);
    opaque[group] = opaque_share(least_root * least_root * width);
  }
  work.is_steep = find_steep_groups(stencil, work);
  if (!stencil.may_reflect) {
    std::fill_n(opaque, work.shape.groups, 0.0);
  }
  return work.is_steep || total_of(opaque, work.shape.groups) > 0;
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

/// Calls use(direction, group, bin, value, content) for every bin, with the value on the face
/// before any limit, and the f of the upwind cell that limits it.
template <bool MayBeSteep, class Use>
void for_each_value(const FaceStencil& stencil, const FaceWork& work, double* next_value,
                    const Use use) {
  const double* far_below = stencil.f[0];
  const double* below = stencil.f[1];
  const double* above = stencil.f[2];
  const double* far_above = stencil.f[3];
  const std::array<FaceWeights, 2> weights = stencil.weights[0];
  const double* flows = work.directions.flow.data();
  const double* blend = work.blend.data();
  const auto sweep_limited = [&](const auto reconstruct, const auto content) {
    for_each_bin(work.shape, [=](Index direction, Index group, Index bin) {
      const double low = below[bin];
      const double high = above[bin];
      const Sides sides = reconstruct(group, bin, low, high);
      const Sides held = content(bin, low, high);
      const double flow = flows[direction];
      const double upwind = flow > 0 ? sides.left : sides.right;
      const double downwind = flow > 0 ? sides.right : sides.left;
      use(direction, group, bin, upwind + blend[group] * (downwind - upwind),
          flow > 0 ? held.left : held.right);
    });
  };
  const auto sweep_centred = [&](const auto reconstruct) {
    if (stencil.radial_step[0] == nullptr) {
      sweep_limited(reconstruct, [](Index /*bin*/, double low, double high) {
        return Sides{low, high};
      });
      return;
    }
    sweep_limited(
        [=, steps = stencil.radial_step](Index group, Index bin, double low, double high) {
          const Sides sides = reconstruct(group, bin, low, high);
          return Sides{sides.left + steps[0][bin], sides.right + steps[1][bin]};
        },
        [content = stencil.content](Index bin, double /*low*/, double /*high*/) {
          return Sides{content[0][bin], content[1][bin]};
        });
  };
  const auto sweep = [&](const auto reconstruct) {
    if constexpr (MayBeSteep) {
      if (work.is_steep) {
        sweep_centred([=, soft = std::array{gentle(weights[0]), gentle(weights[1])},
                       steep = std::array{work.steep[0].data(), work.steep[1].data()}](
                          Index group, Index bin, double low, double high) {
          const auto [left, right] = reconstruct(bin, low, high);
          return Sides{
              left + steep[0][group] * (soft[0].value(far_below[bin], low, high) - left),
              right + steep[1][group] * (soft[1].value(far_above[bin], high, low) - right)};
        });
        return;
      }
    }
    sweep_centred([=](Index /*group*/, Index bin, double low, double high) {
      return reconstruct(bin, low, high);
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

/// Sets the values on a face that is opaque or steep in some group, and the slot's jumps.
NUBOLTZ_VECTORISED void set_opaque_values(const FaceStencil& stencil, FaceWork& work,
                                          const FaceSlot& slot) {
  constexpr double round_off = 1e-13;
  const double* states = work.directions.states.data();
  const double* opaque = work.opaque.data();
  double* wanted = work.wanted.data();
  double* values = work.values.data();
  for_each_value<true>(stencil, work, slot.next_value,
                       [=](Index direction, Index group, Index bin, double value, double content) {
                         const double room = states_on_face(states[direction], opaque[group]);
                         wanted[bin] = value;
                         values[bin] = exportable(value, room * content, room);
                       });
  sum_rows_over_directions<1>(work.shape, work.excess.data(), [=](const auto place, auto& sums) {
    const auto value = place.of(values);
    const auto change = value - place.of(wanted);
    sums[0] += larger(change, -change) - round_off * value;
  });
  const FrontFace face{
      work.shape,
      work.directions.flow.data(),
      states,
      stencil.content[0] != nullptr ? stencil.content : std::array{stencil.f[1], stencil.f[2]},
      wanted,
      work.depth.data(),
      opaque};
  for (Index group = 0; group < work.shape.groups; ++group) {
    const bool is_front = work.excess[group] > 0 && opaque[group] > 0;
    slot.half_jumps[group] = is_front ? reflect_at_front(face, group, values) : 0;
    slot.half_jumps[work.shape.groups] += std::abs(slot.half_jumps[group]);
  }
}

/// Calls use(bin, flux) for every bin.
template <class Use>
void for_each_flux(const FaceStencil& stencil, FaceWork& work, const FaceSlot& slot,
                   const Use use) {
  const double* flows = work.directions.flow.data();
  slot.half_jumps[work.shape.groups] = 0;
  if (prepare(stencil, work)) {
    set_opaque_values(stencil, work, slot);
    for_each_bin(work.shape,
                 [=, values = work.values.data()](Index direction, Index /*group*/, Index bin) {
                   use(bin, flows[direction] * values[bin]);
                 });
    return;
  }
  for_each_value<false>(
      stencil, work, slot.next_value,
      [=, states = work.directions.states.data()](Index direction, Index /*group*/, Index bin,
                                                  double value, double content) {
        const double room = states[direction];
        use(bin, flows[direction] * exportable(value, room * content, room));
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
  for_each_flux(stencil, work, slot, [=](Index bin, double value) { slot.flux[bin] = value; });
}

template <bool IsFirst, bool SumsOutgoing>
void add_fluxes(const FaceStencil& stencil, FaceWork& work, const FaceSlot& slot,
                const FluxSums& sums) {
  double* flux = slot.flux;
  double* net = sums.net;
  double* outgoing = sums.outgoing;
  for_each_flux(stencil, work, slot, [=](Index bin, double upper) {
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

SpatialKernel::Work::Work(const MomentumGrid& momentum)
    : shape(momentum.shape()),
      directions(momentum.directions),
      blend(shape.groups),
      depth(blend),
      opaque(blend),
      steep{blend, blend},
      excess(blend),
      wanted(shape.size()),
      values(wanted) {}

SpatialKernel::SpatialKernel(const MomentumGrid& momentum) : work_(4, Work(momentum)) {}

void SpatialKernel::start_line(const FaceStencil& stencil, const FaceSlot& slot) {
  fill_slot(stencil, work_.back(), slot);
}

void SpatialKernel::cross_cell(const FaceStencil& stencil, Index axis, const FaceSlot& slot,
                               const FluxSums& sums) {
  add_any_fluxes(stencil, work_[axis], slot, sums);
}

}  // namespace nuboltz
