#pragma once

namespace nuboltz::petsc {

/// Makes PETSc start its arrays on a cache line, and ask for huge pages for the large ones. Call it
/// before PetscInitialize(). It rules out the options that trace PETSc's memory.
void allocate_for_speed();

}  // namespace nuboltz::petsc
