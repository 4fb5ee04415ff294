#include <helpers/checks.hpp>
#include <helpers/programs.hpp>
#include <nuboltz/support/faces.hpp>

namespace nuboltz::test {
namespace {

double black_hole_lapse(double radius) { return (2 * radius - 3.62) / (2 * radius + 3.62); }

TEST(Schwarzschild, EnergyOfARisingBeamFallsAsOneOverTheLapse) {
  const FinishedRun run(shipped_options("schwarzschild_redshift") + "-ts_max_time 100");
  const Faces radii = run["/mesh/x1_faces"];
  const Index source = locate(radii, 5.9915);
  const double emitted = run["/momentum/energy"][locate(run["/momentum/energy_faces"], 20)];
  const double at_infinity = emitted * black_hole_lapse(midpoint(radii, source));
  const std::vector<double> mean_energy = run["/radiation/mean_energy"];
  double worst = 0;
  // The source cell is left out: it holds both the source and what has left it.
  for (Index cell = source + 1; cell < cell_count(radii); ++cell) {
    worst =
        worse(worst, mean_energy[cell] * black_hole_lapse(midpoint(radii, cell)) / at_infinity - 1);
  }
  std::cout << "largest error of the mean energy " << worst << "\n";
  EXPECT_LT(mean_energy.back(), 0.6 * emitted);
  EXPECT_LT(worst, 0.02);
}

}  // namespace
}  // namespace nuboltz::test
