#include <helpers/checks.hpp>
#include <helpers/random.hpp>
#include <nuboltz/collision/cell_solver.hpp>
#include <nuboltz/collision/kernel_compression.hpp>
#include <nuboltz/microphysics/elastic.hpp>
#include <nuboltz/petsc/quadrature.hpp>

namespace nuboltz::test {
namespace {

using constants::pi;

/// One group that scatters elastically with a kernel's Legendre series, in matter at rest.
struct Scatterer {
  Scatterer(Index theta_bins, Index phi_bins, const std::vector<double>& shape)
      : momentum{1, EnergyGrid({0, 1}),
                 DirectionGrid(uniform_faces(0, pi, theta_bins), uniform_faces(0, 2 * pi, phi_bins),
                               0)} {
    rates.elastic = shape;
  }

  [[nodiscard]] std::vector<double> change(const AngularModel& model,
                                           const std::vector<double>& f) const {
    std::vector<double> rate(f.size());
    CellSolver(model, momentum, {}, true)
        .explicit_rate({&rates, inertia.data(), 1, f.data()}, rate.data());
    return rate;
  }

  MomentumGrid momentum;
  CellRates rates = CellRates::transparent(1);
  std::vector<double> inertia = std::vector<double>(momentum.directions.size(), 1.0);
};

/// Unit vectors and their solid angles within a bin.
std::vector<std::pair<Vector3, double>> nodes_in(const DirectionGrid& grid, Index bin) {
  const Index ring = bin / grid.phi_bins();
  const Index sector = bin % grid.phi_bins();
  std::vector<std::pair<Vector3, double>> nodes;
  for (const auto [theta, height] :
       GaussRule(6).on(grid.theta_faces()[ring], grid.theta_faces()[ring + 1])) {
    for (const auto [phi, width] :
         GaussRule(8).on(grid.phi_faces()[sector], grid.phi_faces()[sector + 1])) {
      nodes.push_back(
          {{std::cos(theta), std::sin(theta) * std::cos(phi), std::sin(theta) * std::sin(phi)},
           std::sin(theta) * height * width / grid.solid_angle(bin)});
    }
  }
  return nodes;
}

TEST(KernelCompression, SeriesGivesTheBinMeansOfTheNuclearKernel) {
  const DirectionGrid grid = Random(1).directions(4, 4);
  const double peak = 1.48e-5 * std::pow(100, 2.0 / 3) * 80 * 80;
  const auto kernel = [&](double cosine) { return (1 + cosine) * std::exp(-peak * (1 - cosine)); };
  const std::vector<double> shape = nuclear_shape(100, 80, 20);
  const std::vector<DirectionMatrix> matrices = legendre_matrices(grid, 20);
  for (Index pair = 0; pair < grid.size() * grid.size(); pair += 7) {
    double mean = 0;
    for (const auto& [first, first_share] : nodes_in(grid, pair / grid.size())) {
      for (const auto& [second, second_share] : nodes_in(grid, pair % grid.size())) {
        mean += first_share * second_share * kernel(dot(first, second));
      }
    }
    double series = 0;
    for (std::size_t degree = 0; degree < shape.size(); ++degree) {
      series += shape[degree] * matrices[degree][pair];
    }
    EXPECT_NEAR(series, 2 * mean / integral(kernel, -1, 1), 1e-5);
  }
}

TEST(KernelCompression, MeetsItsToleranceWithFewModes) {
  const std::vector<double> shape = nuclear_shape(100, 60, 24);
  for (const auto& [theta_bins, phi_bins] : {std::pair{40, 1}, std::pair{10, 12}}) {
    const Scatterer cell(theta_bins, phi_bins, shape);
    const DirectionGrid& grid = cell.momentum.directions;
    const std::vector<double> f = Random(2).values(grid.size(), 0, 1);
    const std::vector<double> exact = cell.change(AngularModel(grid, 1, {shape}, 1e-12), f);
    Index modes = 0;
    for (const double tolerance : {1e-1, 1e-2, 1e-3}) {
      const AngularModel model(grid, 1, {shape}, tolerance);
      EXPECT_LT(largest_difference(cell.change(model, f), exact), tolerance);
      EXPECT_GT(model.basis().size(), std::exchange(modes, model.basis().size()));
    }
    EXPECT_LT(modes, grid.size() / 3);
  }
}

/// The rate at which a harmonic decays, over the exact Phi_0 - Phi_l.
double relative_decay(const Scatterer& cell, const AngularModel& model, Index degree, Index order) {
  const std::vector<double> harmonic = mean_harmonic(cell.momentum.directions, degree, order);
  const std::vector<double> rate = cell.change(model, harmonic);
  double overlap = 0;
  double square = 0;
  for (std::size_t bin = 0; bin < rate.size(); ++bin) {
    overlap -= model.basis().weights(0)[bin] * harmonic[bin] * rate[bin];
    square += model.basis().weights(0)[bin] * harmonic[bin] * harmonic[bin];
  }
  return overlap / square / (1 - cell.rates.elastic[degree]);
}

TEST(AngularModel, HarmonicsDecayAtTheirOwnRates) {
  const std::vector<double> shape = nuclear_shape(100, 100, 30);
  for (const auto& [phi_bins, order] : {std::pair{1, 0}, std::pair{24, 2}}) {
    const Scatterer cell(16, phi_bins, shape);
    const DirectionGrid& grid = cell.momentum.directions;
    const AngularModel exact(grid, 1, {shape}, 1e-3);
    for (Index degree = 2; degree <= 4; ++degree) {
      EXPECT_NEAR(relative_decay(cell, AngularModel(grid, 4), degree, order), 1, 1e-3);
      EXPECT_NEAR(relative_decay(cell, exact, degree, order), 1, 0.02);
      EXPECT_NEAR(relative_decay(cell, AngularModel(grid, 1), degree, order),
                  1 / (1 - shape[degree]), 1e-3);
    }
    for (const AngularModel& model : {AngularModel(grid, 0), AngularModel(grid, 1), exact}) {
      EXPECT_NEAR(relative_decay(cell, model, 1, 0), 1, 5e-3);
    }
  }
}

TEST(AngularModel, ScatteredBeamStaysPositiveAndKeepsItsTransportOpacity) {
  const std::vector<double> shape = nuclear_shape(100, 150, 40);
  const Scatterer cell(12, 1, shape);
  const DirectionGrid& grid = cell.momentum.directions;
  std::vector<double> beam(12);
  beam[0] = 1;
  for (const AngularModel& model :
       {AngularModel(grid, 1), AngularModel(grid, 3), AngularModel(grid, 1, {shape}, 1e-2)}) {
    std::vector<double> f(12);
    const CellReport report =
        CellSolver(model, cell.momentum, {}, true)
            .solve({&cell.rates, cell.inertia.data(), 2, beam.data()}, f.data());
    EXPECT_TRUE(report.was_blended || model.is_compressed());
    EXPECT_LT(bound_violation(f), 1e-15);
    const auto moment = [&](Index mode) {
      return dot(f.data(), model.basis().weights(mode), 12) / model.basis().weights(mode)[0];
    };
    EXPECT_NEAR(moment(0), 1, 1e-14);
    EXPECT_NEAR(moment(1), 1 / (1 + 2 * (1 - shape[1])), model.is_compressed() ? 5e-3 : 1e-13);
  }
}

}  // namespace
}  // namespace nuboltz::test
