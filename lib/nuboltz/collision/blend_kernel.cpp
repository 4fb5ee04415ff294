#include <nuboltz/collision/blend_kernel.hpp>
#include <nuboltz/momentum/bins.hpp>
#include <nuboltz/support/simd.hpp>
#include <vector>

namespace nuboltz {
namespace {

constexpr double slack_below = 1e-15;
constexpr double slack_above = 1e-13;

struct Extremes {
  double least;
  double most;
};

NUBOLTZ_VECTORISED Extremes extremes_of(const double* values, Index size) {
  double least = 0;
  double most = 1;
#pragma omp simd reduction(min : least) reduction(max : most)
  for (Index bin = 0; bin < size; ++bin) {
    least = smaller(least, values[bin]);
    most = larger(most, values[bin]);
  }
  return {least, most};
}

}  // namespace

double distance_from_bounds(std::span<const double> f) {
  const Extremes extremes = extremes_of(f.data(), std::ssize(f));
  return larger(-extremes.least, extremes.most - 1);
}

bool leaves_bounds(std::span<const double> f, const double* initial, double typical_f) {
  const Extremes now = extremes_of(f.data(), std::ssize(f));
  if (now.least >= -slack_below * typical_f && now.most <= 1 + slack_above) {
    return false;
  }
  const Extremes before = extremes_of(initial, std::ssize(f));
  return now.least < smaller(before.least, -slack_below * typical_f) ||
         now.most > larger(before.most, 1 + slack_above);
}

NUBOLTZ_VECTORISED void blend_into_bounds(std::span<double> f, const double* bounded,
                                          double typical_f, std::span<const Index> blocks,
                                          double* share) {
  const BinShape shape{std::ssize(f) / std::ssize(blocks), std::ssize(blocks)};
  double* values = f.data();
  const double lowest = -slack_below * typical_f;
  std::fill_n(share, blocks.size(), 1.0);
  for (Index first = 0; first < shape.size(); first += shape.groups) {
#pragma omp simd
    for (Index group = 0; group < shape.groups; ++group) {
      const double safe = bounded[first + group];
      const double change = values[first + group] - safe;
      const double room = larger(0, change < 0 ? safe - lowest : 1 + slack_above - safe);
      const double distance = larger(change, -change);
      share[group] = smaller(share[group], distance > room ? room / distance : 1);
    }
  }
  for (Index group = 0; group < shape.groups; ++group) {
    share[blocks[group]] = smaller(share[blocks[group]], share[group]);
  }
  for (Index group = 0; group < shape.groups; ++group) {
    share[group] = share[blocks[group]];
  }
  for_each_bin(shape, [=](Index /*direction*/, Index group, Index bin) {
    values[bin] = bounded[bin] + share[group] * (values[bin] - bounded[bin]);
  });
}

}  // namespace nuboltz
