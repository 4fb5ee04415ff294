add_custom_target(nuboltz_programs)
foreach(source nuboltz nuboltz_bench nuboltz_table)
  string(REPLACE _ - program ${source})
  add_executable(${program} ${source}.cpp)
  target_link_libraries(${program} PRIVATE nuboltz::nuboltz)
  set_target_properties(${program} PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)  # For your own PETSc.
  add_dependencies(nuboltz_programs ${program})
endforeach()
