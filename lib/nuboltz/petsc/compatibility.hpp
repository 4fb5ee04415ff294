#pragma once

// Every difference between PETSc 3.18 and later releases lives here.

#include <petscmat.h>
#include <petscviewer.h>

#include <type_traits>

static_assert(std::is_same_v<PetscScalar, double>, "nuboltz needs PETSc with real doubles");

#if PETSC_VERSION_LT(3, 19, 0)
#define PETSC_SUCCESS 0
#endif

namespace nuboltz::petsc {

/// While off, objects that read their options create no monitor or viewer.
inline PetscErrorCode push_viewers_off(bool is_off) {
#if PETSC_VERSION_LT(3, 22, 0)
  return PetscOptionsPushGetViewerOff(is_off ? PETSC_TRUE : PETSC_FALSE);
#else
  return PetscOptionsPushCreateViewerOff(is_off ? PETSC_TRUE : PETSC_FALSE);
#endif
}

inline PetscErrorCode pop_viewers_off() {
#if PETSC_VERSION_LT(3, 22, 0)
  return PetscOptionsPopGetViewerOff();
#else
  return PetscOptionsPopCreateViewerOff();
#endif
}

/// Opens and closes the viewer that an option such as -log_view asks for, if it is set.
inline PetscErrorCode try_viewer(MPI_Comm comm, const char* option) {
  PetscViewer viewer = nullptr;
#if PETSC_VERSION_LT(3, 22, 0)
  PetscCall(PetscOptionsGetViewer(comm, nullptr, nullptr, option, &viewer, nullptr, nullptr));
#else
  PetscCall(PetscOptionsCreateViewer(comm, nullptr, nullptr, option, &viewer, nullptr, nullptr));
#endif
#if PETSC_VERSION_EQ(3, 21, PETSC_VERSION_SUBMINOR)
  return PetscOptionsRestoreViewer(&viewer);
#else
  return PetscViewerDestroy(&viewer);
#endif
}

template <class... Arguments>
PetscErrorCode set_shell_operation(Mat matrix, MatOperation operation,
                                   PetscErrorCode (*callback)(Mat, Arguments...)) {
#if PETSC_VERSION_LT(3, 24, 0)
  return MatShellSetOperation(matrix, operation, reinterpret_cast<void (*)()>(callback));
#else
  return MatShellSetOperation(matrix, operation, reinterpret_cast<PetscErrorCodeFn*>(callback));
#endif
}

}  // namespace nuboltz::petsc
