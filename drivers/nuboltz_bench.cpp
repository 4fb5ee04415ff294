#include <nuboltz/benchmark/collision_benchmark.hpp>
#include <nuboltz/petsc/program.hpp>
#include <nuboltz/problems/problem.hpp>
#include <nuboltz/simulation/file_setups.hpp>

namespace {

constexpr const char* usage =
    R"(nuboltz-bench times every method and mode of the collision solver on a post-bounce profile.

  nuboltz-bench
  nuboltz-bench -profile star.txt -theta_bins 14 -collision_mode msmg
)";

void run(nuboltz::Options& options, const std::function<void()>& reject_unused) {
  const nuboltz::BenchmarkSettings settings = nuboltz::read_benchmark_settings(options);
  reject_unused();
  nuboltz::ProblemOptions problem(options, settings.run.units);
  const auto setup = settings.profile
                         ? nuboltz::profile_setup(*settings.profile, settings.run.units)
                         : nuboltz::post_bounce(problem);
  nuboltz::benchmark_collisions(*setup, settings);
}

}  // namespace

int main(int argc, char** argv) {
  return nuboltz::run_program(argc, argv,
                              {"nuboltz-bench", usage, nuboltz::read_benchmark_settings, run});
}
