find_package(GTest REQUIRED)
include(GoogleTest)

file(GLOB helpers CONFIGURE_DEPENDS helpers/*.cpp)
add_library(nuboltz_test_helpers STATIC ${helpers})
nuboltz_unite_folders(nuboltz_test_helpers)
target_compile_options(nuboltz_test_helpers PRIVATE -O1)
target_include_directories(nuboltz_test_helpers PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
if(NOT P4EST_LIBRARY)
  target_compile_definitions(nuboltz_test_helpers PUBLIC NUBOLTZ_LACKS_P4EST)
endif()
target_link_libraries(nuboltz_test_helpers PUBLIC nuboltz::nuboltz GTest::gtest
                                                  ${HDF5_HL_LIBRARIES})
target_compile_definitions(nuboltz_test_helpers PUBLIC
  NUBOLTZ_SOURCE_FOLDER="${PROJECT_SOURCE_DIR}"
  NUBOLTZ_PROGRAM_FOLDER="${CMAKE_RUNTIME_OUTPUT_DIRECTORY}"
  NUBOLTZ_MPIEXEC="${MPIEXEC_EXECUTABLE}")

# A process that has started MPI cannot launch mpiexec, so the tests that run a program, named
# *_program_test.cpp, have an executable of their own.
file(GLOB_RECURSE library_tests CONFIGURE_DEPENDS *_test.cpp)
file(GLOB_RECURSE program_tests CONFIGURE_DEPENDS *_program_test.cpp)
file(GLOB verification_tests CONFIGURE_DEPENDS verification/*_test.cpp)
list(REMOVE_ITEM library_tests ${program_tests} ${verification_tests})
list(APPEND library_tests main.cpp)

foreach(kind library program verification)
  set(target ${kind}_tests)
  add_executable(${target} ${${target}})
  nuboltz_unite_folders(${target})
  if(NOT kind STREQUAL library)
    target_link_libraries(${target} PRIVATE GTest::gtest_main)
    add_dependencies(${target} nuboltz_programs)
  endif()
  target_link_libraries(${target} PRIVATE nuboltz_test_helpers)
  target_compile_options(${target} PRIVATE -O1)  # Builds much faster; the library does the work.
  set_target_properties(${target} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  set(seconds 600)
  if(kind STREQUAL verification)  # These also run at full size.
    set(seconds 3600)
  endif()
  gtest_discover_tests(${target} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
                       PROPERTIES TIMEOUT ${seconds} LABELS ${kind}
                                  ENVIRONMENT NUBOLTZ_CACHE=${PROJECT_BINARY_DIR}/cache)
endforeach()

add_test(NAME Layers.IncludeOnlyLowerOnes
         COMMAND ${CMAKE_COMMAND} -DLIBRARY=${PROJECT_SOURCE_DIR}/lib/nuboltz
                 -P ${CMAKE_CURRENT_SOURCE_DIR}/layers.cmake)

add_subdirectory(hosts)
add_subdirectory(python)

add_test(NAME Installed.BuildsAndRunsTheExamples
         COMMAND ${CMAKE_COMMAND} -DBUILD=${PROJECT_BINARY_DIR}
                 -DWORK=${CMAKE_CURRENT_BINARY_DIR}/installed -DCOMPILER=${CMAKE_CXX_COMPILER}
                 "-DFLAGS=${CMAKE_CXX_FLAGS}" -P ${CMAKE_CURRENT_SOURCE_DIR}/installed.cmake)
set_tests_properties(Installed.BuildsAndRunsTheExamples PROPERTIES TIMEOUT 900 LABELS program
                     ENVIRONMENT NUBOLTZ_CACHE=${PROJECT_BINARY_DIR}/cache)
