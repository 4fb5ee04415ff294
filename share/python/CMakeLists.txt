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
