#include <gtest/gtest.h>

#include <helpers/checks.hpp>
#include <nuboltz/momentum/closed_moments.hpp>
#include <nuboltz/momentum/moment_projection.hpp>
#include <random>

namespace nuboltz::test {
namespace {

double eddington_factor_of(Closure kind, double ratio, double mean) {
  return ClosedMoments<double, 1>(kind, mean, {ratio}).eddington[0][0];
}

// The f of greatest entropy is exp(b cos) for a dilute gas, and a filled cone at the largest flux.
TEST(Closure, MeetsTheDistributionsThatItStandsFor) {
  for (const double b : {0.3, 1.0, 3.0, 10.0}) {
    const double ratio = 1 / std::tanh(b) - 1 / b;
    EXPECT_NEAR(eddington_factor_of(Closure::minerbo, ratio, 0.1), 1 - 2 * ratio / b, 0.01);
    EXPECT_NEAR(eddington_factor_of(Closure::fermi_dirac, ratio, 0), 1 - 2 * ratio / b, 0.01);
  }
  for (const double edge : {-0.8, 0.0, 0.7}) {
    EXPECT_NEAR(eddington_factor_of(Closure::fermi_dirac, (1 + edge) / 2, (1 - edge) / 2),
                (1 + edge + edge * edge) / 3, 1e-14);
  }
  // Levermore's is the boost of an isotropic field.
  for (const double speed : {0.2, 0.6, 0.95}) {
    const double square = speed * speed;
    EXPECT_NEAR(eddington_factor_of(Closure::levermore, 4 * speed / (3 + square), 0.1),
                (1 + 3 * square) / (3 + square), 1e-14);
  }
}

TEST(MomentRecovery, UndoesTheConservedMomentsAtAnySpeedAndAngle) {
  constexpr Index groups = 7;
  std::mt19937 engine(19);
  std::uniform_real_distribution<double> share(0, 1);
  std::normal_distribution<double> normal;
  const auto vector_of_length = [&](double length) {
    const Vector3 any{normal(engine), normal(engine), normal(engine)};
    const double factor = length / std::sqrt(dot(any, any));
    return Vector3{factor * any[0], factor * any[1], factor * any[2]};
  };
  for (Index trial = 0; trial < 500; ++trial) {
    const auto kind = static_cast<Closure>(trial % 5);
    const MomentFrame frame{
        {4, groups},
        {kind},
        vector_of_length((kind == Closure::fermi_dirac ? 0.3 : 0.6) * share(engine))};
    std::vector<double> comoving(4 * groups);
    for (Index group = 0; group < groups; ++group) {
      const double mean = comoving[group] = share(engine);
      for (Index row = 0;
           const double flux : vector_of_length(mean * largest_ratio(kind, mean) * share(engine))) {
        comoving[++row * groups + group] = flux;
      }
    }
    std::vector<double> conserved(comoving.size());
    std::vector<double> recovered(comoving.size());
    EXPECT_EQ(conserved_of_comoving(frame, comoving.data(), conserved.data()), 0);
    comoving_of_conserved(frame, conserved.data(), recovered.data());
    ASSERT_LT(largest_difference(recovered, comoving), 1e-8) << trial;
  }
}

}  // namespace
}  // namespace nuboltz::test
