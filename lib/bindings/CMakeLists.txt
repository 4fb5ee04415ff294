# The C interface is a shared library that holds all of nuboltz, so that a host in any language
# links to this one alone.
add_library(nuboltz_c SHARED c_interface.cpp)
add_library(nuboltz::c ALIAS nuboltz_c)
set_target_properties(nuboltz_c PROPERTIES EXPORT_NAME c SOVERSION 0 INSTALL_RPATH_USE_LINK_PATH ON)
target_include_directories(nuboltz_c INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/lib>
                                               $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(nuboltz_c PRIVATE nuboltz::nuboltz)
if(CMAKE_SYSTEM_NAME STREQUAL Linux)
  target_link_options(nuboltz_c PRIVATE
                      LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/c_interface.map)
endif()
include(${PROJECT_SOURCE_DIR}/share/cmake/nuboltz-fortran.cmake)
nuboltz_add_fortran(${CMAKE_CURRENT_SOURCE_DIR}/nuboltz.f90)

if(NOT NUBOLTZ_PYTHON)
  return()
endif()

# The first Python that can use the package. Debian's modules belong to /usr/bin/python3.
if(NOT Python_EXECUTABLE)
  find_program(usual_python python3 NO_CACHE)
  foreach(python ${usual_python} /usr/bin/python3)
    execute_process(COMMAND ${python} -c "import h5py" RESULT_VARIABLE failed ERROR_QUIET)
    if(NOT failed)
      set(Python_EXECUTABLE ${python} CACHE FILEPATH "The Python for which the module is built")
      break()
    endif()
  endforeach()
endif()
find_package(Python 3.10 QUIET COMPONENTS Interpreter Development.Module)
if(Python_FOUND)
  find_package(pybind11 2.9 CONFIG QUIET)
endif()
if(NOT pybind11_FOUND)
  message(WARNING "nuboltz.Simulation is left out: it needs Python 3.10 with its headers, and pybind11")
  return()
endif()
pybind11_add_module(nuboltz_python NO_EXTRAS python_module.cpp)
target_link_libraries(nuboltz_python PRIVATE nuboltz::nuboltz)
target_compile_options(nuboltz_python PRIVATE -O1)
set_target_properties(nuboltz_python PROPERTIES OUTPUT_NAME _core INSTALL_RPATH_USE_LINK_PATH ON
                      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/python/nuboltz)
