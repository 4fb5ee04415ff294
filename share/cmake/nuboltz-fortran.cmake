# A Fortran module serves only the compiler that made it, so the host's own project compiles it.
# Where Fortran is enabled, this gives the target nuboltz::fortran.
function(nuboltz_add_fortran source)
  if(NOT CMAKE_Fortran_COMPILER_LOADED OR TARGET nuboltz_fortran)
    return()
  endif()
  set(modules ${CMAKE_CURRENT_BINARY_DIR}/nuboltz_fortran)
  add_library(nuboltz_fortran STATIC EXCLUDE_FROM_ALL ${source})
  add_library(nuboltz::fortran ALIAS nuboltz_fortran)
  set_target_properties(nuboltz_fortran PROPERTIES Fortran_MODULE_DIRECTORY ${modules}
                                                   POSITION_INDEPENDENT_CODE ON)
  target_include_directories(nuboltz_fortran PUBLIC ${modules})
  target_link_libraries(nuboltz_fortran PUBLIC nuboltz::c)
endfunction()
