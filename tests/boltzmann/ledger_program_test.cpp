#include <helpers/checks.hpp>
#include <helpers/programs.hpp>
#include <helpers/random.hpp>
#include <nuboltz/mesh/geometry.hpp>
#include <nuboltz/support/constants.hpp>

namespace nuboltz::test {
namespace {

const std::string coarse_core =
    "-problem post_bounce -mesh_cells 24 -energy_bins 8 -theta_bins 4 -ts_max_steps 30 ";

void expect_closed_ledger(const FinishedRun& run) {
  for (const char* total : {"number", "lepton_number", "energy"}) {
    EXPECT_NEAR(run.summary({"ledger", total, "relative_remainder"}), 0, 1e-13) << total;
  }
}

TEST(Ledger, ClosesWithCollisionsForEveryKindOfTableau) {
  for (const char* tableau : {"pdars", "l2", "ars443", "3"}) {
    SCOPED_TRACE(tableau);
    const FinishedRun run(text("-problem homogeneous_sphere -mesh_cells 24 -theta_bins 6 ",
                               "-ts_arkimex_type ", tableau));
    expect_closed_ledger(run);
    EXPECT_GT(run.summary({"ledger", "energy", "out_x1_upper"}), 0);
  }
  expect_closed_ledger(FinishedRun(coarse_core + "-ts_arkimex_type l2"));
}

TEST(Ledger, ClosesWithHeldSourcesAndInflow) {
  const FinishedRun beam(shipped_options("schwarzschild_redshift") +
                         "-mesh_cells 40 -ts_max_steps 60");
  expect_closed_ledger(beam);
  EXPECT_GT(beam.summary({"ledger", "number", "from_sources"}), 0);
  const FinishedRun shadow(shipped_options("shadow") + "-mesh_cells 20,10 -ts_max_steps 20", 2);
  expect_closed_ledger(shadow);
}

TEST(Ledger, CountsEveryNeutrinoOnAnyNumberOfRanks) {
  const FinishedRun alone(coarse_core);
  const FinishedRun shared(coarse_core, 3);
  expect_closed_ledger(shared);
  const auto number = [&](const char* species) {
    return alone.summary({"ledger", species, "number", "in_domain"});
  };
  EXPECT_NEAR(shared.summary({"ledger", "number", "in_domain"}) /
                  (number("nu_e") + number("anti_nu_e") + 4 * number("nu_x")),
              1, 1e-12);
  EXPECT_NEAR(shared.summary({"ledger", "lepton_number", "in_domain"}) /
                  (number("nu_e") - number("anti_nu_e")),
              1, 1e-12);
  for (const char* column : {"lepton_number_from_matter", "energy_out_energy_upper",
                             "energy_carried", "momentum_1_out_x1_upper", "number_remainder"}) {
    EXPECT_TRUE(contains(contents_of(alone.file("history.csv")), column));
  }
}

TEST(Ledger, HasTheContentOfTheSnapshot) {
  const FinishedRun run("-problem homogeneous_sphere -mesh_cells 16 -ts_max_steps 20");
  const std::vector<double> radii = run["/mesh/x1_faces"];
  const std::vector<double> density = run["/radiation/energy_density"];
  double energy = 0;
  for (std::size_t cell = 0; cell < density.size(); ++cell) {
    energy += density[cell] * 4 * constants::pi / 3 * 1e15 *
              (std::pow(radii[cell + 1], 3) - std::pow(radii[cell], 3));
  }
  EXPECT_NEAR(run.summary({"ledger", "energy", "in_domain"}) / energy, 1, 1e-12);
}

TEST(Ledger, WarnsOfAGridThatEndsTooLow) {
  EXPECT_TRUE(contains(FinishedRun(coarse_core + "-energy_max 60").printed(), "top energy bin"));
  EXPECT_FALSE(
      contains(FinishedRun(coarse_core + "-energy_bins 20 -energy_max 600").printed(), "Warning"));
}

TEST(Ledger, ReportsTheEnergyThatTheBinsCannotTake) {
  // The packet lies in the lowest bin, and cannot lose energy.
  const FinishedRun run(shipped_options("packet_slab") +
                        "-mesh_cells 32 -theta_bins 8 -energy_bins 2 -ts_max_time 10");
  expect_closed_ledger(run);
  EXPECT_LT(run.summary({"ledger", "energy", "carried"}), 0);
  EXPECT_TRUE(contains(run.printed(), "is carried"));
}

TEST(Bounds, HoldForRandomZerosAndOnesWithShocksAndOpaqueEdges) {
  const Scratch scratch;
  Random random(5);
  for (const Choice<Coordinates>& coordinates : coordinate_choices()) {
    for (Index dimension = 1; dimension <= 3; ++dimension) {
      SCOPED_TRACE(text(coordinates.name, " ", dimension, "D"));
      UserFile file{{{"coordinates", coordinates.name}}, {}};
      hdf5::Shape mesh;
      for (Index axis = 0; axis < dimension; ++axis) {
        const double end =
            is_angle(coordinates.value, axis) ? static_cast<double>(axis) * constants::pi : 10;
        file.datasets[text("/mesh/x", axis + 1, "_faces")] = row(random.faces(0, end, 10 - axis));
        mesh.insert(mesh.begin(), 10 - axis);
      }
      const auto either = [&](const hdf5::Shape& per_cell, double low, double high) {
        hdf5::Shape shape = mesh;
        shape.insert(shape.end(), per_cell.begin(), per_cell.end());
        Dataset dataset = filled(shape, 0);
        std::ranges::generate(dataset.values,
                              [&] { return random.between(0, 1) < 0.5 ? low : high; });
        return dataset;
      };
      file.datasets["/radiation/f"] = either({1, 4, 4, 4}, 0, 1);
      file.datasets["/opacity/equilibrium_f"] = either({1, 4}, 0, 1);
      file.datasets["/opacity/absorption"] = either({1, 4}, 0, 1e-4);
      file.datasets["/opacity/scattering"] = either({1, 4}, 0, 1);
      file.datasets["/spacetime/lapse"] = either({}, 0.7, 1);
      Dataset& velocity = file.datasets["/matter/velocity"] = either({3}, -0.3, 0.1);
      for (std::size_t entry = 0; entry < velocity.values.size() && dimension == 1; ++entry) {
        velocity.values[entry] *= entry % 3 == 0 ? 1 : 0;
      }
      file.write(scratch.path("random.h5"));
      const FinishedRun run("-ts_max_steps 12 -initial_file " + scratch.path("random.h5"), 2);
      EXPECT_GT(run.summary({"least_f"}), -1e-13);
      EXPECT_LT(run.summary({"largest_f"}), 1 + 1e-13);
      expect_closed_ledger(run);
    }
  }
}

}  // namespace
}  // namespace nuboltz::test
