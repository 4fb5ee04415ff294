# The examples of release 0.1, which stand for the programs written against it. They must never change.
cmake_minimum_required(VERSION 3.22)
project(nuboltz_frozen_examples LANGUAGES CXX)

find_package(nuboltz 0.1 REQUIRED)

foreach(example host_code one_cell own_physics old_headers)
  add_executable(${example} ${example}.cpp)
  target_link_libraries(${example} PRIVATE nuboltz::nuboltz)
endforeach()
