#pragma once

#include <helpers/random.hpp>
#include <nuboltz/collision/cell_solver.hpp>
#include <nuboltz/microphysics/rate_model.hpp>

namespace nuboltz::test {

struct CellRecipe {
  Index seed = 0;
  Interactions interactions{};
  Index species = 3;
  Index theta_bins = 5;
  Index phi_bins = 1;
  Index degree = 1;
};

/// A moving cell of random supernova matter with the built-in rates, and a random f. The species
/// count changes neither, and all heavy-lepton types start alike. Every third seed has only 0
/// and 1.
struct RandomCell {
  explicit RandomCell(const CellRecipe& recipe);

  /// The path over which the fastest rate acts so many times.
  [[nodiscard]] double path(double depth) const;
  [[nodiscard]] CellProblem problem(double depth) const {
    return {&rates, inertia.data(), path(depth), initial.data()};
  }

  /// Fails the test if the solve does.
  [[nodiscard]] std::vector<double> solved(double depth, const CollisionMethod& method = {},
                                           const std::string& options = "") const;

  [[nodiscard]] std::vector<double> equilibrium() const;

  /// The particles of a species that the Eulerian observer counts, and their fluid-frame energy.
  [[nodiscard]] double number(const std::vector<double>& f, Index species,
                              int energy_power = 0) const;

  Random random;
  MomentumGrid momentum;
  AngularModel model;
  MatterState matter;
  CellRates rates;
  std::vector<double> inertia;
  std::vector<double> initial;
};

}  // namespace nuboltz::test
