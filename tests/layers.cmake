cmake_minimum_required(VERSION 3.22)

# Fails if a folder of the library includes one from a higher layer, or closes a cycle.
# Within a layer a folder may include those named before it, except among the solvers.
set(order support petsc iteration files momentum spacetime flavour microphysics eos mesh background
          tables transport collision fluid xcfc flow snapshot stars setup interactions radiation boltzmann stepping
          stationary solvers simulation analysis media diagnostics run problems hosts benchmark tabulation)
set(solvers transport collision fluid)

file(GLOB_RECURSE files RELATIVE ${LIBRARY} ${LIBRARY}/*.hpp ${LIBRARY}/*.cpp)
list(REMOVE_ITEM files nuboltz.hpp)  # It stands above all folders.
if(NOT files)
  message(FATAL_ERROR "no sources in ${LIBRARY}")
endif()
foreach(file ${files})
  string(REGEX MATCH "^[a-z_]+" folder ${file})
  list(FIND order ${folder} height)
  if(height EQUAL -1)
    message(SEND_ERROR "${folder} has no place among the layers")
  endif()
  list(FIND solvers ${folder} solver)
  file(STRINGS ${LIBRARY}/${file} includes REGEX "#include <nuboltz/")
  foreach(line ${includes})
    string(REGEX REPLACE ".*<nuboltz/([a-z_]+)/.*" "\\1" used "${line}")
    list(FIND order ${used} used_height)
    list(FIND solvers ${used} used_solver)
    if(used_height GREATER height OR (used_solver GREATER -1 AND used_solver LESS solver))
      message(SEND_ERROR "${file} must not include from ${used}")
    endif()
  endforeach()
endforeach()

# Each folder of tests is named after the folder of the library that it tests.
set(beside_the_layers data frozen_examples helpers python verification)
file(GLOB entries RELATIVE ${CMAKE_CURRENT_LIST_DIR} ${CMAKE_CURRENT_LIST_DIR}/*)
foreach(entry ${entries})
  if(IS_DIRECTORY ${CMAKE_CURRENT_LIST_DIR}/${entry} AND NOT entry IN_LIST order
     AND NOT entry IN_LIST beside_the_layers)
    message(SEND_ERROR "tests/${entry} mirrors no folder of the library")
  endif()
endforeach()
