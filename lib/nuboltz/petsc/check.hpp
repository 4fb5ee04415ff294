#pragma once

#include <exception>
#include <nuboltz/petsc/compatibility.hpp>
#include <nuboltz/support/error.hpp>

namespace nuboltz::petsc {

/// An error that PETSc itself raised.
class Failure : public Error {
 public:
  using Error::Error;
};

/// Makes PETSc keep its error messages for check() instead of printing a traceback.
void capture_errors();

[[noreturn]] void throw_failure(PetscErrorCode code);

/// Throws what a callback threw, or else a Failure with PETSc's message.
inline void check(PetscErrorCode code) {
  if (code != PETSC_SUCCESS) {
    throw_failure(code);
  }
}

/// Keeps the exception being handled until check() sees the returned code.
PetscErrorCode defer_current_exception() noexcept;

/// Runs the body of a callback. No exception may unwind through PETSc's C frames.
template <class Body>
PetscErrorCode callback(const Body& body) noexcept {
  try {
    body();
    return PETSC_SUCCESS;
  } catch (...) {
    return defer_current_exception();
  }
}

/// Runs a body in which PETSc acts on the user's options, so that its failure is bad input.
template <class Body>
void blaming_options(const std::string& options, const Body& body) {
  try {
    body();
  } catch (const Failure& failure) {
    throw InputError(options, ": ", failure.what());
  }
}

}  // namespace nuboltz::petsc
