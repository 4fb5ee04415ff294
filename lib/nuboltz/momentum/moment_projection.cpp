#include <algorithm>
#include <cmath>
#include <nuboltz/momentum/closed_moments.hpp>
#include <nuboltz/momentum/moment_projection.hpp>
#include <nuboltz/support/constants.hpp>
#include <nuboltz/support/small_products.hpp>

namespace nuboltz {
namespace {

constexpr double matching_tolerance = 1e-9;  // In units of f.

/// The distribution 1/(1 + exp(-eta - b cosine)) over the direction bins of one group.
class FermiCone {
 public:
  explicit FermiCone(const DirectionGrid& grid) : f(grid.size()), grid_(grid), cosines_(f) {}

  /// Needs 0 < mean < 1. Returns the flux along the heading that it has reached.
  double fit(double mean, double flux, const Vector3& heading) {
    constexpr Index most_iterations = 40;
    constexpr double steepest = 2000;
    for (Index bin = 0; bin < grid_.size(); ++bin) {
      cosines_[bin] = dot(grid_.direction(bin), heading);
    }
    eta_ = std::log(mean / (1 - mean));
    b_ = 0;
    // At a fixed mean the flux is a concave function of b, so Newton's steps fall short.
    for (Index iteration = 0;; ++iteration) {
      match_mean(mean);
      const double lacking = flux - sums_[1];
      const double slope = sums_[4] - sums_[3] * sums_[3] / sums_[2];
      if (std::abs(lacking) < 1e-12 * mean || b_ >= steepest || !(slope > 0) ||
          iteration == most_iterations) {
        return sums_[1];
      }
      const double step = std::clamp(lacking / slope, -b_, 2 + b_);
      b_ += step;
      eta_ -= step * sums_[3] / sums_[2];
    }
  }

  std::vector<double> f;

 private:
  void match_mean(double mean) {
    constexpr Index most_iterations = 200;
    const double reach = 2 * b_ + 1;
    double lower = std::log(mean / (1 - mean)) - reach;
    double upper = lower + 2 * reach;
    for (Index iteration = 0; iteration < most_iterations; ++iteration) {
      eta_ = eta_ > lower && eta_ < upper ? eta_ : (lower + upper) / 2;
      evaluate();
      if (std::abs(sums_[0] - mean) < 1e-14 * mean) {
        return;
      }
      (sums_[0] > mean ? upper : lower) = eta_;
      eta_ += std::log(mean / sums_[0]) * sums_[0] / sums_[2];
    }
  }

  void evaluate() {
    sums_ = {};
    for (Index bin = 0; bin < grid_.size(); ++bin) {
      const double cosine = cosines_[bin];
      f[bin] = 1 / (1 + std::exp(std::min(-eta_ - b_ * cosine, 700.0)));
      const double part = grid_.solid_angle(bin) / (4 * constants::pi) * f[bin];
      const double response = part * (1 - f[bin]);
      sums_ = {sums_[0] + part, sums_[1] + part * cosine, sums_[2] + response,
               sums_[3] + response * cosine, sums_[4] + response * cosine * cosine};
    }
  }

  const DirectionGrid& grid_;
  std::vector<double> cosines_;
  double eta_ = 0;
  double b_ = 0;
  /// The means of f and f cosine, and of f (1 - f) times 1, the cosine and its square.
  std::array<double, 5> sums_{};
};

}  // namespace

void project_on_moments(const MomentumGrid& bins, const double* f, double* comoving) {
  const DirectionGrid& grid = bins.directions;
  const Index groups = bins.groups();
  std::fill_n(comoving, comoving_rows * groups, 0.0);
  for (Index entry = 0; entry < comoving_rows * grid.size(); ++entry) {
    add_scaled(grid.linear_integrals()[entry] / (4 * constants::pi),
               f + entry % grid.size() * groups, groups, comoving + entry / grid.size() * groups);
  }
}

void project_on_closure(const MomentumGrid& bins, const double* f, Index axes, double* given) {
  const DirectionGrid& grid = bins.directions;
  const Index groups = bins.groups();
  for (Index group = 0; group < groups; ++group) {
    const auto integral = [&](Index b, Index c) {
      const double* integrals = grid.quadratic_integrals() + quadratic_term(b, c) * grid.size();
      return sum_of(grid.size(), [=](Index bin) {
        return integrals[bin] * std::max(f[bin * groups + group], 1e-100);
      });
    };
    const double number = integral(0, 0);
    const ClosedMoments<double, 3> formula(
        Closure::minerbo, 0,
        {integral(0, 1) / number, integral(0, 2) / number, integral(0, 3) / number});
    for (Index entry = 0; entry < axes * axes; ++entry) {
      given[entry * groups + group] = integral(entry / axes + 1, entry % axes + 1) / number -
                                      formula.eddington[entry / axes][entry % axes];
    }
  }
}

Index fill_from_moments(const MomentumGrid& bins, const double* comoving, double* f) {
  const Index groups = bins.groups();
  FermiCone cone(bins.directions);
  Index unmatched = 0;
  for (Index group = 0; group < groups; ++group) {
    const double mean = comoving[group];
    Vector3 heading{comoving[groups + group], comoving[2 * groups + group],
                    comoving[3 * groups + group]};
    const double flux = std::hypot(heading[0], heading[1], heading[2]);
    double reached = 0;
    if (mean > 1e-100 && mean < 1 && flux > 1e-14 * mean) {
      heading = {heading[0] / flux, heading[1] / flux, heading[2] / flux};
      reached = cone.fit(mean, flux, heading);
    } else {
      std::ranges::fill(cone.f, std::clamp(mean, 0.0, 1.0));
    }
    unmatched += std::max({flux - reached, mean - 1, -mean}) > matching_tolerance ? 1 : 0;
    for (Index bin = 0; bin < bins.directions.size(); ++bin) {
      f[bin * groups + group] = cone.f[bin];
    }
  }
  return unmatched;
}

void comoving_of_conserved(const MomentFrame& frame, const double* conserved, double* comoving) {
  const Index groups = frame.shape.groups;
  std::fill_n(comoving, comoving_rows * groups, 0.0);
  recover_moments(frame, conserved, comoving);
  for (Index entry = groups; entry < frame.shape.size(); ++entry) {
    comoving[entry] *= comoving[entry % groups];
  }
}

Index conserved_of_comoving(const MomentFrame& frame, const double* comoving, double* conserved) {
  const BinShape shape = frame.shape;
  std::vector<double> primitive(shape.size());
  Index unmatched = 0;
  for (Index group = 0; group < shape.groups; ++group) {
    const double given = comoving[group];
    const double mean = primitive[group] = std::clamp(given, 0.0, largest_mean(frame.closure.kind));
    const double flux =
        std::hypot(comoving[shape.groups + group], comoving[2 * shape.groups + group],
                   comoving[3 * shape.groups + group]);
    for (Index bin = shape.groups + group; bin < shape.size(); bin += shape.groups) {
      primitive[bin] = comoving[bin] / std::max({mean, flux, least_moment});
    }
    const double excess = flux - mean * largest_ratio(frame.closure.kind, mean);
    unmatched += std::max(excess, std::abs(given - mean)) > matching_tolerance ? 1 : 0;
  }
  set_conserved_moments(frame, primitive.data(), conserved);
  return unmatched;
}

}  // namespace nuboltz
