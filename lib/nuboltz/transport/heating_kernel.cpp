#include <algorithm>
#include <cmath>
#include <nuboltz/support/rough_math.hpp>
#include <nuboltz/transport/heating_kernel.hpp>

// Each pass covers the whole cell, so that the long chains of the polynomials overlap.

namespace nuboltz {
namespace {

NUBOLTZ_VECTORISED void set_logits(const double* f, Index bins, double* odds, double* logit) {
#pragma omp simd
  for (Index bin = 0; bin < bins; ++bin) {
    odds[bin] = larger(f[bin], fewest_particles) / larger(1 - f[bin], fewest_holes);
    logit[bin] = rough_log2(odds[bin]);
  }
}

/// Turns the steps of the logit into the values on the faces.
NUBOLTZ_VECTORISED void take_steps(const double* odds, const ExportLimits& limits, double* face) {
  const double* least = limits.least.data();
  const double* most = limits.most.data();
  const Index bins = std::ssize(limits.most);
#pragma omp simd
  for (Index bin = 0; bin < bins; ++bin) {
    constexpr double largest_step = 430;  // Beyond the range of the logit.
    const double stepped =
        odds[bin] * rough_exp2(larger(-largest_step, smaller(face[bin], largest_step)));
    face[bin] = ExportLimits::limited(stepped / (1 + stepped), least[bin], most[bin]);
  }
}

}  // namespace

HeatingKernel::HeatingKernel(const MomentumGrid& momentum, const Scheme& scheme)
    : momentum_(momentum),
      slopes_(momentum, scheme),
      trapped_(momentum),
      flows_(momentum.directions.size()),
      odds_(momentum.shape().size()),
      logit_(odds_.size() + 2 * group_margin),
      face_(logit_),
      end_values_(2 * momentum.species * momentum.directions.size()) {}

NUBOLTZ_VECTORISED void HeatingKernel::set_flows(const std::array<double, quadratic_terms>& heating,
                                                 double* outflow) {
  const DirectionGrid& grid = momentum_.directions;
  double* flows = flows_.data();
  expand(heating, grid.quadratic_integrals(), grid.size(), flows);
  for_each_strip(grid.size(),
                 [=, rising = slopes_[0].fastest, falling = -slopes_[1].fastest](const auto strip) {
                   strip.set(outflow, larger(rising * strip.of(flows), falling * strip.of(flows)));
                 });
}

NUBOLTZ_VECTORISED void HeatingKernel::set_steps(bool is_trapped) {
  const BinShape shape = momentum_.shape();
  for (Index direction = 0; direction < shape.directions; ++direction) {
    const Index first = group_margin + direction * shape.groups;
    slopes_.set_steps(way_of(direction), &logit_[first], &face_[first]);
  }
  for (Index direction = 0; direction < shape.directions && is_trapped; ++direction) {
    for_each_strip(shape.groups, [step = &face_[group_margin + direction * shape.groups],
                                  shifts = trapped_.shifts(way_of(direction))](const auto strip) {
      strip.add(step, std::numbers::log2e * strip.of(shifts));
    });
  }
}

NUBOLTZ_VECTORISED void HeatingKernel::add_inner_fluxes(const double* base, double* loss) const {
  const BinShape shape = momentum_.shape();
  for (Index direction = 0; direction < shape.directions; ++direction) {
    const EnergyStencils& stencils = slopes_[way_of(direction)];
    const Index first = direction * shape.groups;
    for_each_strip(shape.groups, [=, speed = std::abs(flows_[direction]),
                                  value = &face_[group_margin + first], sense = stencils.sense,
                                  leaving = stencils.leaving.data(),
                                  following = stencils.following.data()](const auto strip) {
      strip.set(loss + first,
                strip.of(base + first) + speed * (strip.of(leaving) * strip.of(value) -
                                                  strip.of(following) * strip.of(value - sense)));
    });
  }
}

/// `values` are those with which particles leave their bins. `loss` may be null.
NUBOLTZ_VECTORISED void HeatingKernel::add_end_fluxes(const double* f, const double* values,
                                                      double share, double* loss) {
  const BinShape shape = momentum_.shape();
  const Index bins = momentum_.energy.size();
  const Index per_side = momentum_.species * shape.directions;
  for (const Index way : {0, 1}) {
    const EnergyStencils& stencils = slopes_[way];
    const Index exit = (1 - way) * (bins - 1);
    const Index entrance = bins - 1 - exit;
    const double inflow = stencils.entering[entrance];
    const double leaves = share * static_cast<double>(stencils.leaving[exit] > 0);
    const double enters = share * static_cast<double>(inflow > 0);
    double* leaving = &end_values_[(1 - way) * per_side];
    double* entering = &end_values_[way * per_side];
    for (Index direction = 0; direction < shape.directions; ++direction) {
      if (way_of(direction) != way) {
        continue;
      }
      const double speed = std::abs(flows_[direction]);
      const double* exits = (speed > 0 ? values : f) + exit;
      for (Index first = direction * shape.groups, place = direction; place < per_side;
           first += bins, place += shape.directions) {
        const double* end = f + first + entrance;
        const double value = bins > 1 ? entering_value(end, stencils.sense) : *end;
        leaving[place] += leaves * exits[first];
        entering[place] += enters * value;
        if (loss != nullptr) {
          loss[first + entrance] -= speed * inflow * value;
        }
      }
    }
  }
}

/// With one energy bin there is no slope, and particles enter with the bin's own f.
NUBOLTZ_VECTORISED void HeatingKernel::add_grey_loss(const Substep& substep, const double* base,
                                                     double* loss) {
  const std::array<double, 2> out{slopes_[0].leaving[0], slopes_[1].leaving[0]};
  const std::array<double, 2> in{slopes_[0].entering[0], slopes_[1].entering[0]};
  const BinShape shape = momentum_.shape();
  for_each_bin(shape, [=, f = substep.f, share = substep.share, flows = flows_.data(),
                       least = substep.limits.least.data(), most = substep.limits.most.data(),
                       face = face_.data() + group_margin, at_bottom = end_values_.data(),
                       at_top = end_values_.data() + shape.size()](Index direction, Index species,
                                                                   Index bin) {
    const double speed = flows[direction];
    const double leaving = ExportLimits::limited(f[bin], least[bin], most[bin]);
    const double top = speed > 0 ? out[0] : in[1];
    const double bottom = speed > 0 ? in[0] : out[1];
    const double top_value = top > 0 ? (speed > 0 ? leaving : f[bin]) : 0;
    const double bottom_value = bottom > 0 ? (speed > 0 ? f[bin] : leaving) : 0;
    face[bin] = leaving;
    loss[bin] = base[bin] + speed * (top * top_value - bottom * bottom_value);
    at_top[species * shape.directions + direction] += share * top_value;
    at_bottom[species * shape.directions + direction] += share * bottom_value;
  });
}

void HeatingKernel::add_loss(const Substep& substep, const double* base, double* loss) {
  if (momentum_.energy.size() == 1) {
    add_grey_loss(substep, base, loss);
    return;
  }
  set_logits(substep.f, std::ssize(odds_), odds_.data(), &logit_[group_margin]);
  set_steps(trapped_.set_shifts(
      {substep.f, substep.root_opacity, substep.mass, flows_.data(), substep.limits.states.data()},
      slopes_));
  take_steps(odds_.data(), substep.limits, &face_[group_margin]);
  add_inner_fluxes(base, loss);
  add_end_fluxes(substep.f, &face_[group_margin], substep.share, loss);
}

NUBOLTZ_VECTORISED void HeatingKernel::add_outgoing(const double* f, const double* outflow,
                                                    const double* base, double* outgoing) const {
  for_each_bin(
      momentum_.shape(),
      [=, flows = flows_.data(), value = &face_[group_margin], rising = slopes_[0].leaving.data(),
       falling = slopes_[1].leaving.data()](Index direction, Index group, Index bin) {
        const double flow =
            larger(flows[direction] * rising[group], -flows[direction] * falling[group]);
        outgoing[bin] = base[bin] + outflow[direction] * f[bin] + flow * (value[bin] - f[bin]);
      });
}

void HeatingKernel::clear_end_values() { std::ranges::fill(end_values_, 0); }

void HeatingKernel::add_still_end_values(const double* f) {
  std::ranges::fill(flows_, 0);
  add_end_fluxes(f, f, 1, nullptr);
}

}  // namespace nuboltz
