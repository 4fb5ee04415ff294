add_executable(nuboltz nuboltz.cpp)
target_link_libraries(nuboltz PRIVATE nuboltz::nuboltz)

add_custom_target(nuboltz_programs)
add_dependencies(nuboltz_programs nuboltz)
