#pragma once

#include <string>
#include <vector>

namespace nuboltz {

/// If the arguments hold -restart, puts the options of its snapshot before them. The output then
/// goes to the snapshot's folder by default. Throws InputError, also for an option that would
/// change the grid or the set-up.
void add_restart_options(std::vector<std::string>& arguments);

}  // namespace nuboltz
