include(CheckLanguage)
check_language(Fortran)
if(NOT CMAKE_Fortran_COMPILER)
  message(WARNING "The Fortran module is not tested, as there is no Fortran compiler")
  return()
endif()
enable_language(Fortran)
find_package(MPI REQUIRED COMPONENTS Fortran)
nuboltz_add_fortran(${PROJECT_SOURCE_DIR}/lib/bindings/nuboltz.f90)
target_compile_options(nuboltz_fortran PRIVATE $<$<Fortran_COMPILER_ID:GNU>:-std=f2018 -Wall>)

add_executable(driver_comparison driver_comparison.f90)
target_link_libraries(driver_comparison PRIVATE nuboltz::fortran MPI::MPI_Fortran)
set_target_properties(driver_comparison PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
add_test(NAME Fortran.GetsTheProgramsFOnItsOwnCells
         COMMAND ${CMAKE_COMMAND} -DHOST=$<TARGET_FILE:driver_comparison>
                 -DNUBOLTZ=$<TARGET_FILE:nuboltz> -DMPIEXEC=${MPIEXEC_EXECUTABLE}
                 -DWORK=${CMAKE_CURRENT_BINARY_DIR}/work
                 -P ${CMAKE_CURRENT_SOURCE_DIR}/driver_comparison.cmake)
set_tests_properties(Fortran.GetsTheProgramsFOnItsOwnCells PROPERTIES TIMEOUT 600 LABELS program
                     ENVIRONMENT NUBOLTZ_CACHE=${PROJECT_BINARY_DIR}/cache)
