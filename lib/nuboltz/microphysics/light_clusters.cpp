#include <algorithm>
#include <cmath>
#include <nuboltz/microphysics/light_clusters.hpp>
#include <nuboltz/support/error.hpp>

namespace nuboltz {
namespace {

struct Constituent {
  double MatterState::*fraction;
  double neutrons;
  double protons;
};

/// Neutrons and protons per baryon, and their derivatives by mu_n/T and mu_p/T.
struct NucleonCount {
  double neutrons = 0;
  double protons = 0;
  double neutron_slope = 0;
  double cross_slope = 0;
  double proton_slope = 0;
};

NucleonCount count_in(const MatterState& matter, std::span<const Constituent> constituents) {
  NucleonCount count;
  for (const auto& [fraction, neutrons, protons] : constituents) {
    const double particles = matter.*fraction / (neutrons + protons);
    count.neutrons += particles * neutrons;
    count.protons += particles * protons;
    count.neutron_slope += particles * neutrons * neutrons;
    count.cross_slope += particles * neutrons * protons;
    count.proton_slope += particles * protons * protons;
  }
  return count;
}

}  // namespace

MatterState without_light_clusters(MatterState matter) {
  constexpr double tolerance = 1e-12;
  constexpr int most_iterations = 200;
  std::vector<Constituent> kept{
      {&MatterState::x_n, 1, 0}, {&MatterState::x_p, 0, 1}, {&MatterState::x_alpha, 2, 2}};
  if (matter.x_heavy > 0 && matter.a_heavy >= 1) {
    kept.push_back({&MatterState::x_heavy, matter.a_heavy - matter.z_heavy, matter.z_heavy});
  }
  const std::array<Constituent, 3> clusters{{{&MatterState::x_deuteron, 1, 1},
                                             {&MatterState::x_triton, 2, 1},
                                             {&MatterState::x_helion, 1, 2}}};
  const NucleonCount freed = count_in(matter, clusters);
  const NucleonCount start = count_in(matter, kept);
  if (!(freed.protons > tolerance * start.protons && matter.x_n > 0 && matter.x_p > 0)) {
    return matter;
  }
  for (const Constituent& cluster : clusters) {
    matter.*cluster.fraction = 0;
  }
  // Newton's method on a convex function. In a step the nucleons change by at most a factor e, and
  // nuclei grow by no more than that, or to the freed nucleons' mass.
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    const NucleonCount count = count_in(matter, kept);
    const double neutrons = start.neutrons + freed.neutrons - count.neutrons;
    const double protons = start.protons + freed.protons - count.protons;
    if (std::abs(neutrons) + std::abs(protons) < tolerance) {
      return matter;
    }
    // One nucleus alone would leave the system singular.
    const double determinant = (1 + 1e-9) * count.neutron_slope * count.proton_slope -
                               count.cross_slope * count.cross_slope;
    const double neutron_step =
        (neutrons * count.proton_slope - protons * count.cross_slope) / determinant;
    const double proton_step =
        (protons * count.neutron_slope - neutrons * count.cross_slope) / determinant;
    double largest = 1;
    for (const Constituent& kind : kept) {
      const double growth = kind.neutrons * neutron_step + kind.protons * proton_step;
      const double room = std::max(1.0, std::log((freed.neutrons + freed.protons) /
                                                 std::max(matter.*kind.fraction, 1e-200)));
      largest =
          std::max(largest, kind.neutrons + kind.protons == 1 ? std::abs(growth) : growth / room);
    }
    for (const Constituent& kind : kept) {
      matter.*kind.fraction *=
          std::exp((kind.neutrons * neutron_step + kind.protons * proton_step) / largest);
    }
    matter.mu_hat += matter.temperature * (neutron_step - proton_step) / largest;
  }
  throw Error("no equilibrium without light clusters was found at ", matter.density, " g/cm^3 and ",
              matter.temperature, " MeV; -light_clusters bound keeps them");
}

}  // namespace nuboltz
