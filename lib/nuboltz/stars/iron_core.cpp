#include <nuboltz/fluid/numerics.hpp>
#include <nuboltz/stars/iron_core.hpp>
#include <nuboltz/stars/tov_star.hpp>

namespace nuboltz {

StellarModel iron_core(const Eos& eos) {
  constexpr double stretch = 1.02;
  constexpr std::array log_densities{3.0, 6.5, 7.5, 8.2, 9.0, 10.0};
  constexpr std::array temperatures{0.02, 0.29, 0.42, 0.53, 0.6, 0.7};
  constexpr std::array fractions{0.5, 0.5, 0.5, 0.467, 0.452, 0.422};

  // The envelope is no colder than the EOS allows.
  const EosRanges ranges = eos.ranges();
  const auto matter = [&](double density) {
    const numerics::Between place(log_densities, std::log10(density));
    return EosPoint{density, std::max(place.geometric(temperatures), ranges.temperature.lower),
                    place.linear(fractions)};
  };
  TovStar star = hydrostatic_star(eos, 1e10, std::max(2e3, ranges.density.lower), matter);
  for (double& radius : star.areal_radii) {
    radius *= stretch;
  }
  return {star.areal_radii,       true,
          star.density,           star.temperature,
          star.electron_fraction, std::vector<double>(star.density.size())};
}

}  // namespace nuboltz
