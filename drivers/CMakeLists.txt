add_executable(nuboltz nuboltz.cpp)
target_link_libraries(nuboltz PRIVATE nuboltz::nuboltz)
