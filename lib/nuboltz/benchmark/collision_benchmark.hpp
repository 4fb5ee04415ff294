#pragma once

#include <nuboltz/petsc/options.hpp>
#include <nuboltz/setup/settings.hpp>
#include <nuboltz/setup/setup.hpp>

namespace nuboltz {

struct BenchmarkSettings {
  std::optional<std::string> profile;
  Settings run;  ///< Its directions are replaced by each of the following.
  std::vector<std::array<Index, 2>> angles;  ///< Bins in theta and phi.
  std::vector<CollisionMode> modes;
  double relaxation_time = 0;
  double seconds = 0;  ///< The time spent on each entry of the table.
};

double read_seconds(Options& options, double fallback);
BenchmarkSettings read_benchmark_settings(Options& options);

/// Times every method of the collision solver, and prints the table in Markdown. Needs one rank.
void benchmark_collisions(const Setup& setup, const BenchmarkSettings& settings);

}  // namespace nuboltz
