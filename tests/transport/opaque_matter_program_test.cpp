#include <helpers/checks.hpp>
#include <helpers/cores.hpp>
#include <helpers/profiles.hpp>
#include <helpers/random.hpp>
#include <numeric>

namespace nuboltz::test {
namespace {

/// A row of cells of width 1 with one species that scatters, in geometric units.
struct ScatteringSlab {
  static constexpr Index angles = 4;
  Index cells;
  Faces energies;
  std::function<double(Index cell)> opacity;
  std::function<double(Index cell, Index bin)> f;
  std::function<Vector3(Index cell)> velocity = [](Index /*cell*/) { return Vector3{}; };

  /// The particles after the run, as [cell][energy bin], up to a factor.
  [[nodiscard]] std::vector<double> particles(const std::string& options) const {
    const Index bins = cell_count(energies);
    UserFile file{{{"coordinates", "cartesian"}},
                  {{"/mesh/x1_faces", row(uniform_faces(0, static_cast<double>(cells), cells))},
                   {"/momentum/energy_faces", row(energies)},
                   {"/matter/velocity", {{cells, 3}, {}}},
                   {"/opacity/scattering", {{cells, 1, bins}, {}}},
                   {"/radiation/f", {{cells, 1, bins, angles, angles}, {}}}}};
    for (Index cell = 0; cell < cells; ++cell) {
      std::ranges::copy(velocity(cell),
                        std::back_inserter(file.datasets["/matter/velocity"].values));
      for (Index bin = 0; bin < bins; ++bin) {
        file.datasets["/opacity/scattering"].values.push_back(opacity(cell));
        std::fill_n(std::back_inserter(file.datasets["/radiation/f"].values), angles * angles,
                    f(cell, bin));
      }
    }
    const Scratch scratch;
    const std::vector<double> result =
        FinishedRun(state_option(scratch, file) + "-units geometric " + options)["/radiation/f"];
    const DirectionGrid directions(uniform_faces(0, constants::pi, angles),
                                   uniform_faces(0, 2 * constants::pi, angles), 0);
    std::vector<double> particles(cells * bins);
    for (Index entry = 0; entry < std::ssize(result); ++entry) {
      const Index group = entry / directions.size();
      particles[group] +=
          result[entry] * directions.solid_angle(entry % directions.size()) / (4 * constants::pi) *
          (std::pow(energies[group % bins + 1], 3) - std::pow(energies[group % bins], 3));
    }
    return particles;
  }
};

const std::string ring = "-boundary_lower periodic -boundary_upper periodic ";

TEST(OpaqueMatter, PassesAFrontAtTheRateOfDiffusionWhateverTheStep) {
  constexpr double opacity = 1e4;
  constexpr double time = 150;
  const ScatteringSlab slab{10,
                            {0, 1},
                            [](Index /*cell*/) { return opacity; },
                            [](Index cell, Index /*bin*/) { return cell < 5 ? 0.8 : 0; }};
  const auto crossed = [&](double cfl) {
    const std::vector<double> particles = slab.particles(
        text("-boundary_lower reflect -boundary_upper reflect -ts_max_time ", time, " -cfl ", cfl));
    return std::reduce(particles.begin() + 5, particles.end());
  };
  const double between_two_cells = 0.8 * time / (3 * opacity);
  EXPECT_NEAR(crossed(0.5) / crossed(0.1), 1, 1e-3);
  // The continuum passes eight times as much, as its front is steeper than the cells can show.
  EXPECT_NEAR(crossed(0.5) / between_two_cells, 1.25, 0.25);
}

TEST(OpaqueMatter, KeepsATrappedSpectrumUnderShear) {
  constexpr Index cells = 16;
  constexpr Index bins = 20;
  const ScatteringSlab slab{
      cells, uniform_faces(0, 40, bins), [](Index /*cell*/) { return 1e4; },
      [](Index /*cell*/, Index bin) { return bin == 10 ? 0.5 : 0; },
      [](Index cell) {
        return Vector3{0, 0.1 * std::sin(2 * constants::pi * static_cast<double>(cell) / cells), 0};
      }};
  const std::vector<double> particles = slab.particles(ring + "-ts_max_time 150");
  const std::vector<double> stayed = of_species(particles, 10, bins);
  EXPECT_GT(
      std::reduce(stayed.begin(), stayed.end()) / std::reduce(particles.begin(), particles.end()),
      0.999);
}

// Fronts of f, jumps of the opacity by up to 3000, and in turn rest, shear, flow and both.
TEST(OpaqueMatter, PassesTheSameFluxesWithHalfTheStep) {
  constexpr Index cells = 24;
  constexpr Index bins = 8;
  double worst = 0;
  for (Index seed = 0; seed < 12; ++seed) {
    Random random(seed);
    const std::vector<double> log_opacities = random.values(4, 0.5, 4);
    std::vector<double> heights = random.values(6, 0, 1);
    heights[seed % 6] = 0;
    const std::vector<double> phases = random.values(2, 0, 6);
    const double shear = seed % 2 == 1 ? random.between(0.02, 0.2) : 0;
    const double flow = seed % 4 > 1 ? random.between(-0.2, 0.2) : 0;
    const ScatteringSlab slab{cells, uniform_faces(0, 40, bins),
                              [&](Index cell) { return std::pow(10, log_opacities[cell / 6]); },
                              [&](Index cell, Index bin) {
                                return std::pow(heights[cell / 4], 3) /
                                       (1 + std::exp(static_cast<double>(5 * bin - 10) / 3));
                              },
                              [&](Index cell) {
                                const double angle =
                                    2 * constants::pi * static_cast<double>(cell) / cells;
                                return Vector3{flow * (1 + std::sin(angle + phases[0]) / 3),
                                               shear * std::sin(angle + phases[1]), 0};
                              }};
    const std::vector<double> start = slab.particles(ring + "-ts_max_steps 0");
    // What has passed each face, less that through the first.
    const auto passed = [&](double cfl) {
      const std::vector<double> end = slab.particles(text(ring, "-ts_max_time 20 -cfl ", cfl));
      std::vector<double> sums(cells);
      for (Index entry = 0; entry < cells * bins; ++entry) {
        sums[entry / bins] += start[entry] - end[entry];
      }
      std::partial_sum(sums.begin(), sums.end(), sums.begin());
      return sums;
    };
    const std::vector<double> finer = passed(0.25);
    worst = worse(worst, largest_difference(passed(0.5), finer) /
                             largest_difference(finer, std::vector<double>(cells)));
  }
  std::cout << "largest change over the largest flux " << worst << "\n";
  EXPECT_LT(worst, 0.02);
}

TEST(OpaqueMatter, ShowsNoSpikesInACoresLuminosity) {
  const Scratch scratch;
  const FinishedRun run(
      profile_option(scratch, core_rows) +
      "-metric matter -mesh_cells 60 -theta_bins 6 -energy_bins 12 -steady_state");
  const std::vector<double> luminosity = of_species(run["/radiation/luminosity"], 0, 3);
  // It peaks 12% above what leaves, as the matter further out absorbs.
  EXPECT_LT(largest_difference(luminosity, std::vector<double>(luminosity.size())),
            1.15 * luminosity.back());
}

}  // namespace
}  // namespace nuboltz::test
