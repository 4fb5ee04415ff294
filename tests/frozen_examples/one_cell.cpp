// The collision solver alone: a beam enters hot matter, and becomes a Fermi-Dirac gas.
//
// No mesh exists. PETSc's options choose the solver; try -pc_type woodbury -snes_monitor.

#include <nuboltz/nuboltz.hpp>

namespace {

using nuboltz::Index;

/// Returns the last distance from equilibrium.
double relax() {
  const nuboltz::MomentumGrid bins{
      3, nuboltz::EnergyGrid(nuboltz::uniform_faces(0, 160, 16)),
      nuboltz::DirectionGrid(nuboltz::uniform_faces(0, std::numbers::pi, 8),
                             {0, 2 * std::numbers::pi}, 0)};
  const nuboltz::MatterState matter{.density = 1e13,
                                    .temperature = 10,
                                    .electron_fraction = 0.2,
                                    .mu_e = 55,
                                    .mu_hat = 35,
                                    .x_n = 0.8,
                                    .x_p = 0.2,
                                    .x_alpha = 0,
                                    .x_heavy = 0,
                                    .a_heavy = 0,
                                    .z_heavy = 0};
  const nuboltz::CellRates rates =
      nuboltz::BuiltinRates({bins.energy, bins.species}, nuboltz::WeakPhysics::corrected())
          .rates(matter);

  const nuboltz::AngularModel angles(bins.directions, 1);  // Legendre series to first order.
  nuboltz::CellSolver solver(angles, bins, {}, false);

  std::vector<double> f(bins.shape().size());  // [direction][species][energy]
  std::fill_n(f.begin(), bins.groups(), 0.5);
  const std::vector<double> inertia(bins.directions.size(), 1);  // W (1 + v.n), for matter at rest.

  double distance = 0;
  for (int power = 2; power <= 12; power += 2) {
    const double path = std::pow(10, power);  // c dt [cm]
    const nuboltz::CellReport report =
        solver.solve({&rates, inertia.data(), path, f.data()}, f.data());
    distance = report.solve.converged ? 0 : NAN;
    for (Index bin = 0; bin < std::ssize(f); ++bin) {
      const Index species = bin % bins.groups() / bins.energy.size();
      const double potential = std::array{1, -1, 0}[species] * (matter.mu_e - matter.mu_hat);
      const double energy = bins.energy.energies()[bin % bins.energy.size()];
      distance += std::abs(f[bin] - 1 / (1 + std::exp((energy - potential) / matter.temperature)));
    }
    PetscPrintf(PETSC_COMM_SELF,
                "After another %.0e cm, f differs from Fermi-Dirac by %.1e in all.\n", path,
                distance);
  }
  return distance;
}

}  // namespace

int main(int argc, char** argv) {
  PetscCall(PetscInitialize(&argc, &argv, nullptr, nullptr));
  const bool has_relaxed = relax() < 1e-6;
  PetscCall(PetscFinalize());
  return has_relaxed ? 0 : 1;
}
