#include <helpers/checks.hpp>
#include <helpers/profiles.hpp>
#include <helpers/verification.hpp>
#include <nuboltz/support/faces.hpp>

namespace nuboltz::test {
namespace {

// The stationary r^2 H outside a sphere with an equilibrium f of 1, from an independent two-moment
// solver with 400 to 800 cells per radius. Its last doubling moved them by at most 0.15%.
TEST(TwoMoments, HomogeneousSphereMeetsAnotherSolver) {
  constexpr std::array closures{"minerbo", "wilson", "kershaw", "levermore"};
  for (const auto& [opacity, expected] :
       {std::pair{1, std::array{0.1668, 0.1662, 0.1579, 0.1637}},
        std::pair{4, std::array{0.2277, 0.2182, 0.2130, 0.2227}},
        std::pair{10, std::array{0.2389, 0.2251, 0.2234, 0.2338}}}) {
    for (std::size_t closure = 0; closure < closures.size(); ++closure) {
      const GreyMoments result(FinishedRun(
          text(shipped_options("homogeneous_sphere"), "-transport m1 -closure ", closures[closure],
               " -sphere_opacity ", opacity, " -mesh_cells 900 -mesh_upper 3 -steady_state")));
      const Index cell = locate(result.faces, 2);
      expect_below(
          text("M1, homogeneous sphere, kappa = ", opacity, ", ", closures[closure], ": flux"),
          result.flux[cell] * std::pow(midpoint(result.faces, cell), 2) / expected[closure] - 1,
          0.001);
    }
  }
}

TEST(TwoMoments, WithBoltzmannsClosureHaveItsLuminosity) {
  for (const auto& [name, options] :
       {std::pair{"curved_sphere", "-curved_energy_power 2 -curved_opacity 10 "},
        std::pair{"hot_star", "-star_surface_width 0.025 "}, std::pair{"post_bounce", ""}}) {
    const std::string stationary = text(shipped_options(name), options, "-steady_state ");
    const FinishedRun boltzmann(stationary);
    const std::vector<double> expected = boltzmann["/radiation/luminosity"];
    const std::vector<double> closed =
        FinishedRun(stationary + "-transport m1 -closure_file " +
                    boltzmann.file("final.h5"))["/radiation/luminosity"];
    const std::size_t species = expected.size() / cell_count(boltzmann["/mesh/x1_faces"]);
    double worst = 0;
    for (std::size_t entry = expected.size() - species; entry < expected.size(); ++entry) {
      worst = worse(worst, closed[entry] / expected[entry] - 1);
    }
    expect_below(text("M1 with Boltzmann's closure, ", name, ": luminosity"), worst, 0.006);
  }
}

// The two beams have momenta at +-pi/8, whose sum lies along x.
TEST(TwoMoments, MergeCrossingBeams) {
  const PaperRun run("crossing_beams", "-mesh_cells 64,64", "-transport m1", "_m1");
  const Faces heights = run["/mesh/x2_faces"];
  const std::vector<double> mean = of_species(run["/radiation/spectral_moments"], 0, 4);
  const Index cells = cell_count(heights);
  double middle = 0;
  double all = 0;
  for (Index row = 0; row < cells; ++row) {
    const double at_far_wall = mean[(row + 1) * cells - 1];
    all += at_far_wall;
    middle += std::abs(midpoint(heights, row)) < 0.15 ? at_far_wall : 0;
  }
  expect_above("M1, crossing beams: share that leaves between the true beams", middle / all, 0.55);
}

// Where the field lies on its bound, the limiter must act.
TEST(TwoMoments, FermiDiracClosureKeepsPaulisBounds) {
  for (const auto& [name, options, is_limited] :
       {std::tuple{"homogeneous_sphere", "-sphere_opacity 10", true},
        std::tuple{"curved_sphere", "-mesh_cells 56 -ts_max_time 30", false},
        std::tuple{"packet_sphere", "-mesh_cells 128", true},
        std::tuple{"hot_star", "-ts_max_steps 200", true}}) {
    const std::string start = text(shipped_options(name), options, " -transport m1 -closure ");
    const FinishedRun fermions(start + "fermi_dirac");
    expect_below(text("M1, fermi_dirac, ", name, ": farthest beyond its bounds"),
                 fermions.summary({"m1", "largest_violation"}), 1e-12);
    EXPECT_LT(
        bound_violation(std::array{fermions.summary({"least_f"}), fermions.summary({"largest_f"})}),
        1e-14)
        << name;
    EXPECT_EQ(fermions.summary({"m1", "unrealisable"}), 0) << name;
    EXPECT_EQ(fermions.summary({"m1", "limited"}) > 0, is_limited) << name;
    EXPECT_GT(FinishedRun(start + "minerbo").summary({"m1", "beyond_pauli"}), 0) << name;
  }
}

}  // namespace
}  // namespace nuboltz::test
