#include <nuboltz/momentum/closed_moments.hpp>
#include <nuboltz/support/rough_math.hpp>
#include <nuboltz/transport/moment_heating_kernel.hpp>

namespace nuboltz {
namespace {

constexpr double whole_sphere = 4 * constants::pi;
constexpr double no_limit = 1e100;

/// HLL's flux between two speeds: weights of the fluxes below and above, and of the jump.
template <class Lane>
struct HllWeights {
  HllWeights(double mean, Lane spread) {
    const Lane rising = larger(mean + spread, 1e-150);
    const Lane falling = smaller(mean - spread, -1e-150);
    below = rising / (rising - falling);
    above = 1 - below;
    jump = below * falling;
  }

  Lane below;
  Lane above;
  Lane jump;
};

}  // namespace

MomentHeatingKernel::MomentHeatingKernel(const MomentumGrid& momentum, const Scheme& scheme)
    : momentum_(momentum),
      stride_(momentum.groups() + 2 * group_margin),
      slopes_(momentum, scheme),
      odds_(stride_),
      held_(momentum.directions.size() * stride_) {
  logit_ = root_opacity_ = odds_;
  faces_ = spare_ = {odds_, odds_};
  passing_ = flux_ = held_;
  for (const Index way : {0, 1}) {
    for (const double leaving : slopes_[way].leaving) {
      per_leaving_[way].push_back(leaving > 0 ? 1 / leaving : 0);
    }
  }
}

double MomentHeatingKernel::outflow(const std::array<double, quadratic_terms>& heating) const {
  const Quadratic<3> flow(heating.data(), whole_sphere);
  return (std::abs(flow.isotropic()) + flow.spread()) * slopes_[0].fastest;
}

// The classical closures let J pass 1. Its logit is then that of 1.
inline void MomentHeatingKernel::reconstruct(const double* mean) {
  constexpr double largest_step = 430;  // Beyond the range of the logit.
  const Index groups = momentum_.groups();
  double* odds = odds_.data();
  double* logit = logit_.data() + group_margin;
#pragma omp simd
  for (Index group = 0; group < groups; ++group) {
    odds[group] = larger(mean[group], fewest_particles) / larger(1 - mean[group], fewest_holes);
    logit[group] = rough_log2(odds[group]);
  }
  for (const Index way : {0, 1}) {
    double* face = faces_[way].data();
    slopes_.set_steps(way, logit, face);
#pragma omp simd
    for (Index group = 0; group < groups; ++group) {
      const double stepped =
          odds[group] * rough_exp2(larger(-largest_step, smaller(face[group], largest_step)));
      face[group] = mean[group] > 0 ? larger(mean[group], 1) * stepped / (1 + stepped) : 0;
    }
  }
  // No limiter holds the top bin's slope, and a rising one would make its loss very stiff.
  for (Index top = momentum_.energy.size() - 1; top < groups; top += momentum_.energy.size()) {
    faces_[0][top] = smaller(faces_[0][top], mean[top]);
  }
}

template <Index Axes>
inline void MomentHeatingKernel::set_fluxes(const Substep& substep) {
  const Index groups = momentum_.groups();
  const Index bins = momentum_.energy.size();
  const Index stride = stride_;
  const Quadratic<Axes> heating(substep.coefficients->heating.data(), whole_sphere);
  const double mean = heating.isotropic();
  const double spread = heating.spread();
  const double rising_share = HllWeights<double>(mean, spread).below;
  double* held = held_.data();
  double* passing = passing_.data();
  for_each_strip(groups, [&]<class Lane>(const Strip<Lane> strip) {
    const auto closed =
        ClosedMoments<Lane, Axes>::of(substep.closure, strip, substep.primitive, groups);
    const LaneVector<Lane, Axes> first = heating.first(closed);
    strip.set(held, Lane{} + 1);
    strip.set(passing, heating.zeroth(closed));
    for_each_axis<Axes>([&](Index axis) {
      strip.set(held + (axis + 1) * stride, closed.ratio[axis]);
      strip.set(passing + (axis + 1) * stride, first[axis]);
    });
    for_each_axis<2>([&](Index kind) {
      strip.set(spare_[kind].data(), (1 - rising_share) * strip.of(per_leaving_[1].data()) *
                                         strip.of(substep.spare[kind]));
    });
    strip.set(root_opacity_.data(), strip.of(substep.root_opacity));
  });
  // The odds are done with, and their place takes the J above each upper face.
  double* above = odds_.data();
  std::copy_n(faces_[1].begin() + 1, groups, above);
  for (Index species = 0; species < momentum_.species; ++species) {
    above[(species + 1) * bins - 1] = end_value(substep.primitive, upper_side, species);
  }
  const double speed = spread / (2 * whole_sphere * substep.coefficients->mass[0]);
  for_each_strip(groups, [&]<class Lane>(const Strip<Lane> strip) {
    const auto has_next = strip.of(slopes_[0].has_ahead.data()) > 0;
    const auto next = [&](const double* row) {
      return has_next ? strip.of(row + 1) : strip.of(row);
    };
    const Lane crossing = speed * strip.of(slopes_[0].crossing.data()) + 1e-300;
    const Lane opacity = strip.of(root_opacity_.data()) * next(root_opacity_.data());
    const HllWeights<Lane> weights(mean, spread * (crossing / (crossing + opacity)));
    const Lane lower = strip.of(faces_[0].data());
    const Lane upper = strip.of(above);
    LaneVector<Lane, Axes + 1> flux;
    for_each_axis<Axes + 1>([&](Index row) {
      const Index first = row * stride;
      flux[row] =
          lower *
              (weights.below * strip.of(passing + first) - weights.jump * strip.of(held + first)) +
          upper * (weights.above * next(passing + first) + weights.jump * next(held + first));
    });
    const auto spare_above = [&](Index kind) {
      return has_next ? strip.of(spare_[kind].data() + 1) : Lane{} + no_limit;
    };
    const Lane own_share = rising_share * strip.of(per_leaving_[0].data());
    const Lane unblocked = larger(mean - own_share * strip.of(substep.spare[1]),
                                  smaller(flux[0], mean + spare_above(1)));
    const Lane number =
        larger(-spare_above(0), smaller(unblocked, own_share * strip.of(substep.spare[0])));
    const Lane kept = number != unblocked ? number / unblocked : Lane{} + 1;
    strip.set(flux_.data() + group_margin, number);
    for_each_axis<Axes>([&](Index axis) {
      strip.set(flux_.data() + group_margin + (axis + 1) * stride, kept * flux[axis + 1]);
    });
  });
}

template <Index Axes>
inline void MomentHeatingKernel::add_bottom_fluxes(const Substep& substep, double* loss) {
  const Index groups = momentum_.groups();
  const Quadratic<Axes> heating(substep.coefficients->heating.data(), whole_sphere);
  const HllWeights<double> weights(heating.isotropic(), heating.spread());
  for (Index species = 0; species < momentum_.species; ++species) {
    const Index first = species * momentum_.energy.size();
    const double lower = end_value(substep.primitive, lower_side, species);
    const double upper = faces_[1][first];
    double kept = 1;
    for (Index row = 0; row <= Axes; ++row) {
      const Index entry = row * stride_ + first;
      const double flux = (lower * weights.below + upper * weights.above) * passing_[entry] +
                          weights.jump * (upper - lower) * held_[entry];
      kept = row == 0 && flux < -spare_[0][first] ? -spare_[0][first] / flux : kept;
      loss[row * groups + first] -= slopes_[1].leaving[first] * kept * flux;
      end_fluxes_[lower_side][species][row] += substep.share * kept * flux;
    }
  }
}

NUBOLTZ_VECTORISED void MomentHeatingKernel::add_loss(const Substep& substep, double* loss) {
  const BinShape shape = momentum_.shape();
  const Index bins = momentum_.energy.size();
  reconstruct(substep.primitive);
  with_axes(shape.directions - 1, [&]<Index Axes>() {
    set_fluxes<Axes>(substep);
    if (slopes_[1].leaving[0] > 0) {
      add_bottom_fluxes<Axes>(substep, loss);
    }
  });
  const EnergyStencils& rising = slopes_[0];
  for (Index row = 0; row < shape.directions; ++row) {
    const double* flux = &flux_[group_margin + row * stride_];
    for_each_strip(shape.groups, [&](const auto strip) {
      strip.add(loss + row * shape.groups,
                strip.of(rising.leaving.data()) * strip.of(flux) -
                    strip.of(rising.following.data()) * strip.of(flux - 1));
    });
    for (Index species = 0; species < momentum_.species && rising.leaving[bins - 1] > 0;
         ++species) {
      end_fluxes_[upper_side][species][row] += substep.share * flux[(species + 1) * bins - 1];
    }
  }
}

}  // namespace nuboltz
