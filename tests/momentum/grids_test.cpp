#include <helpers/checks.hpp>
#include <helpers/random.hpp>
#include <nuboltz/momentum/angular_basis.hpp>
#include <nuboltz/momentum/moments.hpp>
#include <numeric>

namespace nuboltz::test {
namespace {

using constants::pi;

TEST(EnergyGrid, NulibSpacingHasThePapersGrowthFactor) {
  const Faces faces = energy_faces(EnergySpacing::nulib, 0, 300, 20);
  EXPECT_NEAR(faces[2], 4, 1e-12);
  EXPECT_NEAR((faces[10] - faces[9]) / (faces[9] - faces[8]), 1.19667, 1e-5);
  EXPECT_EQ(faces.back(), 300);
}

TEST(DirectionGrid, IsotropicFieldHasNoFluxAndAThirdAsPressure) {
  Random random(3);
  for (Index reference_axis = 0; reference_axis < 3; ++reference_axis) {
    const DirectionGrid grid = random.directions(5, 6, reference_axis);
    for (Index axis = 0; axis < 3; ++axis) {
      Vector3 moments{};
      for (Index bin = 0; bin < grid.size(); ++bin) {
        for (Index power = 0; power < 3; ++power) {
          moments[power] += grid.solid_angle(bin) * std::pow(grid.direction(bin)[axis], power);
        }
      }
      EXPECT_LT(largest_difference(moments, Vector3{4 * pi, 0, 4 * pi / 3}), 1e-13);
    }
  }
}

TEST(AngularBasis, IsOrthonormalAndNoLargerThanTheGrid) {
  Random random(4);
  for (const auto [theta_bins, phi_bins, degree, modes] :
       {std::array<Index, 4>{9, 1, 4, 5}, {3, 1, 6, 3}, {8, 9, 3, 16}, {2, 4, 9, 8}}) {
    const DirectionGrid grid = random.directions(theta_bins, phi_bins);
    const AngularBasis basis(grid, degree);
    ASSERT_EQ(basis.size(), modes);
    for (Index pair = 0; pair < modes * modes; ++pair) {
      const double* values = basis.values(pair / modes);
      EXPECT_NEAR(
          std::inner_product(values, values + grid.size(), basis.weights(pair % modes), 0.0),
          pair / modes == pair % modes ? 1 : 0, 1e-13);
    }
  }
}

TEST(Moments, OfAThermalGasAreTheTextbooks) {
  constexpr double temperature = 5;
  const MomentumGrid momentum{1, EnergyGrid(uniform_faces(0, 200, 2000)),
                              Random(5).directions(4, 1)};
  std::vector<double> f(momentum.shape().size());
  for_each_bin(momentum.shape(), [&](Index /*direction*/, Index group, Index bin) {
    f[bin] = 1 / (1 + std::exp(momentum.energy.energies()[group] / temperature));
  });
  const Moments moments = moments_of(momentum, f.data(), 0);
  const double energy_density = 7 * pi * pi / 240 * std::pow(temperature, 4) /
                                std::pow(constants::hbar_c, 3) * constants::erg_per_mev;
  EXPECT_NEAR(moments.energy_density / energy_density, 1, 1e-4);
  EXPECT_NEAR(moments.pressure[1][1] / energy_density, 1.0 / 3, 1e-4);
  EXPECT_NEAR(moments.mean_energy / temperature, 3.15137, 2e-4);
}

}  // namespace
}  // namespace nuboltz::test
