#include <nuboltz/problems/program.hpp>

int main(int argc, char** argv) { return nuboltz::run_nuboltz(argc, argv); }
