#include <nuboltz/files/damage_guard.hpp>
#include <nuboltz/media/medium.hpp>
#include <nuboltz/petsc/program.hpp>
#include <nuboltz/problems/program.hpp>
#include <nuboltz/problems/registry.hpp>
#include <nuboltz/run/restart_options.hpp>
#include <nuboltz/run/run.hpp>

namespace nuboltz {
namespace {

constexpr const char* usage =
    R"(nuboltz solves the general-relativistic Boltzmann equation for neutrinos.

  nuboltz -options_file options/curved_sphere.opts
  mpiexec -n 2 nuboltz -options_file options/supernova_snapshot.opts -initial_file state.h5

Later options override earlier ones, and those in an -options_file. PETSc's -snes_*, -ksp_* and
-pc_* act on the collision solver of each cell; try -snes_monitor, and -log_view for a profile.
Exit codes: 0 done, 1 the run failed, 2 bad input.
)";

void declare_all(Options& options) {
  declare_sources(options);
  read_settings(options);
  declare_problems(options);
}

void run_options(Options& options, const std::function<void()>& reject_unused) {
  const Settings settings = read_settings(options);
  const auto setup = choose_setup(PETSC_COMM_WORLD, options, settings);
  run(PETSC_COMM_WORLD, *setup, settings, reject_unused);
}

}  // namespace

int run_nuboltz(int argc, char** argv) {
  declare_media();
  hdf5::exit_on_damaged_files("nuboltz");
  return run_program(argc, argv, {"nuboltz", usage, declare_all, run_options, add_restart_options});
}

}  // namespace nuboltz
