#include <algorithm>
#include <cmath>
#include <nuboltz/momentum/bin_sums.hpp>
#include <nuboltz/transport/trapped_spectrum.hpp>

namespace nuboltz {

TrappedSpectrum::TrappedSpectrum(const MomentumGrid& momentum)
    : momentum_(momentum),
      mean_(momentum.groups() + 2 * group_margin),
      logit_(mean_),
      root_opacity_(mean_),
      steps_{mean_, mean_},
      common_{mean_, mean_} {}

inline void TrappedSpectrum::reconstruct_mean(const HeatedCell& cell, EnergySlopes& slopes) {
  const BinShape shape = momentum_.shape();
  double* mean = mean_.data() + group_margin;
  double* logit = logit_.data() + group_margin;
  weighted_sums<1>(shape, cell.mass, mean, [f = cell.f](const auto place) { return place.of(f); });
  const double per_mass = 1 / total_mass_;
#pragma omp simd
  for (Index group = 0; group < shape.groups; ++group) {
    mean[group] *= per_mass;
    logit[group] = logit_of(mean[group]);
  }
  for (const Index way : {0, 1}) {
    slopes.set_steps(way, logit, steps_[way].data() + group_margin);
  }
}

// The mean of the two sides' logits, within what both bins can export. At the ends of the grid it
// is the value that enters.
inline void TrappedSpectrum::set_common_values(const HeatedCell& cell, const EnergySlopes& slopes) {
  const BinShape shape = momentum_.shape();
  const double room = larger(1, *std::min_element(cell.states, cell.states + shape.directions) / 2);
  const double* mean = mean_.data() + group_margin;
  const double* logit = logit_.data() + group_margin;
  const double* up = steps_[0].data() + group_margin;
  const double* down = steps_[1].data() + group_margin;
  double* above = common_[0].data() + group_margin;
  double* below = common_[1].data() + group_margin;
#pragma omp simd
  for (Index group = 0; group < shape.groups; ++group) {
    const double gap = logit[group + 1] + down[group + 1] - logit[group] - up[group];
    const double value = after_logit_step(mean[group], up[group] + gap / 2);
    above[group] =
        exportable(exportable(value, room * mean[group], room), room * mean[group + 1], room);
    below[group + 1] = above[group];
  }
  const Index bins = momentum_.energy.size();
  for (Index first = 0, last = bins - 1; first < shape.groups; first += bins, last += bins) {
    above[last] = slopes[1].entering[last] > 0 ? entering_value(mean + last, -1) : 0;
    below[first] = slopes[0].entering[first] > 0 ? mean[first] : 0;
  }
}

NUBOLTZ_VECTORISED bool TrappedSpectrum::set_shifts(const HeatedCell& cell, EnergySlopes& slopes) {
  const Index directions = momentum_.directions.size();
  const Index groups = momentum_.groups();
  const std::array<double, 2> flows{
      sum_of(directions, [cell](Index direction) { return larger(cell.heating[direction], 0); }),
      sum_of(directions, [cell](Index direction) { return larger(-cell.heating[direction], 0); })};
  const double cancelled = smaller(flows[0], flows[1]);
  if (cancelled == 0 || total_of(cell.root_opacity, groups) == 0) {
    return false;
  }
  total_mass_ = total_of(cell.mass, directions);
  reconstruct_mean(cell, slopes);
  set_common_values(cell, slopes);

  double* root = root_opacity_.data() + group_margin;
  std::copy_n(cell.root_opacity, groups, root);
  const double* mean = mean_.data() + group_margin;
  const double* logit = logit_.data() + group_margin;
  const double speed = (flows[0] + flows[1]) / total_mass_;
  for (const Index way : {0, 1}) {
    const double* root_ahead = root + slopes[way].sense;
    const double* has_ahead = slopes[way].has_ahead.data();
    const double* crossing = slopes[way].crossing.data();
    const double* common = common_[way].data() + group_margin;
    double* step = steps_[way].data() + group_margin;
    const double share = cancelled / flows[way];
#pragma omp simd
    for (Index group = 0; group < groups; ++group) {
      const double opacity = root[group] * (has_ahead[group] > 0 ? root_ahead[group] : root[group]);
      const double trapped = opacity / (opacity + speed * crossing[group] + 1e-300);
      const double upwind = after_logit_step(mean[group], step[group]);
      const double value = upwind + share * trapped * (common[group] - upwind);
      step[group] = logit_of(value) - logit[group] - step[group];
    }
  }
  return true;
}

}  // namespace nuboltz
