#pragma once

#include <nuboltz/background/background.hpp>
#include <nuboltz/mesh/phase_space.hpp>

namespace nuboltz {

/// Throws InputError, naming the member and the cell, unless every member has the size of this
/// rank's cells and possible values. It does not communicate.
void require_valid(const PhaseSpace& space, const Background& background);

}  // namespace nuboltz
