# Installs the build, moves the installed tree, and builds and runs the examples against it.
function(run)
  execute_process(COMMAND ${ARGN} WORKING_DIRECTORY ${WORK} COMMAND_ERROR_IS_FATAL ANY
                  OUTPUT_VARIABLE printed ECHO_OUTPUT_VARIABLE)
  set(printed "${printed}" PARENT_SCOPE)
endfunction()

file(REMOVE_RECURSE ${WORK})
file(MAKE_DIRECTORY ${WORK})
run(${CMAKE_COMMAND} --install ${BUILD} --prefix ${WORK}/first)
set(prefix ${WORK}/moved)
file(RENAME ${WORK}/first ${prefix})
set(data ${prefix}/share/nuboltz)

run(${CMAKE_COMMAND} -S ${data}/examples -B examples -DCMAKE_PREFIX_PATH=${prefix}
    -DCMAKE_CXX_COMPILER=${COMPILER} "-DCMAKE_CXX_FLAGS=${FLAGS}")
run(${CMAKE_COMMAND} --build examples --parallel 2)
run(examples/host_code)
run(examples/one_cell)
run(examples/own_physics -problem warm_ball -interactions dark_force -steady_state)
if(NOT printed MATCHES "dark force.*difference -?0\\.[0-9]+%")
  message(FATAL_ERROR "own_physics is not within 1% of its exact luminosity")
endif()
run(${prefix}/bin/nuboltz-plot output)

# In flat space at rest, the stored energy is the ledger's. It grows as the sphere fills.
run(examples/own_diagnostic -problem homogeneous_sphere -ts_max_steps 5 -output stored)
run(examples/own_diagnostic -restart stored/final.h5 -ts_max_steps 6)
file(READ ${WORK}/stored/summary.json summary)
string(JSON stored GET "${summary}" stored_energy largest)
string(JSON booked GET "${summary}" ledger energy in_domain)
string(REGEX REPLACE "(\\.[0-9][0-9][0-9][0-9][0-9][0-9])[0-9]*" "\\1" stored ${stored})
string(REGEX REPLACE "(\\.[0-9][0-9][0-9][0-9][0-9][0-9])[0-9]*" "\\1" booked ${booked})
if(NOT stored STREQUAL booked)
  message(FATAL_ERROR "own_diagnostic stores ${stored} erg, but the ledger has ${booked}")
endif()
run(examples/own_diagnostic -problem post_bounce -interactions all,sterile -ts_max_steps 2 -output sterile)

run(${CMAKE_COMMAND} -S ${CMAKE_CURRENT_LIST_DIR}/frozen_examples -B frozen -DCMAKE_PREFIX_PATH=${prefix}
    -DCMAKE_CXX_COMPILER=${COMPILER} "-DCMAKE_CXX_FLAGS=${FLAGS}")
run(${CMAKE_COMMAND} --build frozen --parallel 2)
run(frozen/host_code)
run(frozen/one_cell)
run(frozen/own_physics -problem warm_ball -interactions dark_force -steady_state -output frozen_output)
if(EXISTS ${prefix}/include/nuboltz/transport/streaming.hpp)
  message(FATAL_ERROR "an internal header has been installed")
endif()

set(python python3)
execute_process(COMMAND ${python} -c "import h5py" RESULT_VARIABLE lacks_h5py ERROR_QUIET)
if(lacks_h5py)
  set(python /usr/bin/python3)  # Debian's packages belong to this one.
endif()
run(${python} ${data}/examples/glowing_shell/shell.py ${prefix}/bin/nuboltz)
