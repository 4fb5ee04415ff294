#pragma once

#include <nuboltz/petsc/options.hpp>

namespace nuboltz {

/// Throws InputError, with the nearest known spelling, for an option that is neither declared nor
/// one that PETSc may still read. Called first, it reports a typo instead of the typo's effects.
void reject_unknown_options(const std::vector<Declaration>& declarations);

/// Throws InputError for an option that nothing has read, once every solver has read its own.
void reject_unused_options(const std::vector<Declaration>& declarations);

}  // namespace nuboltz
