#pragma once

#include <functional>
#include <nuboltz/petsc/options.hpp>

namespace nuboltz {

struct ThroughputSettings {
  std::optional<Index> row;
  std::optional<std::string> saved_file;
  Index threads;
};

ThroughputSettings read_throughput_settings(Options& options);

// Each reads its options, times whole steps on all ranks, and prints a table in Markdown.

/// Streaming and collisions in 1D to 3D, beside the speeds of the memory and the arithmetic.
void benchmark_throughput(Options& options, const std::function<void()>& on_options_read);

/// Two of those cases at ten times the cells, the directions and the groups.
void benchmark_scaling(Options& options, const std::function<void()>& on_options_read);

}  // namespace nuboltz
