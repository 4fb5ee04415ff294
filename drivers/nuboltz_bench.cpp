#include <nuboltz/benchmark/collision_benchmark.hpp>
#include <nuboltz/benchmark/throughput_benchmark.hpp>
#include <nuboltz/petsc/program.hpp>
#include <nuboltz/problems/problem.hpp>
#include <nuboltz/setup/file_setups.hpp>

namespace {

constexpr const char* usage =
    R"(nuboltz-bench times whole steps, or every method of the collision solver on a post-bounce profile.

  nuboltz-bench -suite throughput
  nuboltz-bench -profile star.txt -theta_bins 14 -collision_mode msmg
)";

using Suite = void (*)(nuboltz::Options&, const std::function<void()>&);

/// Null for the collision solver's, which has options of its own.
Suite read_suite(nuboltz::Options& options) {
  options.topic("Benchmark");
  return options.choice_or_first<Suite>(
      {"-suite", "", "throughput and scaling time whole steps, on grids of their own"},
      {{"collisions", nullptr},
       {"throughput", nuboltz::benchmark_throughput},
       {"scaling", nuboltz::benchmark_scaling}});
}

void declare(nuboltz::Options& options) {
  read_suite(options);
  nuboltz::read_throughput_settings(options);
  nuboltz::read_benchmark_settings(options);
}

void run(nuboltz::Options& options, const std::function<void()>& reject_unused) {
  if (const Suite suite = read_suite(options)) {
    suite(options, reject_unused);
    return;
  }
  const nuboltz::BenchmarkSettings settings = nuboltz::read_benchmark_settings(options);
  reject_unused();
  nuboltz::ProblemOptions problem(options, settings.run.units);
  const auto setup = settings.profile ? nuboltz::profile_setup(*settings.profile, settings.run)
                                      : nuboltz::post_bounce(problem);
  nuboltz::benchmark_collisions(*setup, settings);
}

}  // namespace

int main(int argc, char** argv) {
  return nuboltz::run_program(argc, argv, {"nuboltz-bench", usage, declare, run});
}
