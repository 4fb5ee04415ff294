#pragma once

#include <memory>
#include <nuboltz/petsc/options.hpp>
#include <nuboltz/simulation/settings.hpp>
#include <nuboltz/simulation/setup.hpp>

namespace nuboltz {

/// The set-up that -problem, -initial_file or -profile asks for. Throws InputError. Collective.
std::unique_ptr<Setup> choose_setup(MPI_Comm comm, Options& options, const Settings& settings);

/// For -help: these read the options that choose a set-up, and those of every built-in problem.
void declare_sources(Options& options);
void declare_problems(Options& options);

}  // namespace nuboltz
