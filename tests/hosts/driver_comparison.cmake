# Runs driver_comparison.f90 on two ranks, and the program between its two parts.
set(ENV{OMPI_ALLOW_RUN_AS_ROOT} 1)
set(ENV{OMPI_ALLOW_RUN_AS_ROOT_CONFIRM} 1)
set(ENV{OMPI_MCA_rmaps_base_oversubscribe} 1)
function(run)
  execute_process(COMMAND ${ARGN} WORKING_DIRECTORY ${WORK} COMMAND_ERROR_IS_FATAL ANY)
endfunction()

file(REMOVE_RECURSE ${WORK})
file(MAKE_DIRECTORY ${WORK})
run(${MPIEXEC} -n 2 ${HOST} start)
run(${NUBOLTZ} -initial_file start.h5 -ts_max_time 0.06 -output driver)
run(${MPIEXEC} -n 2 ${HOST} compare)
