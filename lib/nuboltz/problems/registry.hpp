#pragma once

#include <nuboltz/problems/problem.hpp>
#include <nuboltz/setup/settings.hpp>

namespace nuboltz {

/// Reads a problem's options, and makes its set-up. For -help it is also called with no option set.
using ProblemFactory = std::function<std::unique_ptr<Setup>(ProblemOptions&)>;

/// Adds a choice to -problem. Throws Error unless the name is new, and of a-z, 0-9 and _.
void register_problem(const std::string& name, ProblemFactory factory);

/// The set-up that -problem, -initial_file, -profile or -restart asks for. Throws InputError.
/// Collective.
std::unique_ptr<Setup> choose_setup(MPI_Comm comm, Options& options, const Settings& settings);

/// For -help: these read the options that choose a set-up, and those of every problem.
void declare_sources(Options& options);
void declare_problems(Options& options);

}  // namespace nuboltz
