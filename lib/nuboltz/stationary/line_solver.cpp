#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/petsc/handles.hpp>
#include <nuboltz/petsc/lapack.hpp>
#include <nuboltz/stationary/line_solver.hpp>
#include <nuboltz/support/simd.hpp>
#include <nuboltz/support/small_products.hpp>

namespace nuboltz {
namespace {

/// A singular block gives NaN, which the iteration reports.
void invert_block(double* block, Index size) {
  std::vector<PetscBLASInt> pivots(size);
  std::vector<double> work(size);
  auto order = static_cast<PetscBLASInt>(size);
  PetscBLASInt failure = 0;
  LAPACKgetrf_(&order, &order, block, &order, pivots.data(), &failure);
  if (failure == 0) {
    LAPACKgetri_(&order, block, &order, pivots.data(), work.data(), &order, &failure);
  }
  if (failure != 0) {
    std::fill_n(block, size * size, NAN);
  }
}

}  // namespace

LineSolver::LineSolver(PC preconditioner, Index cells, const std::vector<Index>& ends)
    : comm_(PetscObjectComm(reinterpret_cast<PetscObject>(preconditioner))),
      rows_(ends.back()),
      cells_(cells),
      ahead_(rank_in(comm_) <= (size_of(comm_) - 1) / 2 ? 1 : 0),
      is_middle_(rank_in(comm_) == (size_of(comm_) - 1) / 2),
      parts_{{0, 0}} {
  using petsc::check;
  for (const Index end : ends) {
    const auto [first, start] = parts_.back();
    part_of_.resize(end, std::ssize(parts_) - 1);
    parts_.push_back({end, start + (end - first) * (end - first)});
  }
  check(PCSetType(preconditioner, PCSHELL));
  check(PCShellSetName(preconditioner, "block tridiagonal"));
  check(PCShellSetContext(preconditioner, this));
  check(PCShellSetApply(preconditioner, [](PC self, Vec right_side, Vec solution) {
    return petsc::callback([&] {
      void* context = nullptr;
      check(PCShellGetContext(self, static_cast<void*>(&context)));
      static_cast<LineSolver*>(context)->solve(petsc::ReadEntries(right_side).data(),
                                               petsc::WriteEntries(solution).data());
    });
  }));
}

void LineSolver::clear() {
  inverses_.assign(cells_ * parts_.back()[1], 0);
  ties_.fill(std::vector<double>(cells_ * rows_));
}

NUBOLTZ_VECTORISED void LineSolver::add(Index cell, const DensePart& part) {
  const auto [first, start] = parts_[part_of_[part.first_row]];
  const Index size = parts_[part_of_[part.first_row] + 1][0] - first;
  double* corner = &inverses_[cell * parts_.back()[1] + start + (part.first_column - first) * size +
                              part.first_row - first];
  for (Index column = 0; column < part.columns; ++column) {
    add_scaled(1, part.values + column * part.rows, part.rows, corner + column * size);
  }
}

void LineSolver::send(const std::vector<double>& values, Index side) const {
  if (const int other = rank_in(comm_) + (side == 1 ? 1 : -1);
      other >= 0 && other < size_of(comm_)) {
    MPI_Send(values.data(), static_cast<int>(values.size()), MPI_DOUBLE, other, 0, comm_);
  }
}

void LineSolver::receive(std::vector<double>& values, Index side) const {
  if (const int other = rank_in(comm_) + (side == 1 ? 1 : -1);
      other >= 0 && other < size_of(comm_)) {
    MPI_Recv(values.data(), static_cast<int>(values.size()), MPI_DOUBLE, other, 0, comm_,
             MPI_STATUS_IGNORE);
  }
}

// `handed` is S^-1 U of the cell on that side.
NUBOLTZ_VECTORISED void LineSolver::eliminate(Index cell, Index side,
                                              const std::vector<double>& handed) {
  for (std::size_t part = 0; part + 1 < parts_.size(); ++part) {
    const Index first = parts_[part][0];
    const Index start = parts_[part][1];
    const Index size = parts_[part + 1][0] - first;
    double* block = &inverses_[cell * parts_.back()[1] + start];
    const double* tie = &ties_[side][cell * rows_ + first];
    for (Index column = 0; column < size; ++column) {
#pragma omp simd
      for (Index row = 0; row < size; ++row) {
        block[column * size + row] -= tie[row] * handed[start + column * size + row];
      }
    }
  }
}

// Each row is first scaled so that its diagonal term is 1 for an unknown of the usual size.
void LineSolver::invert(Index cell, const double* sizes, std::vector<double>& handed) {
  std::vector<double> scales(rows_);
  for (std::size_t part = 0; part + 1 < parts_.size(); ++part) {
    const auto [first, start] = parts_[part];
    const Index size = parts_[part + 1][0] - first;
    double* block = &inverses_[cell * parts_.back()[1] + start];
    for (Index row = 0; row < size; ++row) {
      scales[row] = 1 / (block[row * (size + 1)] * sizes[cell * rows_ + first + row]);
    }
    for (double* column = block; column < block + size * size; column += size) {
      std::transform(column, column + size, scales.begin(), column, std::multiplies());
    }
    invert_block(block, size);
    for (Index column = 0; column < size; ++column) {
      const double tie = ties_[ahead_][cell * rows_ + first + column];
      for (Index entry = column * size; entry < (column + 1) * size; ++entry) {
        block[entry] *= scales[column];
        handed[start + entry] = tie * block[entry];
      }
    }
  }
}

void LineSolver::factorise(const double* sizes) {
  std::vector<double> handed(parts_.back()[1]);
  receive(handed, 1 - ahead_);
  for (Index turn = 0; turn < cells_; ++turn) {
    eliminate(cell_of(turn), 1 - ahead_, handed);
    if (is_middle_ && turn == cells_ - 1) {
      std::ranges::fill(handed, 0);
      receive(handed, ahead_);
      eliminate(cell_of(turn), ahead_, handed);
    }
    invert(cell_of(turn), sizes, handed);
  }
  if (!is_middle_) {
    send(handed, ahead_);
  }
}

NUBOLTZ_VECTORISED void LineSolver::multiply(Index cell, const double* vector,
                                             double* product) const {
  std::fill_n(product, rows_, 0.0);
  for (std::size_t part = 0; part + 1 < parts_.size(); ++part) {
    const auto [first, start] = parts_[part];
    const Index size = parts_[part + 1][0] - first;
    add_product(&inverses_[cell * parts_.back()[1] + start], size, size, vector + first,
                product + first);
  }
}

void LineSolver::solve(const double* right_side, double* solution) {
  std::vector<double> beside(rows_);
  std::vector<double> source(rows_);
  const auto subtract_tied = [&](Index cell, Index side) {
    for (Index row = 0; row < rows_; ++row) {
      source[row] -= ties_[side][cell * rows_ + row] * beside[row];
    }
  };
  receive(beside, 1 - ahead_);
  for (Index turn = 0; turn < cells_; ++turn) {
    const Index cell = cell_of(turn);
    std::copy_n(right_side + cell * rows_, rows_, source.begin());
    subtract_tied(cell, 1 - ahead_);
    if (is_middle_ && turn == cells_ - 1) {
      std::ranges::fill(beside, 0);
      receive(beside, ahead_);
      subtract_tied(cell, ahead_);
    }
    multiply(cell, source.data(), beside.data());
    std::ranges::copy(beside, solution + cell * rows_);
  }
  send(beside, ahead_);
  if (!is_middle_) {
    receive(beside, ahead_);
  }
  for (Index turn = cells_ - (is_middle_ ? 2 : 1); turn >= 0; --turn) {
    double* own = solution + cell_of(turn) * rows_;
    std::ranges::fill(source, 0);
    subtract_tied(cell_of(turn), ahead_);
    multiply(cell_of(turn), source.data(), beside.data());
    for (Index row = 0; row < rows_; ++row) {
      beside[row] = own[row] += beside[row];
    }
  }
  send(beside, 1 - ahead_);
}

}  // namespace nuboltz
