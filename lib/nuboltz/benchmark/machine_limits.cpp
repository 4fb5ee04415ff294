#include <nuboltz/benchmark/machine_limits.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/support/aligned.hpp>
#include <nuboltz/support/range.hpp>
#include <nuboltz/support/simd.hpp>
#include <nuboltz/support/stopwatch.hpp>
#include <nuboltz/support/strips.hpp>
#include <nuboltz/transport/stage_sums.hpp>

namespace nuboltz {
namespace {

constexpr Index chains = 12;  // Enough to hide the latency, and few enough for the registers.

NUBOLTZ_VECTORISED double multiply_and_add(Index rounds, double factor) {
  std::array<Quad, chains> sums{};
  for (Index chain = 0; chain < chains; ++chain) {
    sums[chain] += static_cast<double>(chain);
  }
  for (Index round = 0; round < rounds; ++round) {
#pragma GCC unroll 12
    for (Quad& sum : sums) {
      sum = sum * factor + factor;
    }
  }
  double total = 0;
  for (const Quad& sum : sums) {
    total += sum[0] + sum[1] + sum[2] + sum[3];
  }
  return total;
}

}  // namespace

double shortest_time(double seconds, const std::function<void()>& work) {
  double shortest = Range::unbounded;
  double spent = 0;
  for (Index round = 0; round < 5 || spent < seconds; ++round) {
    const Stopwatch watch;
    work();
    const double taken = reduced(PETSC_COMM_WORLD, watch.seconds(), MPI_MAX);
    shortest = std::min(shortest, taken);
    spent += taken;
  }
  return shortest;
}

double triad_speed(double seconds) {
  constexpr Index size = 20'000'000;
  const AlignedValues left(size, 1.0);
  const AlignedValues right(size, 2.0);
  AlignedValues sum(size);
  return 3.0 * sizeof(double) * size * size_of(PETSC_COMM_WORLD) / shortest_time(seconds, [&] {
           set_explicit_stage({left.data(), 3, 0}, 0, size, right.data(), sum.data());
         });
}

double arithmetic_speed(double seconds) {
  constexpr Index rounds = 2'000'000;
  volatile double factor = 0.5;  // So that the compiler leaves the work to be done.
  return 2.0 * quad_width * chains * rounds * size_of(PETSC_COMM_WORLD) /
         shortest_time(seconds / 10, [&] { factor = multiply_and_add(rounds, factor) * 1e-3; });
}

}  // namespace nuboltz
