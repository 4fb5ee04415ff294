#include <helpers/checks.hpp>
#include <nuboltz/microphysics/builtin_rates.hpp>
#include <nuboltz/microphysics/targets.hpp>

namespace nuboltz::test {
namespace {

/// What nu_x gains from pairs when empty, or from scattering when half as hot again as the matter.
double kernel_power(const Faces& faces, const Interactions& process, const MatterState& matter,
                    bool averages) {
  RateRequest request{EnergyGrid(faces), 3, process};
  request.highest_degree = 0;
  request.averages_kernels = averages;
  const CellRates rates = BuiltinRates(request, WeakPhysics::corrected()).rates(matter);
  const Kernel& kernel = rates.kernels.back();
  const std::vector<double>& energies = request.energy.energies();
  double power = 0;
  for (Index own = 0; own < kernel.bins; ++own) {
    for (Index other = 0; other < kernel.bins; ++other) {
      const double f = occupation_at(energies[own] / matter.temperature / 1.5);
      const double partner = occupation_at(energies[other] / matter.temperature / 1.5);
      const Index entry = kernel.entry(0, other, own);
      power += request.energy.weight(own) * energies[own] *
               (kernel.kind == Kernel::Kind::pair ? kernel.gain[entry]
                                                  : (1 - f) * partner * kernel.gain[entry] -
                                                        f * (1 - partner) * kernel.loss[entry]);
    }
  }
  return power;
}

TEST(KernelAverage, GivesTheDefaultBinsThePowerOfAFineGrid) {
  const Faces usual = energy_faces(EnergySpacing::nulib, 0, 300, 20);
  const Faces fine = energy_faces(EnergySpacing::log, 0.05, 300, 300);
  for (const MatterState& matter : {MatterState{1e13, 15, 0.14, 45, 32, 0.86, 0.14},
                                    MatterState{1e11, 4.5, 0.15, 8.5, 8, 0.85, 0.15}}) {
    for (const auto& [process, limit] :
         {std::pair{Interactions{false, false, true, false, false}, 0.003},
          {{false, false, false, true, false}, 0.003},
          {{false, false, false, false, true}, 0.02}}) {
      const double exact = kernel_power(fine, process, matter, false);
      EXPECT_LT(kernel_power(usual, process, matter, false) / exact, 0.975);
      EXPECT_NEAR(kernel_power(usual, process, matter, true) / exact, 1, limit);
    }
  }
}

}  // namespace
}  // namespace nuboltz::test
