#include <helpers/checks.hpp>
#include <helpers/random.hpp>
#include <nuboltz/collision/cell_solver.hpp>
#include <nuboltz/petsc/scoped_options.hpp>

namespace nuboltz::test {
namespace {

/// A moving cell with random rates, among them blocked scattering between all its groups.
struct RandomCell {
  static constexpr Index groups = 5;

  RandomCell(Index seed, Index degree, bool is_coupled)
      : random(seed),
        grid(random.directions(4, 4)),
        basis(grid, degree),
        shape{grid.size(), groups},
        inertia(random.values(grid.size(), 0.8, 1.3)),
        initial(random.values(shape.size(), 0, 1)),
        rates{random.values(groups, 0, 0.1), random.values(groups, 0.1, 0.2), {}, {}} {
    Coupling scattering{0, groups, {}, {}};
    for (Index order = 0; order <= degree; ++order) {
      const double size = order == 0 ? 1 : 0.05;
      std::ranges::copy(random.values(groups, size / 2, size), std::back_inserter(rates.elastic));
      std::ranges::copy(random.values(groups * groups, size / 2, size),
                        std::back_inserter(scattering.gain));
    }
    if (!is_coupled) {
      return;
    }
    for (Index entry = 0; entry < std::ssize(scattering.gain); ++entry) {
      const Index row = entry % groups;
      const Index column = entry / groups % groups;
      const double reverse = scattering.gain[entry + (row - column) * (groups - 1)];
      scattering.blocking.push_back(reverse - scattering.gain[entry]);
      rates.absorption[row] += entry < groups * groups ? reverse : 0;
    }
    rates.couplings = {scattering};
  }

  [[nodiscard]] CellProblem problem(double path) const {
    return {&rates, inertia.data(), path, initial.data()};
  }

  [[nodiscard]] std::vector<double> solved(const std::string& options, double path,
                                           CellReport& report) const {
    const ScopedOptions given(options);
    std::vector<double> f(shape.size());
    report = CellSolver(basis, shape, true).solve(problem(path), f.data());
    EXPECT_TRUE(report.solve.converged) << options << " at " << path;
    return f;
  }

  Random random;
  DirectionGrid grid;
  AngularBasis basis;
  BinShape shape;
  std::vector<double> inertia;
  std::vector<double> initial;
  CellRates rates;
};

TEST(CellSolver, ClosedFormIsTheSnesResult) {
  const RandomCell cell(1, 0, false);
  for (const double path : {1e-6, 1.0, 1e6}) {
    std::vector<double> f(cell.shape.size());
    ClosedForm(cell.basis, cell.shape).solve(cell.problem(path), f.data());
    CellReport report;
    EXPECT_LT(largest_difference(f, cell.solved("", path, report)), 1e-12);
  }
}

TEST(CellSolver, ResultIsABackwardEulerStep) {
  const RandomCell cell(2, 2, true);
  CellReport report;
  std::vector<double> f = cell.solved("", 3, report);
  std::vector<double> change(f.size());
  CellSolver(cell.basis, cell.shape, true)
      .explicit_rate({&cell.rates, cell.inertia.data(), 3, f.data()}, change.data());
  std::ranges::transform(f, change, f.begin(), std::minus());
  EXPECT_LT(largest_difference(f, cell.initial), 1e-10);
}

TEST(CellSolver, JacobiFallsBackToLuWhereItIsStiff) {
  const RandomCell cell(3, 1, true);
  for (const double path : {1e-3, 1e6}) {
    CellReport report;
    const std::vector<double> newton = cell.solved("", path, report);
    EXPECT_LT(largest_difference(cell.solved("-pc_type jacobi", path, report), newton), 1e-9);
    EXPECT_EQ(report.fell_back, path > 1);
  }
}

TEST(ReducedJacobian, MatchesFiniteDifferences) {
  RandomCell cell(4, 2, true);
  ReducedSystem system(cell.basis, cell.shape);
  system.set_problem(cell.problem(10));
  std::vector<double> unknowns(system.size());
  system.guess(unknowns.data());
  const std::vector<double> direction = cell.random.values(system.size(), -1, 1);
  const auto residual_at = [&](double distance) {
    std::vector<double> values = unknowns;
    for (Index entry = 0; entry < system.size(); ++entry) {
      values[entry] += distance * direction[entry];
    }
    std::vector<double> residual(system.size());
    EXPECT_TRUE(system.evaluate(values.data(), residual.data()));
    return residual;
  };
  std::vector<double> slope = residual_at(1e-5);
  std::ranges::transform(slope, residual_at(-1e-5), slope.begin(),
                         [](double ahead, double behind) { return (ahead - behind) / 2e-5; });
  std::vector<double> product = residual_at(0);
  ReducedJacobian jacobian(system);
  jacobian.linearise();
  jacobian.multiply(direction.data(), product.data());
  EXPECT_LT(largest_difference(product, slope), 1e-8);
}

}  // namespace
}  // namespace nuboltz::test
