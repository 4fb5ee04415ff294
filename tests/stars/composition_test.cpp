#include <helpers/builtin_envelope.hpp>
#include <helpers/checks.hpp>
#include <helpers/number_table.hpp>
#include <nuboltz/fluid/outer_layers.hpp>
#include <nuboltz/stars/composition.hpp>

namespace nuboltz::test {
namespace {

double ions_per_baryon(const Fuel& fuel) {
  return fuel[0] / 4 + fuel[1] / 16 + fuel[2] / 28 + (1 - total_of(fuel)) / 56;
}

TEST(Composition, KeepsTheIonsOfIsotopesOrOfAMeanMassNumber) {
  const Scratch scratch;
  for (const char* header :
       {"radius_cm,C12,Ne20,S32,Fe56", "# r [cm]  X(c12) X(ne20) X(s32) X(fe56)"}) {
    const Composition star(
        scratch.write("isotopes", text(header, "\n3e8, 0.5, 0.5, 0, 0\n1e8, 0, 0, 0.25, 0.75\n")));
    EXPECT_NEAR(ions_per_baryon(star.at(500)), 0.25 / 32 + 0.75 / 56, 1e-15);
    EXPECT_NEAR(ions_per_baryon(star.at(3000)), 0.5 / 12 + 0.5 / 20, 1e-15);
  }
  const Composition mean(scratch.write("mean", "r_km abar\n10 20\n20 1.3\n"));
  EXPECT_NEAR(ions_per_baryon(mean.at(10)), 1.0 / 20, 1e-15);
  EXPECT_EQ(mean.at(20), (Fuel{1, 0, 0}));
}

TEST(Composition, RefusesWhatItCannotTrust) {
  const Scratch scratch;
  for (const auto& [contents, words] :
       {std::pair{"r_km rho\n1 2\n2 3\n", "isotopes such as o16"},
        {"radius o16\n1 1\n2 1\n", "with its unit"},
        {"r_km o16 si28\n1 0.5 0.5\n2 0.9 0.9\n", "line 3: the mass fractions add up to 1.8"},
        {"r_km o16\n1 0.5\n2 nan\n", "line 3"},
        {"r_km o16 o16\n1 0.5 0\n2 0.5 0\n", "appears twice"}}) {
    const std::string path = scratch.write("bad", contents);
    EXPECT_TRUE(is_refused([&] { Composition{path}; }, words));
  }
}

TEST(Composition, GivesThePressureOfAProgenitorsOuterLayers) {
  if (data_file("").empty()) {
    GTEST_SKIP() << no_data;
  }
  const std::string path = data_file("progenitors/z9.6_composition.csv");
  const Composition composition(path);
  const auto published = number_table(path);
  const auto zones = number_table(data_file("progenitors/z9.6.txt"));
  ASSERT_EQ(zones.size(), 450);
  std::array<double, 2> worst{};  // Of the iron core, which is the table's, and of the layers.
  for (std::size_t zone = 0; zone < zones.size(); ++zone) {
    const EosPoint point{zones[zone][1], zones[zone][2], zones[zone][3]};
    const Fuel fuel = surviving_fuel(composition.at(zones[zone][0]), point.temperature);
    double& own = worst[total_of(fuel) > 0 ? 1 : 0];
    own = worse(own, builtin_envelope().with(fuel).at(point).pressure / published[zone][1] - 1);
  }
  EXPECT_LT(worst[0], 0.011);
  EXPECT_LT(worst[1], 0.009);
}

}  // namespace
}  // namespace nuboltz::test
