#include <helpers/checks.hpp>
#include <helpers/random_cell.hpp>
#include <nuboltz/collision/full_system.hpp>
#include <nuboltz/collision/reduced_system.hpp>

namespace nuboltz::test {
namespace {

/// A column of the Jacobian at the guess, by central differences.
std::vector<double> differenced_column(CellSystem& system, Index column) {
  constexpr double step = 1e-5;
  std::array<std::vector<double>, 2> residuals;
  for (const Index side : {lower_side, upper_side}) {
    std::vector<double> unknowns(system.size());
    system.guess(unknowns.data());
    unknowns[column] += side == upper_side ? step : -step;
    residuals[side].resize(system.size());
    EXPECT_TRUE(system.evaluate(unknowns.data(), residuals[side].data()));
  }
  std::ranges::transform(residuals[1], residuals[0], residuals[0].begin(),
                         [](double ahead, double behind) { return (ahead - behind) / (2 * step); });
  return residuals[0];
}

/// The largest difference of product, blocks and diagonal from finite differences, relative to the
/// largest entry.
double jacobian_error(CellSystem& system) {
  std::vector<std::vector<double>> columns;
  double largest = 0;
  for (Index column = 0; column < system.size(); ++column) {
    columns.push_back(differenced_column(system, column));
    largest = worse(largest, columns.back()[column]);
  }
  std::vector<double> vector(system.size());
  std::vector<double> result(system.size());
  system.guess(vector.data());
  system.evaluate(vector.data(), result.data());
  system.linearise();
  std::vector<double> diagonal(system.size());
  system.diagonal(diagonal.data());

  double error = 0;
  for (const CellSystem::Block& block : system.blocks()) {
    const Index order = system.order(block);
    std::vector<double> entries(order * order);
    system.assemble(block, entries.data());
    for (Index position = 0; position < order; ++position) {
      const Index column = system.unknown(block, position);
      std::ranges::fill(vector, 0);
      vector[column] = 1;
      system.multiply(vector.data(), result.data());
      error = worse(error, largest_difference(result, columns[column]));
      std::ranges::fill(result, 0);
      for (Index row = 0; row < order; ++row) {
        result[system.unknown(block, row)] = entries[position * order + row];
      }
      error = worse(error, largest_difference(result, columns[column]));
      error = worse(error, diagonal[column] - columns[column][column]);
    }
  }
  return error / largest;
}

TEST(Jacobians, MatchFiniteDifferences) {
  double worst = 0;
  for (const CellRecipe& recipe : {CellRecipe{1},
                                   {2, {false, false, true, true, true}, 4, 3, 3, 2},
                                   {4, {.beta = false}, 3, 6, 1, 3}}) {
    const RandomCell cell(recipe);
    CellEquation equation(cell.model, cell.momentum);
    for (const Choice<CollisionMode>& mode : collision_mode_choices()) {
      for (const double depth : {1e-6, 1.0, 1e6}) {
        equation.set(cell.problem(depth), mode.value, Anisotropy::as_given);
        ReducedSystem reduced(equation);
        FullSystem full(equation, mode.value);
        worst = worse(worse(worst, jacobian_error(reduced)), jacobian_error(full));
        ASSERT_LT(worst, 1e-7) << "seed " << recipe.seed << ", " << mode.name << ", kappa dt "
                               << depth;
      }
    }
  }
  std::cout << "largest relative difference " << worst << "\n";
}

}  // namespace
}  // namespace nuboltz::test
