#include <nuboltz/petsc/program.hpp>
#include <nuboltz/problems/registry.hpp>
#include <nuboltz/simulation/run.hpp>

namespace {

constexpr const char* usage =
    R"(nuboltz solves the general-relativistic Boltzmann equation for neutrinos.

  nuboltz -options_file options/curved_sphere.opts
  mpiexec -n 2 nuboltz -options_file options/supernova_snapshot.opts -initial_file state.h5

Later options override earlier ones, and those in an -options_file. PETSc's -snes_*, -ksp_* and
-pc_* act on the collision solver of each cell; try -snes_monitor, and -log_view for a profile.
Exit codes: 0 done, 1 the run failed, 2 bad input.
)";

void declare(nuboltz::Options& options) {
  nuboltz::declare_sources(options);
  nuboltz::read_settings(options);
  nuboltz::declare_problems(options);
}

void run(nuboltz::Options& options, const std::function<void()>& reject_unused) {
  const nuboltz::Settings settings = nuboltz::read_settings(options);
  const auto setup = nuboltz::choose_setup(PETSC_COMM_WORLD, options, settings);
  nuboltz::run(PETSC_COMM_WORLD, *setup, settings, reject_unused);
}

}  // namespace

int main(int argc, char** argv) {
  return nuboltz::run_program(argc, argv, {"nuboltz", usage, declare, run});
}
