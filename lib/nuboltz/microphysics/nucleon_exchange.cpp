#include <algorithm>
#include <cmath>
#include <nuboltz/microphysics/kernel.hpp>
#include <nuboltz/microphysics/nucleon_exchange.hpp>

namespace nuboltz {

// The flux between two bins is that of Scharfetter & Gummel 1969. On a fine grid the links skip
// bins, so that fewer than half of the scatterings use them.
NucleonExchange::NucleonExchange(const EnergyGrid& grid, double temperature,
                                 std::span<const double> opacities)
    : grid_(grid), temperature_(temperature), opacities_(opacities) {
  constexpr double mass = (constants::neutron_mass + constants::proton_mass) / 2;
  const std::vector<double>& energies = grid.energies();
  for (Index low = 0; low < grid.size(); ++low) {
    for (Index high = low + 1; high < grid.size(); ++high) {
      const auto stride = static_cast<double>(high - low);
      const double gap = energies[high] - energies[low];
      const double energy = (grid.faces()[low + 1] + grid.faces()[high]) / 2;
      const double least_gap =
          1.5 * energy * std::sqrt(2 * (temperature + energy * energy / mass) / mass);
      const double wanted_stride = std::max(least_gap * stride / gap, 1.0);
      if (stride >= wanted_stride + 1) {
        break;
      }
      if (const double share = 1 - std::abs(stride - wanted_stride); share > 0) {
        // Across a gap of many T the drift is that of the upper bin, as in Chang & Cooper 1970.
        const double thermal_gap = gap / temperature;
        const double seat = energy + gap * (0.5 / std::tanh(thermal_gap / 2) - 1 / thermal_gap);
        const double cross_section =  // Over E^2
            std::lerp(opacities[low] / (energies[low] * energies[low]),
                      opacities[high] / (energies[high] * energies[high]),
                      (seat - energies[low]) / gap);
        links_.push_back({low, high,
                          share * cross_section * std::pow(seat, 6) /
                              (mass * stride * -std::expm1(-thermal_gap) * grid.weight(low) *
                               grid.weight(high))});
      }
    }
  }
}

void NucleonExchange::add_to(std::span<double> downward) const {
  for (const auto& [low, high, rate] : links_) {
    downward[high * grid_.size() + low] += rate / Kernel::phase_space;
  }
}

void NucleonExchange::take_from(std::span<const double> equilibrium_f,
                                std::span<double> elastic) const {
  constexpr double largest_share = 0.8;  // What is left must stay positive at every angle.
  std::vector<double> damping(grid_.size());
  for (const auto& [low, high, rate] : links_) {
    const double reverse =
        std::exp((grid_.energies()[low] - grid_.energies()[high]) / temperature_);
    damping[low] += rate * grid_.weight(high) * std::lerp(reverse, 1.0, equilibrium_f[high]);
    damping[high] += rate * grid_.weight(low) * std::lerp(1.0, reverse, equilibrium_f[low]);
  }
  for (Index bin = 0; bin < grid_.size(); ++bin) {
    elastic[bin] -= std::min(damping[bin], largest_share * opacities_[bin]);
  }
}

}  // namespace nuboltz
