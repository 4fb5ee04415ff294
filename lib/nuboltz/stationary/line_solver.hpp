#pragma once

#include <petscksp.h>

#include <array>
#include <nuboltz/support/types.hpp>
#include <span>
#include <vector>

namespace nuboltz {

/// Part of a cell's block of a matrix, as [column][row].
struct DensePart {
  Index first_row;
  Index rows;
  Index first_column;
  Index columns;
  const double* values;
};

/// The exact inverse of a matrix over a line of cells, each of which has a dense block and is tied
/// to its two neighbours by diagonals. It is Thomas's method on blocks, passed from rank to rank:
///   S_i = A_i - L_i S_(i-1)^-1 U_(i-1).
/// The two halves of the ranks start from the two ends. LAPACK inverts the S, and does so far
/// faster than a sparse factorisation.
class LineSolver {
 public:
  /// Becomes the PC, which must not outlive it. A cell's rows fall into parts that no entry ties to
  /// each other, such as species; `ends` has where each ends.
  LineSolver(PC preconditioner, Index cells, const std::vector<Index>& ends);
  LineSolver(const LineSolver&) = delete;
  LineSolver& operator=(const LineSolver&) = delete;
  ~LineSolver() = default;

  void clear();
  void add(Index cell, const DensePart& part);
  /// Sets the entry that ties a row to the same one of the cell on this side.
  void tie(Index cell, Index side, Index row, double value) {
    ties_[side][cell * rows_ + row] = value;
  }

  /// `sizes` has that of each unknown, for the choice of pivots. Collective.
  void factorise(const double* sizes);

 private:
  void solve(const double* right_side, double* solution);
  void eliminate(Index cell, Index side, const std::vector<double>& handed);
  void invert(Index cell, const double* sizes, std::vector<double>& handed);

  /// Sets product = S^-1 vector for one cell.
  void multiply(Index cell, const double* vector, double* product) const;

  /// The cell that is eliminated in this turn.
  [[nodiscard]] Index cell_of(Index turn) const { return ahead_ == 1 ? turn : cells_ - 1 - turn; }

  /// Both do nothing at an end of the line.
  void send(const std::vector<double>& values, Index side) const;
  void receive(std::vector<double>& values, Index side) const;

  MPI_Comm comm_;
  Index rows_;
  Index cells_;
  Index ahead_;     ///< The side towards which this rank eliminates.
  bool is_middle_;  ///< Whether the two halves meet in its last cell.

  /// Where each part starts, in the rows and in a cell's entries, and then the ends.
  std::vector<std::array<Index, 2>> parts_;
  std::vector<Index> part_of_;               ///< Per row.
  std::vector<double> inverses_;             ///< [cell][part][column][row]
  std::array<std::vector<double>, 2> ties_;  ///< [side][cell][row]
};

}  // namespace nuboltz
