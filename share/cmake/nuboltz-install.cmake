# What `cmake --install` and CPack deliver. The Python package has its own rules.
include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/nuboltz)
install(TARGETS nuboltz nuboltz-bench nuboltz-table)
install(TARGETS nuboltz_library nuboltz_c EXPORT nuboltz)
install(FILES lib/nuboltz/nuboltz.h lib/bindings/nuboltz.f90
        DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/nuboltz)
file(RELATIVE_PATH pc_prefix ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_PREFIX})
configure_file(share/cmake/nuboltz.pc.in package/nuboltz.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/package/nuboltz.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
install(EXPORT nuboltz NAMESPACE nuboltz:: FILE nuboltz-targets.cmake DESTINATION ${package_folder})

# The public headers are nuboltz.hpp and all that it includes.
set(public_headers nuboltz/nuboltz.hpp)
set(unread ${public_headers})
while(unread)
  list(POP_FRONT unread header)
  set(path ${PROJECT_SOURCE_DIR}/lib/${header})
  if(EXISTS ${path})  # The version's header is generated.
    cmake_path(GET header PARENT_PATH folder)
    install(FILES ${path} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/${folder})
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${path})
    file(STRINGS ${path} included REGEX "^#include <nuboltz/")
    list(TRANSFORM included REPLACE "^#include <(.*)>.*" "\\1")
    list(REMOVE_ITEM included ${public_headers})
    list(APPEND public_headers ${included})
    list(APPEND unread ${included})
  endif()
endwhile()
install(DIRECTORY lib/forwarding/nuboltz ${PROJECT_BINARY_DIR}/lib/nuboltz TYPE INCLUDE
        FILES_MATCHING PATTERN *.hpp)

install(DIRECTORY options examples DESTINATION ${CMAKE_INSTALL_DATADIR}/nuboltz)
install(DIRECTORY share/doc/ DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/nuboltz)

configure_file(share/cmake/nuboltz-config.cmake.in package/nuboltz-config.cmake @ONLY)
write_basic_package_version_file(${PROJECT_BINARY_DIR}/package/nuboltz-config-version.cmake
                                 COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/package/nuboltz-config.cmake
              ${PROJECT_BINARY_DIR}/package/nuboltz-config-version.cmake
              share/cmake/nuboltz-dependencies.cmake share/cmake/nuboltz-fortran.cmake
        DESTINATION ${package_folder})

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The nuboltz project" CACHE STRING "The maintainer of the .deb")
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "openmpi-bin, python3-h5py, python3-matplotlib")
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS
      "pkg-config, libpetsc-real-dev, libslepc-real-dev, libhdf5-openmpi-dev, libopenblas-dev, libp4est-dev")
  set(CPACK_STRIP_FILES ON)
  include(CPack)
endif()
