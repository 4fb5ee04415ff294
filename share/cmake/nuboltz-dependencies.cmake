# Finds the libraries that nuboltz links to. PETSc's own file names neither MPI nor HDF5.

set(NUBOLTZ_PETSC_MODULE PETSc CACHE STRING "PETSc's pkg-config module, such as PETSc64")
if(DEFINED ENV{PETSC_DIR})
  list(APPEND CMAKE_PREFIX_PATH $ENV{PETSC_DIR}/$ENV{PETSC_ARCH})
endif()
if(DEFINED ENV{SLEPC_DIR})
  list(APPEND CMAKE_PREFIX_PATH $ENV{SLEPC_DIR}/$ENV{PETSC_ARCH})
endif()
find_package(Iconv REQUIRED)  # It is part of the C library, or else a library of its own.
find_package(PkgConfig REQUIRED)
pkg_check_modules(PETSC REQUIRED IMPORTED_TARGET ${NUBOLTZ_PETSC_MODULE}>=3.18)
string(REPLACE PETSc SLEPc slepc_module ${NUBOLTZ_PETSC_MODULE})
pkg_check_modules(SLEPC REQUIRED IMPORTED_TARGET ${slepc_module})

set(MPI_CXX_SKIP_MPICXX ON CACHE BOOL "Leave out MPI's obsolete C++ bindings")
find_package(MPI REQUIRED COMPONENTS CXX)

set(HDF5_PREFER_PARALLEL ON)
find_package(HDF5 REQUIRED COMPONENTS C HL)
if(NOT HDF5_IS_PARALLEL)
  message(FATAL_ERROR "nuboltz needs HDF5 built with MPI, such as Debian's libhdf5-openmpi-dev")
endif()

find_package(LAPACK REQUIRED)
find_package(Threads REQUIRED)
find_package(OpenMP COMPONENTS CXX)  # Without it, -threads is refused.
