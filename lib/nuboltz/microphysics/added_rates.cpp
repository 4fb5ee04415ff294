#include <algorithm>
#include <nuboltz/microphysics/added_rates.hpp>
#include <nuboltz/support/error.hpp>

namespace nuboltz {

std::string AddedRates::description() const {
  std::string words = base_->description();
  for (const auto& [name, interaction] : added_) {
    words += "; " + name;
  }
  return words;
}

std::vector<std::string> AddedRates::needed_fields() const {
  std::vector<std::string> needed = base_->needed_fields();
  for (const char* name : {"density", "mu_e", "mu_hat"}) {
    if (std::ranges::count(needed, name) == 0) {
      needed.emplace_back(name);
    }
  }
  return needed;
}

CellRates AddedRates::with_added(const MatterState& matter, CellRates rates) const {
  const Index bins = std::ssize(energies_);
  for (const auto& [name, interaction] : added_) {
    for (Index group = 0; group < rates.groups(); ++group) {
      const AddedOpacity opacity = interaction(matter, group / bins, energies_[group % bins]);
      if (!non_negative.contains(opacity.absorption) ||
          !non_negative.contains(opacity.scattering)) {
        throw InputError("-interactions ", name, ": gives the opacities ", opacity.absorption,
                         " and ", opacity.scattering, " at ", energies_[group % bins], " MeV and ",
                         matter.density, " g/cm^3, expected numbers ", non_negative.description());
      }
      rates.absorption[group] += opacity.absorption;
      rates.emission[group] += opacity.absorption * rates.equilibrium_f[group];
      rates.elastic[group] += opacity.scattering;
    }
  }
  return rates;
}

}  // namespace nuboltz
