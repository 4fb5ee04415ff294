#include <nuboltz/momentum/closed_moments.hpp>
#include <nuboltz/transport/moment_face_kernel.hpp>

namespace nuboltz {
namespace {

/// The value of one side of a face. `f` runs from the cell behind that side to the one ahead.
template <class Lane>
Lane linear_side(const FaceWeights& weights, const std::array<Lane, 3>& f, Lane sharpness) {
  const Lane behind = f[1] - f[0];
  const Lane ahead = f[2] - f[1];
  return f[1] + FaceWeights::limited(weights.central_ahead * (behind + ahead),
                                     sharpness * weights.limit_behind * behind,
                                     sharpness * weights.limit_ahead * ahead);
}

/// PPM's one value on a face before limiting.
template <class Lane>
Lane parabolic_value(const std::array<FaceWeights, 2>& weights, const Lane* f) {
  return parabolic_face(f[1] + weights[0].step(f[1] - f[0], f[2] - f[1]),
                        f[2] + weights[1].step(f[2] - f[3], f[1] - f[2]),
                        f[1] + weights[0].between * (f[2] - f[1]));
}

/// The two sides of one row, whose value in a cell value_of() takes from its moments. `steep` has
/// the steep_share() of the two cells.
template <class Lane, class ValueOf>
std::array<Lane, 2> sides_of_row(const FaceStencil& stencil, const std::array<Lane, 2>& steep,
                                 const ValueOf& value_of) {
  const std::array<FaceWeights, 2>& weights = stencil.weights[0];
  const std::array<Lane, 4> f{value_of(stencil.f[0]), value_of(stencil.f[1]),
                              value_of(stencil.f[2]), value_of(stencil.f[3])};
  const auto linear = [&](Lane below, Lane above) {
    return std::array{linear_side(weights[0], {f[0], f[1], f[2]}, below),
                      linear_side(weights[1], {f[3], f[2], f[1]}, above)};
  };
  if (stencil.outer_f[0] == nullptr) {
    return linear(1 - steep[0] / 2, 1 - steep[1] / 2);
  }
  const std::array<Lane, 6> all{value_of(stencil.outer_f[0]), f[0], f[1], f[2], f[3],
                                value_of(stencil.outer_f[1])};
  const Lane lower = parabolic_value(stencil.weights[-1], all.data());
  const Lane face = parabolic_value(weights, &all[1]);
  const Lane upper = parabolic_value(stencil.weights[1], &all[2]);
  const Lane left = f[1] + parabolic_step(face - f[1], f[1] - lower, weights[0].limit_behind);
  const Lane right = f[2] + parabolic_step(face - f[2], f[2] - upper, weights[1].limit_behind);
  const std::array<Lane, 2> soft = linear(Lane{} + 0.5, Lane{} + 0.5);
  return {left + steep[0] * (soft[0] - left), right + steep[1] * (soft[1] - right)};
}

template <class Lane>
std::array<Lane, 2> steep_shares(const FaceStencil& stencil, Strip<Lane> strip) {
  if (stencil.outer_root_opacity[0] == nullptr) {
    return {};
  }
  const Lane below = strip.of(stencil.root_opacity[0]);
  const Lane above = strip.of(stencil.root_opacity[1]);
  const double width = stencil.face->width;
  return {steep_share(strip.of(stencil.outer_root_opacity[0]), below, above, width),
          steep_share(below, above, strip.of(stencil.outer_root_opacity[1]), width)};
}

/// The moments M^a0 of one side, and M^ai heading_i.
template <class Lane, Index Axes>
struct SideMoments {
  SideMoments(const ClosedMoments<Lane, Axes>& closed, const Vector3& heading) {
    const LaneVector<Lane, Axes> pressure = closed.times_eddington(heading);
    held[0] = closed.mean;
    passing[0] = closed.mean * inner(closed.ratio, heading);
    for_each_axis<Axes>([&](Index axis) {
      held[axis + 1] = closed.mean * closed.ratio[axis];
      passing[axis + 1] = closed.mean * pressure[axis];
    });
  }

  /// The number that passes if these are the flows of the two ways along the heading.
  [[nodiscard]] Lane number_with(double forwards, double backwards) const {
    return (forwards + backwards) / 2 * held[0] + (forwards - backwards) / 2 * passing[0];
  }

  LaneVector<Lane, Axes + 1> held;
  LaneVector<Lane, Axes + 1> passing;
};

template <class Lane, Index Axes>
Lane limited_number(Lane number, const MomentFlow& flow, Closure kind,
                    const SideMoments<Lane, Axes>& left, const SideMoments<Lane, Axes>& right) {
  const std::array<double, 2> up{larger(flow.drift + flow.light, 0),
                                 larger(flow.drift - flow.light, 0)};
  const std::array<double, 2> down{smaller(flow.drift + flow.light, 0),
                                   smaller(flow.drift - flow.light, 0)};
  const Lane from_left = left.number_with(up[0], up[1]);
  const Lane from_right = right.number_with(down[0], down[1]);
  if (kind == Closure::fermi_dirac) {  // The same holds for the holes.
    number = larger(from_left + (down[0] + down[1]) / 2,
                    smaller(number, from_right + (up[0] + up[1]) / 2));
  }
  return larger(from_right, smaller(from_left, number));
}

template <Index Axes>
void set_inner_flux(const FaceStencil& stencil, const std::array<CellClosure, 2>& closures,
                    const std::array<const double*, 2>& sides, Index groups, double* flux) {
  const MomentFlow flow(stencil.face->flow);
  const Closure kind = closures[0].kind;
  for_each_strip(groups, [&]<class Lane>(const Strip<Lane> strip) {
    const auto side_of = [&](const double* primitive) {
      auto closed = ClosedMoments<Lane, Axes>::of({kind}, strip, primitive, groups);
      if (closures[0].given != nullptr) {
        closed.take_given(strip, closures[0].given, closures[1].given, groups);
      }
      return SideMoments<Lane, Axes>(closed, flow.heading);
    };
    const SideMoments<Lane, Axes> left = side_of(sides[0]);
    const SideMoments<Lane, Axes> right = side_of(sides[1]);
    const Lane kept =
        flow.dissipation(stencil.face->width * face_opacity(strip.of(stencil.root_opacity[0]),
                                                            strip.of(stencil.root_opacity[1])));
    for_each_axis<Axes + 1>([&](Index row) {
      const Lane sum = flow.drift * (left.held[row] + right.held[row]) +
                       flow.light * (left.passing[row] + right.passing[row]) -
                       kept * (flow.fastest * (right.held[row] - left.held[row]) +
                               flow.skew * (right.passing[row] - left.passing[row]));
      strip.set(flux + row * groups,
                row == 0 ? limited_number(sum / 2, flow, kind, left, right) : sum / 2);
    });
  });
}

/// Adds two fluxes along the axis, each times its factor: what these moments send into a vacuum,
/// and their own.
template <Index Axes>
void add_leaving_flux(const MomentFlow& flow, double outward, const CellClosure& closure,
                      const double* primitive, Index groups, std::array<double, 2> factors,
                      double* flux) {
  for_each_strip(groups, [&]<class Lane>(const Strip<Lane> strip) {
    const auto closed = ClosedMoments<Lane, Axes>::of(closure, strip, primitive, groups);
    const SideMoments<Lane, Axes> side(closed, flow.heading);
    const std::array<Lane, 2> wall =
        flow.into_vacuum(outward, inner(closed.ratio, flow.heading),
                         inner(closed.times_eddington(flow.heading), flow.heading));
    for_each_axis<Axes + 1>([&](Index row) {
      const Lane own = flow.drift * side.held[row] + flow.light * side.passing[row];
      strip.add(
          flux + row * groups,
          factors[0] * wall[0] * (own - outward * wall[1] * side.held[row]) + factors[1] * own);
    });
  });
}

}  // namespace

MomentFlow::MomentFlow(const Vector4& flow)
    : drift(4 * constants::pi * flow[0]),
      light(4 * constants::pi *
            std::sqrt(flow[1] * flow[1] + flow[2] * flow[2] + flow[3] * flow[3])),
      fastest(larger(std::abs(drift), light)),
      skew(larger(-light, smaller(drift, light))) {
  for (Index axis = 0; axis < 3 && light > 0; ++axis) {
    heading[axis] = 4 * constants::pi * flow[axis + 1] / light;
  }
}

MomentFaceKernel::MomentFaceKernel(const MomentumGrid& momentum) : shape_(momentum.shape()) {
  sides_.fill(AlignedValues(shape_.size()));
}

NUBOLTZ_VECTORISED void MomentFaceKernel::reconstruct(const FaceStencil& stencil, Closure kind) {
  const BinShape shape = shape_;
  const std::array<double*, 2> sides{sides_[0].data(), sides_[1].data()};
  const bool is_central = stencil.radial_step[0] != nullptr;
  const std::array<const double*, 2> content =
      is_central ? stencil.content : std::array{stencil.f[1], stencil.f[2]};
  for_each_strip(shape.groups, [&]<class Lane>(const Strip<Lane> strip) {
    const std::array<Lane, 2> steep = steep_shares(stencil, strip);
    const std::array<Lane, 2> means =
        sides_of_row(stencil, steep, [&](const double* cell) { return strip.of(cell); });
    for_each_axis<2>([&](Index side) {
      const double room = *stencil.drain_time[side] / stencil.step;
      const Lane particles = room * strip.of(content[side]);
      const Lane mean =
          is_central ? means[side] + strip.of(stencil.radial_step[side]) : means[side];
      strip.set(sides[side], kind == Closure::fermi_dirac ? exportable(mean, particles, room)
                                                          : larger(0, smaller(mean, particles)));
    });
    // In opaque matter H takes the place of h, so that diffusion stays linear in the field.
    const Lane opaque =
        opaque_share(stencil.face->width * face_opacity(strip.of(stencil.root_opacity[0]),
                                                        strip.of(stencil.root_opacity[1])));
    const Lane even =
        (1 - opaque) * (strip.of(stencil.f[1]) + strip.of(stencil.f[2])) / 2 + least_moment;
    const std::array<Lane, 2> per_weight{1 / (opaque * larger(means[0], 0) + even),
                                         1 / (opaque * larger(means[1], 0) + even)};
    for (Index first = shape.groups; first < shape.size(); first += shape.groups) {
      const Strip<Lane> place{first + strip.first};
      const std::array<Lane, 2> weighted = sides_of_row(stencil, steep, [&](const double* cell) {
        return place.of(cell) * (opaque * strip.of(cell) + even);
      });
      for_each_axis<2>([&](Index side) {
        const Lane ratio = per_weight[side] * weighted[side];
        place.set(sides[side], is_central ? ratio + place.of(stencil.radial_step[side]) : ratio);
      });
    }
  });
}

NUBOLTZ_VECTORISED void MomentFaceKernel::set_flux(const FaceStencil& stencil,
                                                   const std::array<CellClosure, 2>& closures,
                                                   double* flux) {
  reconstruct(stencil, closures[0].kind);
  with_axes(shape_.directions - 1, [&]<Index Axes>() {
    set_inner_flux<Axes>(stencil, closures, {sides_[0].data(), sides_[1].data()}, shape_.groups,
                         flux);
  });
}

void MomentFaceKernel::set_wall_flux(const FaceStencil& stencil, Index side,
                                     const CellClosure& closure, const double* entering,
                                     double* flux) {
  reconstruct(stencil, closure.kind);
  const MomentFlow flow(stencil.face->flow);
  const double outward = side == upper_side ? 1 : -1;
  const Index groups = shape_.groups;
  const double* inside = sides_[1 - side].data();
  std::fill_n(flux, shape_.size(), 0.0);
  with_axes(shape_.directions - 1, [&]<Index Axes>() {
    add_leaving_flux<Axes>(flow, outward, closure, inside, groups, {1, 0}, flux);
    if (entering != nullptr) {
      add_leaving_flux<Axes>(flow, outward, closure, entering, groups, {-1, 1}, flux);
    }
  });
}

}  // namespace nuboltz
