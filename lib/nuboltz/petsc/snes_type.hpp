#pragma once

#include <petscsnes.h>

#include <functional>
#include <string>

namespace nuboltz::petsc {

/// How one SNESSolve of a type of ours has ended.
struct SnesOutcome {
  SNESConvergedReason reason = SNES_CONVERGED_FNORM_ABS;
  PetscInt iterations = 0;
  PetscInt linear_iterations = 0;
  double norm = 0;
};

/// Makes a name a choice of SNESSetType. Such an SNES has a KSP, and needs set_snes_method().
void register_snes_type(const char* name);

/// `solve` is what SNESSolve does, and `about` what -snes_view says of it.
void set_snes_method(SNES snes, std::function<SnesOutcome()> solve, std::string about);

}  // namespace nuboltz::petsc
