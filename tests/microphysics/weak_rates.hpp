#pragma once

#include <helpers/checks.hpp>
#include <nuboltz/microphysics/builtin_rates.hpp>
#include <nuboltz/microphysics/targets.hpp>

namespace nuboltz::test {

inline constexpr Interactions no_interactions{false, false, false, false, false};

inline Interactions only(bool Interactions::*process) {
  Interactions interactions = no_interactions;
  interactions.*process = true;
  return interactions;
}

inline EnergyGrid default_energies(Index bins = 20) {
  return EnergyGrid(energy_faces(EnergySpacing::nulib, 0, 300, bins));
}

/// Free nucleons alone, with the mu_hat of classical gases.
inline MatterState nucleon_gas(double density, double temperature, double protons, double mu_e) {
  return {.density = density,
          .temperature = temperature,
          .electron_fraction = protons,
          .mu_e = mu_e,
          .mu_hat = constants::neutron_mass - constants::proton_mass +
                    temperature * std::log((1 - protons) / protons),
          .x_n = 1 - protons,
          .x_p = protons,
          .x_alpha = 0,
          .x_heavy = 0,
          .a_heavy = 0,
          .z_heavy = 0};
}

/// P_0 to P_highest.
inline std::vector<double> legendre_values(double x, Index highest) {
  std::vector<double> values{1, x};
  for (Index degree = 1; degree < highest; ++degree) {
    const auto l = static_cast<double>(degree);
    values.push_back(((2 * l + 1) * x * values[degree] - l * values[degree - 1]) / (l + 1));
  }
  return values;
}

/// The kernels' collision term per group [1/cm], for an isotropic f.
inline std::vector<double> kernel_term(const CellRates& rates, const std::vector<double>& f) {
  std::vector<double> term(f.size());
  for (const Kernel& kernel : rates.kernels) {
    for (Index partner = 0; partner < kernel.bins; ++partner) {
      const double other = f[kernel.partner * kernel.bins + partner];
      const bool is_pair = kernel.kind == Kernel::Kind::pair;
      for (Index bin = 0; bin < kernel.bins; ++bin) {
        const Index group = kernel.species * kernel.bins + bin;
        const Index entry = kernel.entry(0, partner, bin);
        term[group] += (1 - f[group]) * kernel.gain[entry] * (is_pair ? 1 - other : other) -
                       f[group] * kernel.loss[entry] * (is_pair ? other : 1 - other);
      }
    }
  }
  return term;
}

/// One species' rate of energy to a power [MeV^power/(cm^3 s)], from a term per group [1/cm].
inline double rate_moment(const EnergyGrid& grid, const std::vector<double>& term, Index species,
                          int power) {
  double sum = 0;
  for (Index bin = 0; bin < grid.size(); ++bin) {
    sum += grid.weight(bin) * std::pow(grid.energies()[bin], power) *
           term[species * grid.size() + bin];
  }
  return 4 * constants::pi * constants::state_density * constants::light_speed * sum;
}

/// What one species' kernels emit into empty space [MeV/(cm^3 s)].
inline double pair_power(const EnergyGrid& grid, const CellRates& rates, Index species) {
  return rate_moment(grid, kernel_term(rates, std::vector<double>(rates.groups())), species, 1);
}

}  // namespace nuboltz::test
