configure_file(nuboltz/support/version.hpp.in nuboltz/support/version.hpp)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS nuboltz/*.cpp)
add_library(nuboltz_library STATIC ${sources})
nuboltz_unite_folders(nuboltz_library)
add_library(nuboltz::nuboltz ALIAS nuboltz_library)
set_target_properties(nuboltz_library PROPERTIES OUTPUT_NAME nuboltz EXPORT_NAME nuboltz
                                                 POSITION_INDEPENDENT_CODE ON)
target_compile_features(nuboltz_library PUBLIC cxx_std_20)
target_compile_options(nuboltz_library PUBLIC -fopenmp-simd)
target_include_directories(nuboltz_library PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}> $<BUILD_INTERFACE:${CMAKE_CURRENT_BINARY_DIR}>
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/forwarding>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(nuboltz_library PUBLIC PkgConfig::SLEPC PkgConfig::PETSC MPI::MPI_CXX
                                             HDF5::HDF5 LAPACK::LAPACK Iconv::Iconv
                                             Threads::Threads ${CMAKE_DL_LIBS})
if(OpenMP_CXX_FOUND)
  target_link_libraries(nuboltz_library PRIVATE OpenMP::OpenMP_CXX)
endif()

# Without p4est, -amr_levels is refused.
find_path(P4EST_INCLUDE_DIR p8est_extended.h)
find_library(P4EST_LIBRARY p4est)
find_library(P4EST_SC_LIBRARY sc)
if(P4EST_INCLUDE_DIR AND P4EST_LIBRARY AND P4EST_SC_LIBRARY)
  target_include_directories(nuboltz_library SYSTEM PRIVATE ${P4EST_INCLUDE_DIR})
  target_link_libraries(nuboltz_library PRIVATE ${P4EST_LIBRARY} ${P4EST_SC_LIBRARY})
  target_compile_definitions(nuboltz_library PRIVATE NUBOLTZ_HAS_P4EST)
endif()

# Vectors are passed by value only to functions that are inlined.
target_compile_options(nuboltz_library PUBLIC $<BUILD_INTERFACE:-Wno-psabi>)

# Within a project that has chosen no build type, it would run twenty times slower.
target_compile_options(nuboltz_library PRIVATE $<$<CONFIG:>:-O3>)

# Loops with a branch or a square root are vectorised only with these.
target_compile_options(nuboltz_library PRIVATE -fno-trapping-math -fno-math-errno
                                               -ffp-contract=fast)

# Without this, a member function is not inlined into a vectorised one, and stays at the baseline.
target_compile_options(nuboltz_library PRIVATE -fno-semantic-interposition)

# These turn a minimum or maximum into one instruction. A kernel file cannot test for NaN.
list(FILTER sources INCLUDE REGEX "_kernel\\.cpp$")
set_source_files_properties(${sources} PROPERTIES COMPILE_OPTIONS
                                                  "-ffinite-math-only;-fno-signed-zeros")
