#pragma once

#include <petscksp.h>

#include <nuboltz/support/types.hpp>
#include <vector>

namespace nuboltz {

/// The exact inverse of a matrix over a line of cells, each of which has a dense block and is tied
/// to its two neighbours by diagonals. It is Thomas's method on blocks, passed from rank to rank:
///   S_i = A_i - L_i S_(i-1)^-1 U_(i-1).
/// LAPACK inverts the S, and does so far faster than a sparse factorisation. Entries between any
/// other cells, as on a periodic line, are left out.
class LineSolver {
 public:
  /// Becomes the PC, which must not outlive it. Each cell has `rows` rows.
  LineSolver(PC preconditioner, Index rows);
  LineSolver(const LineSolver&) = delete;
  LineSolver& operator=(const LineSolver&) = delete;
  ~LineSolver() = default;

 private:
  void read(Mat matrix);
  void factorise();
  void solve(const double* right_side, double* solution);

  /// Sets product = S^-1 vector for one cell.
  void multiply(Index cell, const double* vector, double* product) const;

  /// Both do nothing at an end of the line. `side` is -1 or 1.
  void send(const double* values, Index count, int side) const;
  void receive(std::vector<double>& values, int side) const;

  MPI_Comm comm_;
  Index rows_;
  Index cells_ = 0;

  /// Rows that no entry ties to the others, such as a species', are inverted on their own. This has
  /// where each such part starts, in the rows and in a cell's entries, and then the ends.
  std::vector<std::array<Index, 2>> parts_;
  std::vector<double> inverses_;  ///< [cell][part][column][row]
  std::vector<double> lower_;     ///< [cell][row]
  std::vector<double> upper_;
};

}  // namespace nuboltz
