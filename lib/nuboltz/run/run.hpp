#pragma once

#include <functional>
#include <nuboltz/setup/settings.hpp>
#include <nuboltz/setup/setup.hpp>

namespace nuboltz {

/// Runs a set-up to its end, printing its progress and writing the output folder. The folder is
/// touched only after all input has been accepted. `on_options_read` is called once no more
/// options will be read. Collective.
void run(MPI_Comm comm, const Setup& setup, const Settings& settings,
         const std::function<void()>& on_options_read = {});

}  // namespace nuboltz
