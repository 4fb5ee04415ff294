#include <algorithm>
#include <nuboltz/microphysics/cell_rates.hpp>
#include <nuboltz/support/small_products.hpp>

namespace nuboltz {

std::vector<double> CellRates::transport_opacity() const {
  std::vector<double> opacity(groups());
  for (Index group = 0; group < groups(); ++group) {
    opacity[group] = absorption[group] + elastic_damping(1, group);
  }
  if (kernels.empty()) {
    return opacity;
  }
  std::vector<double> partners = emission;
  for (const Kernel& kernel : kernels) {
    if (kernel.kind == Kernel::Kind::pair) {
      add_scaled(1, kernel.total_gain.data(), kernel.bins, &partners[kernel.species * kernel.bins]);
    }
  }
  std::ranges::transform(partners, equilibrium_f, partners.begin(),
                         [&](double rate, double full) { return std::min(rate * extent, full); });
  for (const Kernel& kernel : kernels) {
    kernel.add_opacity(kernel.kind == Kernel::Kind::pair ? partners : equilibrium_f, opacity);
  }
  return opacity;
}

void CellRates::set_isotropic(double* rows) const {
  rows = std::ranges::copy(absorption, std::ranges::copy(emission, rows).out).out;
  std::copy_n(elastic.begin(), groups(), rows);
  if (elastic_degrees() > 1) {
    add_scaled(-1, &elastic[groups()], groups(), rows);
  }
}

bool CellRates::is_transparent() const {
  const auto is_zero = [](double rate) { return rate == 0; };
  return kernels.empty() && std::ranges::all_of(absorption, is_zero) &&
         std::ranges::all_of(elastic, is_zero) && std::ranges::all_of(emission, is_zero);
}

void CellRates::scale(double factor) {
  const auto multiply = [factor](std::vector<double>& rates) {
    for (double& rate : rates) {
      rate *= factor;
    }
  };
  multiply(emission);
  multiply(absorption);
  multiply(elastic);
  for (Kernel& kernel : kernels) {
    multiply(kernel.gain);
    multiply(kernel.loss);
    multiply(kernel.total_gain);
    multiply(kernel.total_loss);
  }
}

}  // namespace nuboltz
