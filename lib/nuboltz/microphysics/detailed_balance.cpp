#include <nuboltz/microphysics/detailed_balance.hpp>
#include <nuboltz/microphysics/targets.hpp>
#include <nuboltz/momentum/species.hpp>
#include <nuboltz/support/simd.hpp>
#include <nuboltz/support/small_products.hpp>

namespace nuboltz {
namespace {

NUBOLTZ_VECTORISED void balance_kernel(const double* boltzmann, const double* ratios,
                                       Kernel& kernel) {
  const Index bins = kernel.bins;
  const Index rows = std::ssize(kernel.gain) / bins;
  for (Index row = 0, other = 0; row < rows; ++row, other = other + 1 < bins ? other + 1 : 0) {
    double* gain = &kernel.gain[row * bins];
    double* loss = &kernel.loss[row * bins];
    if (kernel.kind == Kernel::Kind::pair) {
#pragma omp simd
      for (Index own = 0; own < bins; ++own) {
        gain[own] = loss[own] * boltzmann[own] * boltzmann[other];
      }
      continue;
    }
    const double* ratio = ratios + other * bins;
#pragma omp simd
    for (Index own = 0; own < bins; ++own) {
      const double down = own < other ? gain[own] : loss[own];
      const double up = ratio[own] * down;
      gain[own] = own < other ? down : up;
      loss[own] = own < other ? up : down;
    }
  }
  std::fill(kernel.total_gain.begin(), kernel.total_gain.end(), 0.0);
  std::fill(kernel.total_loss.begin(), kernel.total_loss.end(), 0.0);
  for (Index other = 0; other < bins; ++other) {
    add_scaled(1, &kernel.gain[other * bins], bins, kernel.total_gain.data());
    add_scaled(1, &kernel.loss[other * bins], bins, kernel.total_loss.data());
  }
}

}  // namespace

DetailedBalance::DetailedBalance(const EnergyGrid& grid)
    : energies_(grid.energies()), boltzmann_(grid.size()), ratios_(grid.size() * grid.size(), 1) {}

void DetailedBalance::set_emission(double temperature, double potential, CellRates& rates) const {
  for (Index species = 0, group = 0; group < rates.groups(); ++species) {
    for (const double energy : energies_) {
      rates.equilibrium_f[group] =
          occupation_at((energy - lepton_charge(species) * potential) / temperature);
      rates.emission[group] = rates.absorption[group] * rates.equilibrium_f[group];
      ++group;
    }
  }
}

void DetailedBalance::set_kernels(double temperature, CellRates& rates) {
  if (rates.kernels.empty()) {
    return;
  }
  const Index bins = std::ssize(energies_);
  boltzmann_[0] = std::exp(-energies_[0] / temperature);
  for (Index high = 1; high < bins; ++high) {
    const double factor = std::exp((energies_[high - 1] - energies_[high]) / temperature);
    boltzmann_[high] = factor * boltzmann_[high - 1];
    for (Index low = 0; low < high; ++low) {
      ratios_[high * bins + low] = ratios_[low * bins + high] =
          factor * ratios_[(high - 1) * bins + low];
    }
  }
  for (Kernel& kernel : rates.kernels) {
    balance_kernel(boltzmann_.data(), ratios_.data(), kernel);
  }
}

}  // namespace nuboltz
