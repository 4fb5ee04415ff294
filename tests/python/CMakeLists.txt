set(unittest ${CMAKE_CURRENT_BINARY_DIR}/unittest)
nuboltz_python_launcher(${unittest} unittest ${PROJECT_BINARY_DIR}/python)

file(GLOB python_tests CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *_test.py)
if(NOT TARGET nuboltz_python)
  list(REMOVE_ITEM python_tests simulation_test.py stationary_test.py implicit_test.py
                                spacetime_test.py massive_test.py excision_test.py flavour_test.py)
endif()
if(NOT P4EST_LIBRARY)
  list(REMOVE_ITEM python_tests refinement_test.py)
endif()
foreach(file ${python_tests})
  string(REPLACE _test.py "" name Python.${file})
  add_test(NAME ${name} COMMAND ${unittest} discover -s ${CMAKE_CURRENT_SOURCE_DIR} -p ${file})
  set_tests_properties(${name} PROPERTIES TIMEOUT 300 LABELS program ENVIRONMENT
    "NUBOLTZ=$<TARGET_FILE:nuboltz>;NUBOLTZ_PLOT=${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/nuboltz-plot;NUBOLTZ_CACHE=${PROJECT_BINARY_DIR}/cache")
endforeach()
set_tests_properties(Python.flow_verification PROPERTIES TIMEOUT 3600 LABELS verification)
