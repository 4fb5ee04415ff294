#pragma once

#include <functional>
#include <nuboltz/petsc/options.hpp>

namespace nuboltz {

struct Program {
  std::string name;
  std::string usage;

  /// Reads every option that the program knows, and does nothing else.
  std::function<void(Options&)> declare;

  /// Does the work. It calls the second argument once all options have been read.
  std::function<void(Options&, const std::function<void()>& reject_unused)> run;

  /// If set, it may change the arguments before PETSc sees them.
  std::function<void(std::vector<std::string>&)> complete{};
};

/// The whole life of a driver: starts MPI and PETSc, answers -help and -version, refuses unknown
/// options, and turns an exception on any rank into one message. Returns the exit code: 0 done,
/// 1 the run failed, 2 bad input.
int run_program(int argc, char** argv, const Program& program);

/// Starts MPI, quickly if no launcher started this process, and with one BLAS thread per rank.
void start_mpi();

}  // namespace nuboltz
