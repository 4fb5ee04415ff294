#include <gtest/gtest.h>

#include <helpers/random_cell.hpp>
#include <nuboltz/microphysics/builtin_rates.hpp>
#include <nuboltz/microphysics/electron_gas.hpp>
#include <nuboltz/petsc/scoped_options.hpp>
#include <nuboltz/spacetime/tetrad.hpp>

namespace nuboltz::test {
namespace {

MatterState random_matter(Random& random) {
  MatterState matter{random.log_between(1e8, 5e14), random.log_between(0.3, 40),
                     random.between(0.05, 0.5)};
  matter.mu_e = electron_chemical_potential(
      matter.density * matter.electron_fraction / constants::atomic_mass_unit, matter.temperature);
  matter.mu_hat = matter.mu_e * random.between(0.2, 1.2);
  matter.x_heavy = random.between(0, 0.9);
  matter.x_alpha = 0;
  matter.x_p = (1 - matter.x_heavy) * matter.electron_fraction;
  matter.x_n = 1 - matter.x_heavy - matter.x_p;
  matter.a_heavy = random.between(50, 120);
  matter.z_heavy = matter.electron_fraction * matter.a_heavy;
  return matter;
}

}  // namespace

RandomCell::RandomCell(const CellRecipe& recipe)
    : random(recipe.seed),
      momentum{recipe.species, EnergyGrid(energy_faces(EnergySpacing::nulib, 0, 150, 6)),
               random.directions(recipe.theta_bins, recipe.phi_bins)},
      model(momentum.directions, recipe.degree),
      matter(random_matter(random)),
      rates(BuiltinRates({momentum.energy, recipe.species, recipe.interactions, true, recipe.degree,
                          std::max<Index>(recipe.degree, 1)},
                         WeakPhysics::corrected())
                .rates(matter)) {
  const Vector4 observer = fluid_boost(random.frame(recipe.phi_bins > 1 ? 3 : 1).velocity)[0];
  const Index bins = momentum.energy.size();
  for (Index direction = 0; direction < momentum.directions.size(); ++direction) {
    inertia.push_back(contract(observer, momentum.directions.direction(direction)));
    const std::vector<double> drawn =
        recipe.seed % 3 == 0 ? random.zeros_and_ones(3 * bins) : random.values(3 * bins, 0, 1);
    for (Index species = 0; species < recipe.species; ++species) {
      std::copy_n(&drawn[std::min<Index>(species, 2) * bins], bins, std::back_inserter(initial));
    }
  }
}

double RandomCell::path(double depth) const {
  double fastest = std::max(std::ranges::max(rates.absorption), std::ranges::max(rates.elastic));
  for (const Kernel& kernel : rates.kernels) {
    fastest = std::max(
        {fastest, std::ranges::max(kernel.total_gain), std::ranges::max(kernel.total_loss)});
  }
  return depth / fastest;
}

std::vector<double> RandomCell::solved(double depth, const CollisionMethod& method,
                                       const std::string& options) const {
  const ScopedOptions given(options);
  std::vector<double> f(initial.size(), NAN);
  const CellReport report =
      CellSolver(model, momentum, method, true).solve(problem(depth), f.data());
  EXPECT_TRUE(report.solve.converged)
      << options << ": " << report.solve.reason << ", " << report.solve.residual;
  return f;
}

std::vector<double> RandomCell::equilibrium() const {
  std::vector<double> f;
  for (Index bin = 0; bin < std::ssize(initial); ++bin) {
    const Index species = bin % momentum.groups() / momentum.energy.size();
    const double potential =
        (matter.mu_e - matter.mu_hat) * std::array{1, -1, 0}[std::min<Index>(species, 2)];
    const double energy = momentum.energy.energies()[bin % momentum.energy.size()];
    f.push_back(1 / (1 + std::exp((energy - potential) / matter.temperature)));
  }
  return f;
}

double RandomCell::number(const std::vector<double>& f, Index species, int energy_power) const {
  double sum = 0;
  for (Index direction = 0; direction < momentum.directions.size(); ++direction) {
    for (Index bin = 0; bin < momentum.energy.size(); ++bin) {
      sum += momentum.directions.solid_angle(direction) * inertia[direction] *
             momentum.energy.weight(bin) * std::pow(momentum.energy.energies()[bin], energy_power) *
             f[direction * momentum.groups() + species * momentum.energy.size() + bin];
    }
  }
  return sum;
}

}  // namespace nuboltz::test
