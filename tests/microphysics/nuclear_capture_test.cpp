#include <helpers/number_table.hpp>
#include <microphysics/weak_rates.hpp>
#include <nuboltz/eos/eos_model.hpp>
#include <nuboltz/microphysics/nuclear_capture.hpp>
#include <nuboltz/microphysics/nuclides.hpp>

namespace nuboltz::test {
namespace {

/// The captures per nucleus and second, times a power of the neutrino's energy.
double capture_moment(double q_value, double temperature, double mu_e, int power = 0) {
  return integral(
      [&](double energy) {
        return std::pow(energy, power) * capture_spectrum(energy, q_value, temperature, mu_e);
      },
      0, std::max(mu_e + q_value, 0.0) + 25 * temperature);
}

double capture_q_value(int protons, int nucleons) {
  return constants::proton_mass - constants::neutron_mass +
         nuclear::measured_binding(protons - 1, nucleons) -
         nuclear::measured_binding(protons, nucleons);
}

TEST(NuclearCapture, HasTheRateAndMeanEnergyOfTheFit) {
  EXPECT_NEAR(capture_moment(-10, 1, 20), 903.7, 0.05);
  EXPECT_NEAR(capture_moment(-10, 1, 20, 1) / capture_moment(-10, 1, 20), 7.046, 5e-4);
}

TEST(NuclearCapture, FollowsTheShellModelWithItsOwnMasses) {
  if (data_file("").empty()) {
    GTEST_SKIP() << no_data;
  }
  std::map<double, std::array<double, 2>> sums;  // By density: squares and their count.
  for (const auto& row : number_table(data_file("nuclei/electron_capture.csv"))) {
    const double q_value = capture_q_value(static_cast<int>(row[1]), static_cast<int>(row[0]));
    EXPECT_NEAR(q_value, row[2], 0.011);
    sums[row[3]][0] += std::pow(std::log10(capture_moment(q_value, row[4], row[5]) / row[6]), 2);
    ++sums[row[3]][1];
  }
  ASSERT_FALSE(sums.empty());
  for (const auto& [log_density, sum] : sums) {
    EXPECT_NEAR(std::sqrt(sum[0] / sum[1]), 0.5, 0.13) << log_density;
  }
}

// Q falls smoothly along an isobar of odd A, but for the shells.
TEST(NuclearCapture, HasNoStepInQWhereMeasuredMassesEnd) {
  for (int nucleons = 61; nucleons < 100; nucleons += 2) {
    for (int protons = nucleons * 3 / 10; protons < nucleons * 9 / 20; ++protons) {
      EXPECT_NEAR(capture_q_value(protons + 1, nucleons) - capture_q_value(protons, nucleons), 2, 3)
          << protons << " " << nucleons;
    }
  }
}

TEST(NuclearCapture, SumsOverTheNucleiOfTheEquationOfState) {
  WeakPhysics physics;
  physics.has_ensemble_capture = true;
  const EnergyGrid grid(energy_faces(EnergySpacing::uniform, 0, 80, 320));
  const BuiltinRates model({grid, 1, only(&Interactions::beta)}, physics);
  for (const EosPoint& point : {EosPoint{1e10, 0.7, 0.43}, {1e11, 1.0, 0.39}, {1e12, 1.5, 0.33}}) {
    MatterState matter =
        EosModel({point.temperature}).states(point.density, point.electron_fraction)[0].matter;
    const CaptureEnsemble ensemble = capture_ensemble(matter);
    // The EOS's mean also counts nuclei below A = 10, which abound in the last state.
    EXPECT_NEAR(ensemble.mass_number / matter.a_heavy, 1, point.density < 1e12 ? 0.025 : 0.3);
    EXPECT_NEAR(ensemble.charge / ensemble.mass_number, matter.z_heavy / matter.a_heavy, 0.0015);
    double captures = 0;
    for (std::size_t place = 0; place < ensemble.nuclei.size(); ++place) {
      captures += ensemble.nuclei[place] *
                  capture_moment(CaptureEnsemble::least_q_value +
                                     CaptureEnsemble::spacing * static_cast<double>(place),
                                 point.temperature, matter.mu_e);
    }
    matter.x_n = matter.x_p = 0;
    EXPECT_NEAR(rate_moment(grid, model.rates(matter).emission, 0, 0) / captures, 1, 0.002);
  }
}

}  // namespace
}  // namespace nuboltz::test
