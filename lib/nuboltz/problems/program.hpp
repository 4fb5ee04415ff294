#pragma once

namespace nuboltz {

/// The whole program nuboltz, with all problems and interactions that have been registered. It
/// starts and ends MPI and PETSc, and returns the exit code.
int run_nuboltz(int argc, char** argv);

}  // namespace nuboltz
