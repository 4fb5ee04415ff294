#pragma once

#include <nuboltz/petsc/check.hpp>

namespace nuboltz::petsc {

/// Turns PETSc's monitors and viewers off for the length of a scope, or on again within such a
/// scope.
class Silence {
 public:
  explicit Silence(bool is_wanted) { check(push_viewers_off(is_wanted)); }
  ~Silence() { static_cast<void>(pop_viewers_off()); }
  Silence(const Silence&) = delete;
  Silence& operator=(const Silence&) = delete;
};

}  // namespace nuboltz::petsc
