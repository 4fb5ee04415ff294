#include <helpers/checks.hpp>
#include <helpers/random.hpp>
#include <nuboltz/iteration/anderson_snes.hpp>

namespace nuboltz::test {
namespace {

// On a linear problem the method is GMRES, which ends after as many steps as there are distinct
// eigenvalues. Unmixed, the slowest mode would take 2,000 iterations, and the fastest would
// diverge.
TEST(AndersonSnes, SolvesALinearProblemWithFewEigenvalues) {
  constexpr Index size = 30;
  constexpr std::array eigenvalues{0.01, 0.6, 2.5};
  const std::vector<double> root = Random(1).values(size, -1, 1);
  Index evaluations = 0;
  AndersonSnes snes(PETSC_COMM_SELF, size, "test_", [&](const double* unknowns, double* residual) {
    ++evaluations;
    for (Index entry = 0; entry < size; ++entry) {
      residual[entry] = eigenvalues[entry % 3] * (unknowns[entry] - root[entry]);
    }
  });
  petsc::check(VecSet(snes.unknowns(), 0));
  snes.solve([&](double norm) { return norm > 5e-12 && evaluations < 20; });
  EXPECT_LT(largest_difference(petsc::ReadEntries(snes.unknowns()).span(), root), 1e-9);
}

}  // namespace
}  // namespace nuboltz::test
