cmake_minimum_required(VERSION 3.22)
project(nuboltz VERSION 0.1.0 LANGUAGES C CXX  # FindHDF5 needs C.
        DESCRIPTION "General-relativistic Boltzmann transport of neutrinos")

option(NUBOLTZ_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set(CMAKE_UNITY_BUILD ON)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
add_compile_options(-Wall -Wextra -Wpedantic)

include(GNUInstallDirs)
include(share/cmake/nuboltz-dependencies.cmake)
include(share/cmake/nuboltz-unity.cmake)

add_subdirectory(lib)
add_subdirectory(drivers)
add_subdirectory(share/python)
include(share/cmake/nuboltz-install.cmake)
if(NUBOLTZ_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
