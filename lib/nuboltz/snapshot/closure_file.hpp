#pragma once

#include <nuboltz/mesh/phase_space.hpp>

namespace nuboltz {

/// The closure that the f of a state file gives to the space's local cells and ghosts. Throws
/// InputError. Collective.
ClosureField read_closure(const PhaseSpace& space, const std::string& path);

}  // namespace nuboltz
