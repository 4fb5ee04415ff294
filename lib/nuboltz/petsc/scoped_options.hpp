#pragma once

#include <nuboltz/petsc/check.hpp>
#include <string>

namespace nuboltz {

/// Makes these the only options for the length of a scope.
class ScopedOptions {
 public:
  explicit ScopedOptions(const std::string& options) {
    petsc::check(PetscOptionsCreate(&database_));
    petsc::check(PetscOptionsInsertString(database_, options.c_str()));
    petsc::check(PetscOptionsPush(database_));
  }
  ~ScopedOptions() {
    static_cast<void>(PetscOptionsPop());
    static_cast<void>(PetscOptionsDestroy(&database_));
  }
  ScopedOptions(const ScopedOptions&) = delete;
  ScopedOptions& operator=(const ScopedOptions&) = delete;

 private:
  PetscOptions database_ = nullptr;
};

}  // namespace nuboltz
