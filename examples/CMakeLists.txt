# A project of its own, which uses an installed nuboltz:
#   cmake -S examples -B build-examples -DCMAKE_PREFIX_PATH=PREFIX && cmake --build build-examples
cmake_minimum_required(VERSION 3.22)
project(nuboltz_examples LANGUAGES C CXX)
include(CheckLanguage)
check_language(Fortran)
if(CMAKE_Fortran_COMPILER)
  enable_language(Fortran)  # Before nuboltz is found.
endif()

find_package(nuboltz 0.1 REQUIRED)

foreach(example host_code one_cell own_diagnostic own_physics)
  add_executable(${example} ${example}/main.cpp)
  target_link_libraries(${example} PRIVATE nuboltz::nuboltz)
endforeach()

find_package(MPI REQUIRED COMPONENTS C)
add_executable(c_host c_host/main.c)
target_link_libraries(c_host PRIVATE nuboltz::c MPI::MPI_C m)

if(CMAKE_Fortran_COMPILER)
  find_package(MPI REQUIRED COMPONENTS Fortran)
  add_executable(fortran_host fortran_host/main.f90)
  target_link_libraries(fortran_host PRIVATE nuboltz::fortran MPI::MPI_Fortran)
endif()
