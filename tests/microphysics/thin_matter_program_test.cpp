#include <helpers/checks.hpp>
#include <helpers/cores.hpp>
#include <helpers/profiles.hpp>
#include <nuboltz/microphysics/weak_physics.hpp>
#include <nuboltz/momentum/energy_grid.hpp>

namespace nuboltz::test {
namespace {

/// The power of annihilation [erg/(cm^3 s)] for an f [species][energy][theta], as a sum over all
/// pairs of bins: sigma v = 2 K G_F^2 eps eps' (1 - cos)^2 (Goodman, Dar & Nussinov 1987).
double annihilation_power(const double* f, const EnergyGrid& grid, const Faces& theta) {
  using constants::pi;
  const Index angles = cell_count(theta);
  // The integral of f eps^power (1, mu, mu^2) over the states.
  const auto moments = [&](Index species, int power) {
    Vector3 sums{};
    for (Index entry = 0; entry < grid.size() * angles; ++entry) {
      const Index bin = entry / angles;
      for (Index degree = 0; degree < 3; ++degree) {
        const auto next = static_cast<double>(degree + 1);
        sums[degree] += 2 * pi * constants::state_density *
                        f[species * grid.size() * angles + entry] * grid.weight(bin) *
                        std::pow(grid.energies()[bin], power) *
                        (std::pow(std::cos(theta[entry % angles]), next) -
                         std::pow(std::cos(theta[entry % angles + 1]), next)) /
                        next;
      }
    }
    return sums;
  };
  const auto contracted = [](const Vector3& left, const Vector3& right) {
    return left[0] * right[0] - 2 * left[1] * right[1] + left[2] * right[2] +
           (left[0] - left[2]) * (right[0] - right[2]) / 2;
  };
  const double mixing = WeakPhysics().sin2_weinberg;
  const auto power = [&](Index species, Index partner, double sign) {
    constexpr double coupling = 5.297e-44;  // G_F^2 [cm^2/MeV^2]
    return (1 + 4 * sign * mixing + 8 * mixing * mixing) / (3 * pi) * coupling *
           constants::light_speed * constants::erg_per_mev *
           (contracted(moments(species, 2), moments(partner, 1)) +
            contracted(moments(species, 1), moments(partner, 2)));
  };
  return power(0, 1, 1) + 2 * power(2, 2, -1);
}

TEST(ThinMatter, IsHeatedByPairsAsTheDirectSumSays) {
  const FinishedRun star("-problem hot_star -steady_state");
  const FinishedRun run("-initial_file " + star.file("final.h5") +
                        " -interactions pair -ts_max_steps 1");
  const std::vector<double> f = run["/radiation/f"];
  const std::vector<double> gain = run["/sources/energy_gain"];
  const std::vector<double> lapse = run["/spacetime/lapse"];
  const EnergyGrid grid(run["/momentum/energy_faces"]);
  const Faces theta = run["/momentum/theta_faces"];
  for (std::size_t cell = gain.size() - 20; cell < gain.size(); ++cell) {
    EXPECT_NEAR(gain[cell] / lapse[cell] /
                    annihilation_power(&f[cell * f.size() / gain.size()], grid, theta),
                1, 0.008)
        << cell;
  }
}

TEST(ThinMatter, LetsAntineutrinosThroughWhenCold) {
  const Scratch scratch;
  const FinishedRun run(
      profile_option(
          scratch,
          text(core_rows,
               "200 1e6 0.05 0.55\n2000 1e4 0.05 0.55\n2200 1e4 0.05 0.3\n2e4 1e3 0.05 0.3\n")) +
      "-mesh_cells 60 -mesh_first_width 2 -theta_bins 8 -energy_bins 12 -steady_state");
  for (Index species = 0; species < 3; ++species) {
    const std::vector<double> luminosity = of_species(run["/radiation/luminosity"], species, 3);
    EXPECT_NEAR(luminosity.back() / luminosity[22], 1, 3e-4) << species;
  }
}

// Chimera evolved this model without light clusters, and the file has its own composition.
TEST(FourColumns, GiveTheLuminositiesOfTheWholeProfile) {
  const std::string path = data_file("chimera/post_bounce_100ms.txt");
  if (path.empty()) {
    GTEST_SKIP() << no_data;
  }
  const Scratch scratch;
  ASSERT_EQ(
      in_shell(text("grep -v '#' '", path, "' | cut -d ' ' -f 1-4 > ", scratch.path("four.txt")))
          .exit_code,
      0);
  const std::string rest = " -steady_state -theta_bins 6 -energy_bins 12";
  const FinishedRun whole(text("-profile '", path, "'", rest));
  const FinishedRun four("-profile " + scratch.path("four.txt") + rest);
  for (const char* name : {"nu_e", "anti_nu_e", "nu_x"}) {
    EXPECT_NEAR(four.summary({"luminosity", name}) / whole.summary({"luminosity", name}), 1, 0.005)
        << name;
  }
}

}  // namespace
}  // namespace nuboltz::test
