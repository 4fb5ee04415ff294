#include <algorithm>
#include <cmath>
#include <nuboltz/microphysics/kernel_average.hpp>

namespace nuboltz {
namespace {

/// The integral of x^n exp(-x) from 0, by a series whose terms are all positive.
double lower_gamma(Index power, double x) {
  const auto n = static_cast<double>(power);
  if (x > 60) {
    return std::tgamma(n + 1);
  }
  double sum = 0;
  double term = std::pow(x, n + 1) / (n + 1);
  for (double next = n + 2; term > 1e-14 * sum; term *= x / next++) {
    sum += term;
  }
  return sum * std::exp(-x);
}

}  // namespace

KernelAverage::KernelAverage(const RateRequest& request, double temperature, double density)
    : request_(request), temperature_(temperature), density_(density) {
  const EnergyGrid& grid = request.energy;
  std::array<double, 6> sums{};
  for (Index bin = 0; bin < grid.size() && request.averages_kernels; ++bin) {
    const double x = grid.energies()[bin] / temperature;
    double term = grid.weight(bin) / (temperature * temperature * temperature) * std::exp(-x);
    for (Index power = 2; power < std::ssize(sums); ++power, term *= x) {
      sums[power] += term;
    }
  }
  for (Index power = 2; power < std::ssize(sums); ++power) {
    const double exact = lower_gamma(power, grid.faces().back() / temperature) -
                         lower_gamma(power, grid.faces().front() / temperature);
    ratios_[power] = sums[power] > 0 && exact > 0 ? exact / sums[power] : 1;
  }
}

void KernelAverage::apply(Process process, std::span<double> coefficients) const {
  // No factor mends a spectrum that lies within the first bins.
  constexpr double largest_factor = 1.25;
  // Pairs of more than so many T are hardly emitted. They come from hotter matter, and annihilate
  // at the rate of the f that their bins hold.
  constexpr double hottest_pair = 17;
  if (!request_.averages_kernels) {
    return;
  }
  const double whole = process == Process::scattering ? ratios_[5] * ratios_[5]
                       : process == Process::pair     ? ratios_[3] * ratios_[4]
                                                      : ratios_[2] * ratios_[3];
  // So do all pairs in matter as thin as a wind [g/cm^3]; the factor sets in over the next decade.
  constexpr double wind_density = 1e8;
  const double own_share = process == Process::pair && density_ > 0
                               ? std::clamp(std::log10(density_ / wind_density), 0.0, 1.0)
                               : 1;
  const double excess = own_share * (std::clamp(whole, 1 / largest_factor, largest_factor) - 1);
  const std::vector<double>& energies = request_.energy.energies();
  const std::size_t pairs = energies.size() * energies.size();
  for (std::size_t pair = 0; pair < pairs; ++pair) {
    const double total = energies[pair / energies.size()] + energies[pair % energies.size()];
    const double thermal =
        process == Process::scattering
            ? 1
            : std::clamp((hottest_pair - total / temperature_) / 6 + 0.5, 0.0, 1.0);
    for (std::size_t entry = pair; entry < coefficients.size(); entry += pairs) {
      coefficients[entry] *= 1 + thermal * excess;
    }
  }
}

}  // namespace nuboltz
