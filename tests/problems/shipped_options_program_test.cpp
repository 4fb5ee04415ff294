#include <gtest/gtest.h>

#include <filesystem>
#include <helpers/checks.hpp>
#include <helpers/p4est.hpp>
#include <helpers/programs.hpp>

namespace nuboltz::test {
namespace {

TEST(ShippedOptions, AllRun) {
  const Scratch scratch;
  small_star(12).write(scratch.path("star.h5"));
  const std::map<std::string, std::string> additions{
      {"axisymmetric", "-mesh_cells 32,4"},
      {"collapse", "-problem iron_core -mesh_upper 3000"},
      {"explosion", "-problem iron_core -mesh_upper 3000"},
      {"failed_supernova", "-problem iron_core -mesh_upper 3000"},
      {"oconnor2018", "-problem iron_core -mesh_upper 3000"},
      {"torus", "-mesh_cells 12,8 -steady_state false"},
      {"refined_star", "-mesh_cells 4,4,4 -amr_levels 2 -steady_state false"},
      {"gaussian_diffusion_3d", "-mesh_cells 8,8,8"},
      {"solver", "-problem post_bounce -mesh_cells 12 -energy_bins 6 -theta_bins 4"},
      {"supernova_2d", "-problem post_bounce -mesh_cells 24,4 -mesh_upper 200,3.14 -energy_bins 6"},
      {"supernova_snapshot",
       "-mesh_upper 12 -mesh_first_width 0.05 -energy_spacing uniform -initial_file " +
           scratch.path("star.h5")}};
  int files = 0;
  for (const std::filesystem::path& path :
       std::filesystem::directory_iterator(source_file("options"))) {
    const std::string name = path.stem();
    if (name == "refined_star" && lacks_p4est) {
      continue;
    }
    const auto added = std::ranges::find_if(
        additions, [&](const auto& entry) { return name.starts_with(entry.first); });
    const FinishedRun run(text(shipped_options(name), added != additions.end() ? added->second : "",
                               " -ts_max_steps 1"));
    EXPECT_EQ(run.summary({"steps"}), 1) << name;
    ++files;
  }
  EXPECT_GT(files, 20);
}

}  // namespace
}  // namespace nuboltz::test
