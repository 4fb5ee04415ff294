#include <helpers/checks.hpp>
#include <helpers/random_cell.hpp>
#include <nuboltz/momentum/species.hpp>
#include <nuboltz/petsc/scoped_options.hpp>

namespace nuboltz::test {
namespace {

constexpr Interactions only_scattering{.beta = false, .pair = false, .bremsstrahlung = false};
constexpr Interactions only_inelastic{false, false, true, false, false};
constexpr Interactions only_pairs{false, false, false, true, true};
constexpr Interactions no_beta{.beta = false};

constexpr std::array usual_depths{1e-6, 1e-3, 1.0, 1e2, 1e4, 1e6};

/// NUBOLTZ_TEST_SEEDS asks for a longer search.
Index seed_count() {
  const char* given = std::getenv("NUBOLTZ_TEST_SEEDS");
  return given != nullptr ? std::stol(given) : 8;
}

/// Calls check(cell, depth). The seeds go through several grids and Legendre orders.
template <class Depths, class Check>
void for_each_cell(const Interactions& interactions, const Depths& depths, const Check& check) {
  for (Index seed = 0; seed < seed_count(); ++seed) {
    const bool has_azimuth = seed % 4 == 3;
    const RandomCell cell({seed, interactions, 3, has_azimuth ? 3 : 5, has_azimuth ? 3 : 1,
                           std::array{1, 1, 2, 1, 0, 3, 1}[seed % 7]});
    for (const double depth : depths) {
      SCOPED_TRACE(text("seed ", seed, ", kappa dt ", depth));
      check(cell, depth);
    }
  }
}

template <class Check>
void for_each_mode(const Check& check) {
  for (const Choice<CollisionMode>& mode : collision_mode_choices()) {
    SCOPED_TRACE(mode.name);
    check(mode.value);
  }
}

/// The collision integrals of one bin, as sums over all others. The cosine between two bins is that
/// of their stretched directions, or for pairs, if asked, its exact mean.
double collision_integral(const RandomCell& cell, const std::vector<double>& f, Index direction,
                          Index group, bool has_mean_cosines) {
  const DirectionGrid& directions = cell.momentum.directions;
  const CellRates& rates = cell.rates;
  const Index groups = rates.groups();
  const double own = f[direction * groups + group];
  double sum = rates.emission[group] - rates.absorption[group] * own;
  for (Index other = 0; other < directions.size(); ++other) {
    const double share = directions.solid_angle(other) / (4 * constants::pi);
    const double dipole = 3 * dot(directions.direction(direction), directions.direction(other));
    double mean_dipole = 0;
    for (Index axis = 0; axis < 3; ++axis) {
      mean_dipole += 3 * directions.direction(direction)[axis] * directions.direction(other)[axis] /
                     std::pow(directions.scale(axis), 2);
    }
    sum +=
        share *
        (rates.elastic[group] + dipole * (rates.elastic[group] - rates.elastic_damping(1, group))) *
        (f[other * groups + group] - own);
    for (const Kernel& kernel : rates.kernels) {
      for (Index bin = 0; kernel.species == group / kernel.bins && bin < kernel.bins; ++bin) {
        const auto at_angle = [&](const std::vector<double>& series) {
          return series[kernel.entry(0, bin, group % kernel.bins)] +
                 (has_mean_cosines && kernel.kind == Kernel::Kind::pair ? mean_dipole : dipole) *
                     series[kernel.entry(1, bin, group % kernel.bins)];
        };
        const double partner = f[other * groups + kernel.partner * kernel.bins + bin];
        const double giving = kernel.kind == Kernel::Kind::scattering ? partner : 1 - partner;
        sum += share * (at_angle(kernel.gain) * giving * (1 - own) -
                        at_angle(kernel.loss) * (1 - giving) * own);
      }
    }
  }
  return sum;
}

TEST(CellSolver, TakesABackwardEulerStepOfTheCollisionIntegrals) {
  for (const Interactions& interactions : {Interactions{}, only_inelastic, only_pairs}) {
    const RandomCell cell({2, interactions});
    constexpr double depth = 0.1;  // In a stiffer step the pairs' remainder is slowed.
    const std::vector<double> f = cell.solved(depth);
    std::vector<double> rate(f.size());
    CellSolver(cell.model, cell.momentum, {}, true)
        .explicit_rate({&cell.rates, cell.inertia.data(), cell.path(depth), f.data()}, rate.data());
    const Index groups = cell.momentum.groups();
    const auto change = [&](const std::vector<double>& at, Index bin, bool has_mean_cosines) {
      return cell.path(depth) *
             collision_integral(cell, at, bin / groups, bin % groups, has_mean_cosines) /
             cell.inertia[bin / groups];
    };
    // The pairs' remainder is added to the implicit solution, which taking it away again finds.
    std::vector<double> implicit = f;
    for (int round = 0; round < 12; ++round) {
      const std::vector<double> last = implicit;
      for (Index bin = 0; bin < std::ssize(f); ++bin) {
        implicit[bin] = f[bin] - change(last, bin, true) + change(last, bin, false);
      }
    }
    for (Index bin = 0; bin < std::ssize(f); ++bin) {
      ASSERT_NEAR(f[bin] - cell.initial[bin], change(implicit, bin, true), 1e-10);
      ASSERT_NEAR(rate[bin], change(f, bin, true), 1e-13);
    }
  }
}

TEST(CellSolver, GivesAnExplicitRateInProportionToThePath) {
  for_each_cell(only_pairs, std::array{1e6}, [](const RandomCell& cell, double depth) {
    CellSolver solver(cell.model, cell.momentum, {}, true);
    std::vector<double> mild(cell.initial.size());
    std::vector<double> stiff(mild);
    solver.explicit_rate(cell.problem(1), mild.data());
    solver.explicit_rate(cell.problem(depth), stiff.data());
    for (std::size_t bin = 0; bin < mild.size(); ++bin) {
      ASSERT_NEAR(stiff[bin] / depth, mild[bin], 1e-13);
    }
  });
}

class Processes : public testing::TestWithParam<Interactions> {};

TEST_P(Processes, AllMethodsAgree) {
  double worst = 0;
  for_each_cell(GetParam(), usual_depths, [&](const RandomCell& cell, double depth) {
    for_each_mode([&](CollisionMode mode) {
      const std::vector<double> usual = cell.solved(depth, {mode});
      for (const JacobianForm jacobian : {JacobianForm::low_rank, JacobianForm::full}) {
        for (const char* options : {"-snes_type newtonls", "-pc_type jacobi"}) {
          const double difference =
              largest_difference(cell.solved(depth, {mode, jacobian}, options), usual);
          EXPECT_LT(difference, 1e-7)
              << options << (jacobian == JacobianForm::full ? ", full" : "");
          worst = worse(worst, difference);
        }
      }
    });
  });
  std::cout << "largest difference " << worst << "\n";
}

TEST_P(Processes, EquilibriumIsStationary) {
  double worst = 0;
  for_each_cell(GetParam(), usual_depths, [&](RandomCell cell, double depth) {
    cell.initial = cell.equilibrium();
    for_each_mode([&](CollisionMode mode) {
      worst = worse(worst, largest_difference(cell.solved(depth, {mode}), cell.initial));
      ASSERT_LT(worst, 1e-10);
    });
  });
  std::cout << "largest change " << worst << "\n";
}

TEST_P(Processes, FStaysWithinItsBoundsAtAnyStiffness) {
  double worst = 0;
  for_each_cell(GetParam(), std::array{1e-6, 1e-2, 1.0, 1e2, 1e4, 1e6, 1e8, 1e10},
                [&](const RandomCell& cell, double depth) {
                  for_each_mode([&](CollisionMode mode) {
                    for (const char* options : {"", "-pc_type jacobi"}) {
                      const double violation = bound_violation(cell.solved(depth, {mode}, options));
                      EXPECT_LT(violation, 2e-13);
                      worst = worse(worst, violation);
                    }
                  });
                });
  std::cout << "largest violation " << worst << "\n";
}

constexpr std::array process_names{"All", "NoBeta", "Inelastic", "Pairs"};

INSTANTIATE_TEST_SUITE_P(CellSolver, Processes,
                         testing::Values(Interactions{}, no_beta, only_inelastic, only_pairs),
                         [](const auto& info) { return process_names[info.index]; });

TEST(CellSolver, ScatteringConservesNumberAndPairsConserveLeptonNumber) {
  double worst = 0;
  for (const Interactions& interactions : {only_scattering, only_inelastic, no_beta, only_pairs}) {
    for_each_cell(interactions, usual_depths, [&](const RandomCell& cell, double depth) {
      for_each_mode([&](CollisionMode mode) {
        const std::vector<double> f = cell.solved(depth, {mode});
        const auto change = [&](Index species) {
          return cell.number(f, species) - cell.number(cell.initial, species);
        };
        const double error = interactions.pair
                                 ? change(0) - change(1)
                                 : worse(worse(std::abs(change(0)), change(1)), change(2));
        worst = worse(worst, error / cell.number(cell.initial, 0));
        ASSERT_LT(worst, 1e-12);
      });
    });
  }
  std::cout << "largest relative change " << worst << "\n";
}

TEST(CellSolver, ReachesEquilibrium) {
  double worst = 0;
  Index cells = 0;
  for (Index seed = 0; seed < 3 * seed_count(); ++seed) {
    RandomCell cell({seed});
    if (cell.matter.temperature < 3) {
      continue;  // Its slowest rate lies too many orders below the fastest.
    }
    for (int step = 0; step < 20; ++step) {
      cell.initial = cell.solved(1e10);
    }
    worst = worse(worst, largest_difference(cell.initial, cell.equilibrium()));
    ++cells;
  }
  std::cout << "largest difference " << worst << " in " << cells << " cells\n";
  EXPECT_GE(cells, 2);
  EXPECT_LT(worst, 1e-10);
}

TEST(CellSolver, EveryModeReachesEquilibrium) {
  for_each_mode([](CollisionMode mode) {
    RandomCell cell({1});
    for (int step = 0; step < 1500; ++step) {
      cell.initial = cell.solved(1e6, {mode});
    }
    EXPECT_LT(largest_difference(cell.initial, cell.equilibrium()), 1e-8);
  });
}

TEST(CellSolver, ModesApplyWhatTheyLeaveOut) {
  for (const Interactions& interactions : {only_inelastic, only_pairs}) {
    for_each_cell(interactions, std::array{1e-4}, [](const RandomCell& cell, double depth) {
      const std::vector<double> implicit = cell.solved(depth);
      const double change = largest_difference(implicit, cell.initial);
      EXPECT_GT(change, 1e-3 * depth);
      for_each_mode([&](CollisionMode mode) {
        EXPECT_LT(largest_difference(cell.solved(depth, {mode}), implicit), 10 * depth * change);
      });
    });
  }
}

TEST(CellSolver, BlendLeavesTheAnnihilationOfBeamsAlone) {
  const auto annihilated = [](const Interactions& interactions, bool is_blended) {
    RandomCell cell({2, interactions, 2, 12, 1, 2});
    std::ranges::fill(cell.initial, 0);
    std::fill_n(cell.initial.begin(), cell.momentum.groups(), 0.5);
    std::vector<double> f(cell.initial.size());
    const CellProblem problem{&cell.rates, cell.inertia.data(), 1e-2, cell.initial.data()};
    EXPECT_TRUE(
        CellSolver(cell.model, cell.momentum, {}, true).solve(problem, f.data()).was_blended ||
        !is_blended);
    return cell.number(cell.initial, 0) - cell.number(f, 0);
  };
  EXPECT_NEAR(annihilated({false, false, true, true, false}, true) /
                  annihilated({false, false, false, true, false}, false),
              1, 0.01);
}

TEST(CellSolver, JacobiFallsBackToLuOnlyWhereItIsStiff) {
  const RandomCell cell({1, only_inelastic});
  const ScopedOptions options("-pc_type jacobi");
  CellSolver solver(cell.model, cell.momentum, {}, true);
  std::vector<double> f(cell.initial.size());
  EXPECT_FALSE(solver.solve(cell.problem(1e-2), f.data()).fell_back);
  EXPECT_TRUE(solver.solve(cell.problem(1e6), f.data()).fell_back);
}

TEST(CellSolver, FailureLeavesFUntouched) {
  RandomCell cell({1});
  cell.rates.kernels[0].gain[0] = NAN;
  std::vector<double> f = cell.initial;
  EXPECT_FALSE(CellSolver(cell.model, cell.momentum, {}, true)
                   .solve(cell.problem(1), f.data())
                   .solve.converged);
  EXPECT_EQ(f, cell.initial);
}

/// Gives more species the rates of three, so that each heavy pair is the nu_x.
CellRates spread_over(Index count, const CellRates& three) {
  const Index bins = three.groups() / 3;
  const auto repeated = [&](const std::vector<double>& values) {
    std::vector<double> result;
    for (Index run = 0; run < std::ssize(values) / three.groups() * count; ++run) {
      std::copy_n(&values[(run / count * 3 + std::min<Index>(run % count, 2)) * bins], bins,
                  std::back_inserter(result));
    }
    return result;
  };
  CellRates rates{repeated(three.emission),
                  repeated(three.absorption),
                  repeated(three.equilibrium_f),
                  repeated(three.elastic),
                  {}};
  for (Kernel kernel : three.kernels) {
    for (const Index end = kernel.species < 2 ? kernel.species + 1 : count; kernel.species < end;
         ++kernel.species) {
      kernel.partner =
          kernel.kind == Kernel::Kind::pair ? antiparticle(kernel.species, count) : kernel.species;
      rates.kernels.push_back(kernel);
    }
  }
  return rates;
}

double total(const RandomCell& cell, double path, int energy_power) {
  const std::vector<double> f = cell.solved(path / cell.path(1));
  double sum = 0;
  for (Index species = 0; species < cell.momentum.species; ++species) {
    sum += multiplicity(species, cell.momentum.species) * cell.number(f, species, energy_power);
  }
  return sum;
}

TEST(CellSolver, ThreeFourAndSixSpeciesGiveTheSameTotals) {
  for (Index seed = 0; seed < seed_count(); ++seed) {
    const RandomCell three({seed});
    RandomCell four({.seed = seed, .species = 4});
    RandomCell six({.seed = seed, .species = 6});
    for (const double depth : usual_depths) {
      EXPECT_NEAR(total(six, three.path(depth), 1) / total(four, three.path(depth), 1), 1, 1e-10);
    }
    // Three species take the mean of the rates of heavy neutrinos and antineutrinos.
    four.rates = spread_over(4, three.rates);
    six.rates = spread_over(6, three.rates);
    for (const double depth : usual_depths) {
      for (const int power : {0, 1}) {
        const double expected = total(three, three.path(depth), power);
        EXPECT_NEAR(total(four, three.path(depth), power) / expected, 1, 1e-10);
        EXPECT_NEAR(total(six, three.path(depth), power) / expected, 1, 1e-10);
      }
    }
  }
}

}  // namespace
}  // namespace nuboltz::test
