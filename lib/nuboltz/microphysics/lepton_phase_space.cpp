#include <algorithm>
#include <cmath>
#include <nuboltz/microphysics/lepton_phase_space.hpp>
#include <numeric>

// The neutrinos hand the energy w and the momentum k to the electrons. With s = 1 for scattering
// and -1 for pairs, w = high - s low. Let a = w + 2 s low and b = w + 2 s e. The mean of the matrix
// element over the azimuth around k then gives
//   Phi_l = G^2/pi (C_V +- C_A)^2 / (16 low^2 high^2) int de occupations int dk P_l(cos)
//           (1 - w^2/k^2)^2 [(a b +- k^2)^2 + (a^2 - k^2) (b^2 - k^2)/2],
// where k = w + s t for t from 0 to 2 min(e, low), and 1 - cos = |k^2 - w^2|/(2 low high).
// Degrees 0 and 1 are those of Yueh & Buchler 1976 and Bruenn 1985. No term here is negative.

namespace nuboltz {
namespace {

struct Crossing {
  double sign;
  double low;
  double high;
  Index highest_degree;
  std::span<const QuadratureNode> unit_rule;

  [[nodiscard]] double transfer() const { return high - sign * low; }

  /// Calls add(degree, weight, t, k) with all but the square bracket in the weight.
  template <class Add>
  void integrate(double energy, const Add& add) const {
    const double w = transfer();
    // Each panel spans at most a factor 2 in k, because of the pole at k = 0.
    for (double start = 0; start < 2 * energy;) {
      const double step = sign > 0 ? w + start : (w - start) / 2;
      const double end = step > 0 ? std::min(start + step, 2 * energy) : 2 * energy;
      for (const auto [position, weight] : unit_rule) {
        const double t = start + (end - start) * position;
        const double k = w + sign * t;
        const double versine = t * (w + k) / (2 * low * high);
        double previous = 0;
        double current = (end - start) * weight * versine * versine / (4 * k * k * k * k);
        for (Index degree = 0; degree <= highest_degree; ++degree) {
          add(degree, current, t, k);
          const auto l = static_cast<double>(degree);
          previous = ((2 * l + 1) * (1 - versine) * current - l * previous) / (l + 1);
          std::swap(previous, current);
        }
      }
      start = end;
    }
  }
};

/// The Chebyshev series, from the values at its nodes.
std::array<std::vector<double>, 2> soft_series(const Crossing& crossing) {
  const Index degrees = crossing.highest_degree + 1;
  const Index terms = LeptonPhaseSpace::soft_terms(crossing.highest_degree);
  const double low = crossing.low;
  const double w = crossing.transfer();
  const double a = w + 2 * crossing.sign * low;
  std::array<std::vector<double>, 2> series;
  series.fill(std::vector<double>(degrees * terms));
  for (Index node = 0; node < terms; ++node) {
    const double angle =
        constants::pi * (static_cast<double>(node) + 0.5) / static_cast<double>(terms);
    const double x = std::pow(std::cos(angle / 2), 2);
    const double e = x * low;
    const double b = w + 2 * crossing.sign * e;
    std::vector<std::array<double, 2>> values(degrees);
    crossing.integrate(e, [&](Index degree, double weight, double t, double k) {
      const double transverse = (2 * low - t) * (a + k) * (2 * e - t) * (b + k) / 2;
      const double sum = a * b + k * k;
      const double difference = (2 * low - t) * b + (2 * e - t) * k;
      values[degree][0] += weight * (sum * sum + transverse);
      values[degree][1] += weight * (difference * difference + transverse);
    });
    for (Index term = 0; term < terms; ++term) {
      const double share = (term == 0 ? 1 : 2) * std::cos(static_cast<double>(term) * angle) /
                           (static_cast<double>(terms) * x * x * x);
      for (Index degree = 0; degree < degrees; ++degree) {
        series[0][degree * terms + term] += share * values[degree][0];
        series[1][degree * terms + term] += share * values[degree][1];
      }
    }
  }
  return series;
}

std::array<std::vector<Vector3>, 2> hard_quadratics(const Crossing& crossing) {
  const double a = crossing.high + crossing.sign * crossing.low;
  std::array<std::vector<Vector3>, 2> quadratics;
  quadratics.fill(std::vector<Vector3>(crossing.highest_degree + 1));
  if (a == 0) {
    return quadratics;  // A pair of equal energies has no such piece.
  }
  crossing.integrate(crossing.low, [&](Index degree, double weight, double t, double k) {
    const auto add = [&](Index helicity, double scale, const Vector3& terms) {
      for (Index term = 0; term < 3; ++term) {
        quadratics[helicity][degree][term] += scale * terms[term];
      }
    };
    const double gap = (2 * crossing.low - t) * (a + k);  // |a^2 - k^2|
    const double sum = a * a + k * k;
    const double greatest = sum * sum + gap * gap / 2;
    const double least = 1.5 * gap * gap;
    if (crossing.sign > 0) {
      add(0, weight, {greatest, 2 * a * (2 * sum + gap), 4 * a * a + 2 * gap});
      add(1, weight, {least, 6 * a * gap, 4 * a * a + 2 * gap});
    } else {
      const double mixed = gap * (2 * sum + gap + 2 * a * a);
      add(0, weight / (a * a), {least, mixed, greatest});
      add(1, weight / (a * a), {greatest, mixed, least});
    }
  });
  return quadratics;
}

}  // namespace

std::vector<double> ChiralIntegrals::coefficients(const WeakPhysics& physics, Flavour flavour,
                                                  Lepton lepton) const {
  const double difference = 2 * physics.sin2_weinberg;  // C_V - C_A
  const double sum = difference + (flavour == Flavour::electron ? 1 : -1);
  const double scale = physics.strength() * constants::light_speed;
  const std::vector<double>& with_sum = lepton == Lepton::neutrino ? left : right;
  const std::vector<double>& with_difference = lepton == Lepton::neutrino ? right : left;
  std::vector<double> result(left.size());
  for (std::size_t entry = 0; entry < result.size(); ++entry) {
    result[entry] =
        scale * (sum * sum * with_sum[entry] + difference * difference * with_difference[entry]);
  }
  return result;
}

std::vector<LeptonPhaseSpace> LeptonPhaseSpace::of_all(Channel channel,
                                                       std::span<const double> energies,
                                                       Index highest_degree) {
  const std::vector<QuadratureNode> unit_rule =
      GaussRule(static_cast<int>(highest_degree) + 10).on(0, 1);
  std::vector<LeptonPhaseSpace> spaces;
  for (std::size_t harder = 0; harder < energies.size(); ++harder) {
    for (std::size_t softer = 0; softer <= harder; ++softer) {
      const Crossing crossing{channel == Channel::scattering ? 1.0 : -1.0, energies[softer],
                              energies[harder], highest_degree, unit_rule};
      LeptonPhaseSpace& space = spaces.emplace_back();
      space.soft_ = soft_series(crossing);
      space.hard_ = hard_quadratics(crossing);
    }
  }
  return spaces;
}

double LeptonPhaseSpace::soft_part(Helicity helicity, Index degree,
                                   std::span<const double> moments) const {
  return std::inner_product(moments.begin(), moments.end(),
                            soft_[helicity].begin() + degree * std::ssize(moments), 0.0);
}

}  // namespace nuboltz
