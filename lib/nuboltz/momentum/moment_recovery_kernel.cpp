#include <nuboltz/momentum/closed_moments.hpp>
#include <nuboltz/momentum/moment_recovery.hpp>

namespace nuboltz {
namespace {

/// u^i/u^0 of these moments.
template <class Lane, Index Axes>
LaneVector<Lane, Axes> conserved_ratio(const ClosedMoments<Lane, Axes>& closed,
                                       const Vector3& tilt) {
  LaneVector<Lane, Axes> ratio = closed.times_eddington(tilt);
  const Lane per_number = 1 / (1 + inner(closed.ratio, tilt));
  for_each_axis<Axes>(
      [&](Index axis) { ratio[axis] = per_number * (ratio[axis] + closed.ratio[axis]); });
  return ratio;
}

/// Solves h + carried = wanted (1 + tilt.h), where `carried` is the Eddington tensor times the
/// tilt.
template <class Lane, Index Axes>
LaneVector<Lane, Axes> ratio_beside(LaneVector<Lane, Axes> carried, const Vector3& tilt,
                                    const LaneVector<Lane, Axes>& wanted) {
  const Lane number = (1 - inner(carried, tilt)) / (1 - inner(wanted, tilt));
  for_each_axis<Axes>([&](Index axis) { carried[axis] = number * wanted[axis] - carried[axis]; });
  return carried;
}

/// One step of Newton's method for the same with the closure's tensor, first along h and then
/// across it. `given` is what CellClosure::given adds to `carried`. Returns the square of its
/// length.
template <class Lane, Index Axes>
Lane improve_ratio(Closure kind, const Vector3& tilt, Lane number,
                   const LaneVector<Lane, Axes>& wanted, const LaneVector<Lane, Axes>& given,
                   LaneVector<Lane, Axes>& ratio) {
  const Heading<Lane, Axes> heading(ratio);
  const auto& unit = heading.unit;
  const Lane length = smaller(heading.length, 1);
  const Lane along = inner(unit, tilt);
  const Lane mean = kind == Closure::fermi_dirac ? number / (1 + length * along) : number;
  const Lane anisotropy = anisotropy_of(kind, length, mean);
  const Lane slope = anisotropy_slope(kind, length, mean, anisotropy);
  LaneVector<Lane, Axes> miss;
  for_each_axis<Axes>([&](Index axis) {
    miss[axis] = wanted[axis] * (1 + length * along) - (length + anisotropy * along) * unit[axis] -
                 (1 - anisotropy) * (tilt[axis] / 3) - given[axis];
  });
  const Lane lengthening =
      inner(miss, unit) / (1 + along * (slope * (2.0 / 3) - inner(wanted, unit)));
  for_each_axis<Axes>([&](Index axis) {
    miss[axis] += lengthening * (slope * (tilt[axis] / 3) + wanted[axis] * along);
  });
  const Lane miss_along = inner(miss, unit);
  const Lane per_across =
      Axes == 1 ? Lane{} + 1 : 1 / (1 + anisotropy * heading.per_length * along);
  Lane square{};
  for_each_axis<Axes>([&](Index axis) {
    const Lane step =
        lengthening * unit[axis] + per_across * (miss[axis] - miss_along * unit[axis]);
    ratio[axis] = length * unit[axis] + step;
    square += step * step;
  });
  return square;
}

template <class Lane, Index Axes>
LaneVector<Lane, Axes> moving_ratio(const MomentFrame& frame, Strip<Lane> strip, Lane number,
                                    const LaneVector<Lane, Axes>& wanted) {
  constexpr Index most_iterations = 40;
  constexpr double tolerance = 1e-9;  // Of what a step leaves: its length times the speed.
  const Index groups = frame.shape.groups;
  LaneVector<Lane, Axes> given{};
  LaneVector<Lane, Axes> carried;
  for_each_axis<Axes>([&](Index axis) {
    if (frame.closure.given != nullptr) {
      given[axis] = inner(rows_of<Axes>(strip, frame.closure.given + axis * Axes * groups, groups),
                          frame.tilt);
    }
    carried[axis] = given[axis] + frame.tilt[axis] / 3;
  });
  LaneVector<Lane, Axes> ratio = ratio_beside<Lane, Axes>(carried, frame.tilt, wanted);
  const double square_speed = dot(frame.tilt, frame.tilt);
  for (Index iteration = 0; iteration < most_iterations; ++iteration) {
    const Lane square =
        improve_ratio<Lane, Axes>(frame.closure.kind, frame.tilt, number, wanted, given, ratio);
    if (lane_sum(square) * square_speed < tolerance * tolerance) {
      break;
    }
  }
  return ratio;
}

template <Index Axes>
Violations recover_rows(const MomentFrame& frame, const double* conserved, double* primitive) {
  const Index groups = frame.shape.groups;
  const bool moves = frame.tilt != Vector3{};
  Violations found;
  for_each_strip(groups, [&]<class Lane>(const Strip<Lane> strip) {
    const Lane stored = strip.of(conserved);
    const Lane number = larger(stored, 0);
    LaneVector<Lane, Axes> ratio = rows_of<Axes>(strip, conserved + groups, groups);
    const Lane flux = square_root(inner(ratio, ratio));
    const Lane per_number = 1 / larger(larger(number, flux), least_moment);
    for_each_axis<Axes>([&](Index axis) { ratio[axis] *= per_number; });
    Lane length = flux * per_number;
    Lane mean = number;
    if (moves) {
      ratio = moving_ratio<Lane, Axes>(frame, strip, number, ratio);
      length = square_root(inner(ratio, ratio));
      mean = number / (1 + inner(ratio, frame.tilt) / larger(length, 1));
    }
    const Lane largest = largest_ratio(frame.closure.kind, mean);
    const Lane kept = length > largest ? largest / larger(length, least_moment) : Lane{} + 1;
    strip.set(primitive, mean);
    for_each_axis<Axes>(
        [&](Index axis) { strip.set(primitive + (axis + 1) * groups, kept * ratio[axis]); });

    const Lane classical = flux - stored;
    const Lane pauli = larger(classical, mean * (length + mean - 1));
    const Lane own = frame.closure.kind == Closure::fermi_dirac ? pauli : classical;
    const auto count = [](Lane excess) {
      return lane_sum(excess > Violations::tolerance ? Lane{} + 1 : Lane{});
    };
    found.add({count(own), count(pauli), lane_largest(own)});
  });
  return found;
}

/// Calls use(strip, closed) for all groups.
template <class Use>
void for_each_closed(const MomentFrame& frame, const double* primitive, const Use& use) {
  with_axes(frame.shape.directions - 1, [&]<Index Axes>() {
    for_each_strip(frame.shape.groups, [&]<class Lane>(const Strip<Lane> strip) {
      use(strip,
          ClosedMoments<Lane, Axes>::of(frame.closure, strip, primitive, frame.shape.groups));
    });
  });
}

}  // namespace

NUBOLTZ_VECTORISED Violations recover_moments(const MomentFrame& frame, const double* conserved,
                                              double* primitive) {
  Violations found;
  with_axes(frame.shape.directions - 1,
            [&]<Index Axes>() { found = recover_rows<Axes>(frame, conserved, primitive); });
  return found;
}

void set_conserved_moments(const MomentFrame& frame, const double* primitive, double* conserved) {
  for_each_closed(frame, primitive, [&](const auto strip, const auto& closed) {
    const auto number = closed.mean * (1 + inner(closed.ratio, frame.tilt));
    strip.set(conserved, number);
    for (Index row = 0; const auto ratio : conserved_ratio(closed, frame.tilt)) {
      strip.set(conserved + ++row * frame.shape.groups, number * ratio);
    }
  });
}

NUBOLTZ_VECTORISED void add_change_of_tilt(const MomentFrame& frame, const Vector3& tilt,
                                           double factor, const double* conserved, double* sum) {
  const Vector3 change{tilt[0] - frame.tilt[0], tilt[1] - frame.tilt[1], tilt[2] - frame.tilt[2]};
  std::vector<double> primitive(frame.shape.size());
  recover_moments(frame, conserved, primitive.data());
  for_each_closed(frame, primitive.data(), [&](const auto strip, const auto& closed) {
    strip.add(sum, factor * closed.mean * inner(closed.ratio, change));
    for (Index row = 0; const auto pressure : closed.times_eddington(change)) {
      strip.add(sum + ++row * frame.shape.groups, factor * closed.mean * pressure);
    }
  });
}

NUBOLTZ_VECTORISED void confine_fluxes(const MomentFrame& frame, const double* primitive,
                                       double* conserved) {
  constexpr double at_bound = 1 - 1e-8;  // Within the tolerance of the recovery.
  for_each_closed(frame, primitive, [&](const auto strip, const auto& closed) {
    const auto number = larger(strip.of(conserved), 0);
    const auto bound = at_bound * largest_ratio(frame.closure.kind, closed.mean);
    const auto fluxes = rows_of<std::tuple_size_v<decltype(closed.ratio)>>(
        strip, conserved + frame.shape.groups, frame.shape.groups);
    const auto is_beyond = inner(closed.ratio, closed.ratio) >= bound * bound ||
                           inner(fluxes, fluxes) > number * number;
    for (Index axis = 0; const auto ratio : conserved_ratio(closed, frame.tilt)) {
      strip.set(conserved + (axis + 1) * frame.shape.groups,
                is_beyond ? number * ratio : fluxes[axis]);
      ++axis;
    }
  });
}

void set_eddington_tensor(const MomentFrame& frame, const double* primitive, double* tensor) {
  const Index groups = frame.shape.groups;
  std::fill_n(tensor, 9 * groups, 0.0);
  for_each_closed(frame, primitive,
                  [&]<class Lane, Index Axes>(const Strip<Lane> strip,
                                              const ClosedMoments<Lane, Axes>& closed) {
                    Lane rest = Lane{} + 1;
                    for (Index row = 0; row < Axes; ++row) {
                      rest -= closed.eddington[row][row];
                      for (Index column = 0; column < Axes; ++column) {
                        strip.set(tensor + (3 * row + column) * groups,
                                  closed.eddington[row][column]);
                      }
                    }
                    for (Index row = Axes; row < 3; ++row) {
                      strip.set(tensor + 4 * row * groups, rest / static_cast<double>(3 - Axes));
                    }
                  });
}

}  // namespace nuboltz
