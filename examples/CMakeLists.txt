# A project of its own, which uses an installed nuboltz:
#   cmake -S examples -B build-examples -DCMAKE_PREFIX_PATH=PREFIX && cmake --build build-examples
cmake_minimum_required(VERSION 3.22)
project(nuboltz_examples LANGUAGES CXX)

find_package(nuboltz 0.1 REQUIRED)

foreach(example host_code one_cell own_diagnostic own_physics)
  add_executable(${example} ${example}/main.cpp)
  target_link_libraries(${example} PRIVATE nuboltz::nuboltz)
endforeach()
