#include <nuboltz/analysis/subject.hpp>
#include <nuboltz/boltzmann/optical_depth.hpp>

namespace nuboltz {
namespace {

/// A power law between the bins, and constant beyond them.
double at_energy(const std::vector<double>& energies, const double* depths, double energy) {
  if (energies.size() == 1 || !(energy > energies[0])) {
    return depths[0];
  }
  const Index bin = locate(energies, energy);
  const double share =
      std::min(std::log(energy / energies[bin]) / std::log(energies[bin + 1] / energies[bin]), 1.0);
  return std::pow(depths[bin], 1 - share) * std::pow(depths[bin + 1], share);
}

}  // namespace

void add_optical_depths(const Subject& subject, std::span<const Outflow> outflows) {
  if (!has_exit(subject.space.mesh)) {
    return;
  }
  const MomentumGrid& momentum = subject.space.momentum;
  const std::vector<double>& transport = subject.equation.opacity();
  std::vector<double> thermal(transport.size());
  for (Index entry = 0; entry < std::ssize(thermal); ++entry) {
    const double elastic = subject.equation.rates()[entry / momentum.groups()].elastic_damping(
        1, entry % momentum.groups());
    thermal[entry] = std::sqrt(transport[entry] * std::max(transport[entry] - elastic, 0.0));
  }
  const Index bins = momentum.energy.size();
  const auto add = [&](const std::string& name, const std::vector<double>& opacity) {
    const std::span<double> depths = subject.add(name, "1", {momentum.species, bins});
    std::ranges::copy(optical_depths(subject.space.mesh, subject.equation.streaming(), opacity),
                      depths.begin());
    const std::span<double> means = subject.add("mean_" + name, "1", {momentum.species});
    for (Index entry = 0; entry < std::ssize(means); ++entry) {
      means[entry] = at_energy(momentum.energy.total_energies(), &depths[entry * bins],
                               outflows[entry % momentum.species].mean_energy());
    }
  };
  add("optical_depth", transport);
  add("thermal_depth", thermal);
}

}  // namespace nuboltz
