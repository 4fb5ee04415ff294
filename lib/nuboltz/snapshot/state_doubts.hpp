#pragma once

#include <nuboltz/snapshot/state_file.hpp>

namespace nuboltz {

/// Looks for values that cannot be meant, such as lengths in cm or a temperature in kelvin, and
/// throws InputError with the likely cause. Where the file states the unit, or where the values
/// may be meant after all, it returns a warning. All ranks see the same sample of a large file.
std::vector<std::string> doubts_about(const StateFile& file, const Units& units);

}  // namespace nuboltz
