# Makes a program that runs a Python module. `packages` is the folder that holds the nuboltz
# package, absolute or from the program's own.
function(nuboltz_python_launcher program module packages)
  configure_file(${CMAKE_CURRENT_FUNCTION_LIST_DIR}/launcher.in ${program} @ONLY
                 FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE
                                  WORLD_READ WORLD_EXECUTE)
endfunction()

nuboltz_python_launcher(${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/nuboltz-plot nuboltz
                        ${CMAKE_CURRENT_SOURCE_DIR})

# A relative path holds for any prefix, and after the installed tree is moved.
file(RELATIVE_PATH packages ${CMAKE_INSTALL_FULL_BINDIR}
     ${CMAKE_INSTALL_FULL_DATADIR}/nuboltz/python)
nuboltz_python_launcher(${CMAKE_CURRENT_BINARY_DIR}/nuboltz-plot nuboltz ${packages})
install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/nuboltz-plot TYPE BIN)
install(DIRECTORY nuboltz DESTINATION ${CMAKE_INSTALL_DATADIR}/nuboltz/python
        PATTERN __pycache__ EXCLUDE)
install(FILES pyproject.toml DESTINATION ${CMAKE_INSTALL_DATADIR}/nuboltz/python)
install(DIRECTORY wheel DESTINATION ${CMAKE_INSTALL_DATADIR}/nuboltz/python)
if(TARGET nuboltz_python)
  install(TARGETS nuboltz_python DESTINATION ${CMAKE_INSTALL_DATADIR}/nuboltz/python/nuboltz)
endif()

# Installed into /usr, as by the .deb, the package needs no PYTHONPATH.
install(CODE [[
  if(CMAKE_INSTALL_PREFIX MATCHES "/usr$")
    file(WRITE $ENV{DESTDIR}${CMAKE_INSTALL_PREFIX}/lib/python3/dist-packages/nuboltz.pth
         "../../../share/nuboltz/python\n")
  endif()]])

# build/python holds the whole package: the extension, and links to these sources.
file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} nuboltz/*.py nuboltz/py.typed)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/python/nuboltz)
foreach(module ${modules})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${module} ${PROJECT_BINARY_DIR}/python/${module} SYMBOLIC)
endforeach()
