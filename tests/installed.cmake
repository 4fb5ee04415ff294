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
run(${CMAKE_COMMAND} --build examples)
run(examples/host_code)
run(examples/one_cell)
run(examples/own_physics -problem warm_ball -interactions dark_force -steady_state)
if(NOT printed MATCHES "dark force.*difference -?0\\.[0-9]+%")
  message(FATAL_ERROR "own_physics is not within 1% of its exact luminosity")
endif()
run(${prefix}/bin/nuboltz-plot output)

set(python python3)
execute_process(COMMAND ${python} -c "import h5py" RESULT_VARIABLE lacks_h5py ERROR_QUIET)
if(lacks_h5py)
  set(python /usr/bin/python3)  # Debian's packages belong to this one.
endif()
run(${python} ${data}/examples/glowing_shell/shell.py ${prefix}/bin/nuboltz)
