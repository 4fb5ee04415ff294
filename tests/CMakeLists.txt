find_package(GTest REQUIRED)
include(GoogleTest)

file(GLOB helpers CONFIGURE_DEPENDS helpers/*.cpp)
add_library(nuboltz_test_helpers STATIC ${helpers})
target_include_directories(nuboltz_test_helpers PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(nuboltz_test_helpers PUBLIC nuboltz::nuboltz GTest::gtest
                                                  ${HDF5_HL_LIBRARIES})
target_compile_definitions(nuboltz_test_helpers PRIVATE
  NUBOLTZ_SOURCE_FOLDER="${PROJECT_SOURCE_DIR}"
  NUBOLTZ_PROGRAM_FOLDER="${CMAKE_RUNTIME_OUTPUT_DIRECTORY}"
  NUBOLTZ_MPIEXEC="${MPIEXEC_EXECUTABLE}")

# A process that has started MPI cannot launch mpiexec, so whole runs have their own executable.
file(GLOB_RECURSE library_tests CONFIGURE_DEPENDS *_test.cpp)
file(GLOB program_tests CONFIGURE_DEPENDS drivers/*_test.cpp verification/*_test.cpp)
list(REMOVE_ITEM library_tests ${program_tests})

add_executable(library_tests main.cpp ${library_tests})
add_executable(program_tests ${program_tests})
target_link_libraries(program_tests PRIVATE GTest::gtest_main)
add_dependencies(program_tests nuboltz_programs)

foreach(target library_tests program_tests)
  target_link_libraries(${target} PRIVATE nuboltz_test_helpers)
  target_compile_options(${target} PRIVATE -O1)  # Builds much faster; the library does the work.
  set_target_properties(${target} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  gtest_discover_tests(${target} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
                       PROPERTIES TIMEOUT 900)
endforeach()

add_test(NAME Layers.IncludeOnlyLowerOnes
         COMMAND ${CMAKE_COMMAND} -DLIBRARY=${PROJECT_SOURCE_DIR}/lib/nuboltz
                 -P ${CMAKE_CURRENT_SOURCE_DIR}/layers.cmake)
