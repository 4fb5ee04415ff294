#include <helpers/checks.hpp>
#include <helpers/verification.hpp>
#include <nuboltz/support/constants.hpp>
#include <nuboltz/support/faces.hpp>

namespace nuboltz::test {
namespace {

/// The f in the last column of cells, from bottom to top, in one of the 8 bins within the plane.
std::vector<double> leaving_f(const FinishedRun& run, Index azimuth) {
  const std::vector<double> f = run["/radiation/f"];
  const Index line = 24 * cell_count(run["/mesh/x1_faces"]);
  std::vector<double> column;
  for (Index end = line; end <= std::ssize(f); end += line) {
    column.push_back(f[end - 16 + azimuth]);
  }
  return column;
}

TEST(Shadow, IsDarkAndSharp) {
  const PaperRun run("shadow", "-mesh_cells 100,50");
  const Faces heights = run["/mesh/x2_faces"];
  const std::vector<double> f = leaving_f(run, 0);
  const double cell = heights[1] - heights[0];
  double worst = 0;
  for (Index row = 0; row < cell_count(heights); ++row) {
    const double height = std::abs(midpoint(heights, row));
    if (std::abs(height - 0.07) > cell && std::abs(height - 0.15) > cell) {
      worst = worse(worst, f[row] - (height > 0.07 && height < 0.15 ? 1 : 0));
    }
  }
  expect_below("Shadow: f at the far wall, a cell from any edge", worst, by_size(1e-9, 6e-14));
}

TEST(CrossingBeams, PassThroughEachOther) {
  const PaperRun run("crossing_beams", "-mesh_cells 64,64");
  const Faces heights = run["/mesh/x2_faces"];
  const double end = 1 - (heights[1] - heights[0]) / 2;
  double misplacement = 0;
  double loss = 0;
  for (const auto& [azimuth, sense] : {std::pair{0, 1}, std::pair{7, -1}}) {
    const std::vector<double> f = leaving_f(run, azimuth);
    double width = 0;
    double moment = 0;
    for (Index row = 0; row < cell_count(heights); ++row) {
      width += f[row] * (heights[row + 1] - heights[row]);
      moment += f[row] * (heights[row + 1] - heights[row]) * midpoint(heights, row);
    }
    misplacement =
        worse(misplacement, moment / width - sense * std::tan(constants::pi / 8) * (end - 0.5));
    loss = worse(loss, width / 0.1 - 1);
  }
  expect_below("Crossing beams: position at the far wall", misplacement, by_size(1.6e-4, 3e-6));
  expect_below("Crossing beams: flux at the far wall", loss, 3e-5);
}

}  // namespace
}  // namespace nuboltz::test
