#pragma once

#include <memory>
#include <nuboltz/simulation/setup.hpp>
#include <string>

namespace nuboltz {

/// Both throw InputError for a file that cannot be used.
std::unique_ptr<Setup> state_file_setup(const std::string& path, const Units& units);
std::unique_ptr<Setup> profile_setup(const std::string& path, const Units& units);

}  // namespace nuboltz
