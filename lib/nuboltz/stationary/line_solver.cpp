#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/petsc/handles.hpp>
#include <nuboltz/petsc/lapack.hpp>
#include <nuboltz/stationary/line_solver.hpp>
#include <nuboltz/support/simd.hpp>
#include <nuboltz/support/small_products.hpp>

namespace nuboltz {
namespace {

/// Calls use(local row, column less the rank's first, value).
template <class Use>
void for_each_entry(Mat matrix, const Use& use) {
  PetscInt first = 0;
  PetscInt end = 0;
  petsc::check(MatGetOwnershipRange(matrix, &first, &end));
  for (PetscInt row = first; row < end; ++row) {
    PetscInt count = 0;
    const PetscInt* columns = nullptr;
    const double* values = nullptr;
    petsc::check(MatGetRow(matrix, row, &count, &columns, &values));
    for (PetscInt entry = 0; entry < count; ++entry) {
      use(Index{row - first}, Index{columns[entry] - first}, values[entry]);
    }
    petsc::check(MatRestoreRow(matrix, row, &count, &columns, &values));
  }
}

/// A singular block gives NaN, which the iteration reports.
void invert(double* block, Index size, std::vector<PetscBLASInt>& pivots,
            std::vector<double>& work) {
  auto order = static_cast<PetscBLASInt>(size);
  auto room = static_cast<PetscBLASInt>(work.size());
  PetscBLASInt failure = 0;
  LAPACKgetrf_(&order, &order, block, &order, pivots.data(), &failure);
  if (failure == 0) {
    LAPACKgetri_(&order, block, &order, pivots.data(), work.data(), &room, &failure);
  }
  if (failure != 0) {
    std::fill_n(block, size * size, NAN);
  }
}

LineSolver& line_solver_of(PC preconditioner) {
  void* context = nullptr;
  petsc::check(PCShellGetContext(preconditioner, static_cast<void*>(&context)));
  return *static_cast<LineSolver*>(context);
}

}  // namespace

LineSolver::LineSolver(PC preconditioner, Index rows)
    : comm_(PetscObjectComm(reinterpret_cast<PetscObject>(preconditioner))), rows_(rows) {
  using petsc::check;
  check(PCSetType(preconditioner, PCSHELL));
  check(PCShellSetName(preconditioner, "block tridiagonal"));
  check(PCShellSetContext(preconditioner, this));
  check(PCShellSetSetUp(preconditioner, [](PC self) {
    return petsc::callback([&] {
      Mat matrix = nullptr;
      check(PCGetOperators(self, nullptr, &matrix));
      line_solver_of(self).read(matrix);
      line_solver_of(self).factorise();
    });
  }));
  check(PCShellSetApply(preconditioner, [](PC self, Vec right_side, Vec solution) {
    return petsc::callback([&] {
      line_solver_of(self).solve(petsc::ReadEntries(right_side).data(),
                                 petsc::WriteEntries(solution).data());
    });
  }));
}

void LineSolver::read(Mat matrix) {
  PetscInt own_rows = 0;
  petsc::check(MatGetLocalSize(matrix, &own_rows, nullptr));
  cells_ = own_rows / rows_;
  std::vector<double> reach(rows_);  // Per row: the last to which it is tied.
  for_each_entry(matrix, [&](Index row, Index column, double /*value*/) {
    const Index own = row % rows_;
    if (const Index other = column - row + own; other >= 0 && other < rows_) {
      double& last = reach[std::min(own, other)];
      last = std::max(last, static_cast<double>(std::max(own, other)));
    }
  });
  reduce_in_place(comm_, reach, MPI_MAX);
  parts_ = {{0, 0}};
  std::vector<Index> part_of(rows_);
  for (Index row = 0, last = 0; row < rows_; ++row) {
    part_of[row] = std::ssize(parts_) - 1;
    last = std::max({last, row, static_cast<Index>(reach[row])});
    if (const Index size = row + 1 - parts_.back()[0]; last == row) {
      parts_.push_back({row + 1, parts_.back()[1] + size * size});
    }
  }

  inverses_.assign(cells_ * parts_.back()[1], 0);
  lower_.assign(own_rows, 0);
  upper_.assign(own_rows, 0);
  for_each_entry(matrix, [&](Index row, Index column, double value) {
    const Index own = row % rows_;
    if (const Index other = column - row + own; other >= 0 && other < rows_) {
      const auto [first, start] = parts_[part_of[own]];
      const Index size = parts_[part_of[own] + 1][0] - first;
      inverses_[row / rows_ * parts_.back()[1] + start + (other - first) * size + own - first] =
          value;
    } else if (std::abs(column - row) == rows_) {
      (column < row ? lower_ : upper_)[row] = value;
    }
  });
}

void LineSolver::send(const double* values, Index count, int side) const {
  if (const int other = rank_in(comm_) + side; other >= 0 && other < size_of(comm_)) {
    MPI_Send(values, static_cast<int>(count), MPI_DOUBLE, other, 0, comm_);
  }
}

void LineSolver::receive(std::vector<double>& values, int side) const {
  if (const int other = rank_in(comm_) + side; other >= 0 && other < size_of(comm_)) {
    MPI_Recv(values.data(), static_cast<int>(values.size()), MPI_DOUBLE, other, 0, comm_,
             MPI_STATUS_IGNORE);
  }
}

void LineSolver::factorise() {
  const Index entries = parts_.back()[1];
  std::vector<double> handed(entries);  // S^-1 U of the cell before.
  std::vector<PetscBLASInt> pivots(rows_);
  std::vector<double> work(64 * rows_);
  receive(handed, -1);
  for (Index cell = 0; cell < cells_; ++cell) {
    for (std::size_t part = 0; part + 1 < parts_.size(); ++part) {
      const auto [first, start] = parts_[part];
      const Index size = parts_[part + 1][0] - first;
      double* block = &inverses_[cell * entries + start];
      const double* lower = &lower_[cell * rows_ + first];
      for (Index column = 0; column < size; ++column) {
        for (Index row = 0; row < size; ++row) {
          block[column * size + row] -= lower[row] * handed[start + column * size + row];
        }
      }
      invert(block, size, pivots, work);
      for (Index column = 0; column < size; ++column) {
        std::transform(block + column * size, block + (column + 1) * size,
                       &handed[start + column * size],
                       [upper = upper_[cell * rows_ + first + column]](double value) {
                         return value * upper;
                       });
      }
    }
  }
  send(handed.data(), entries, 1);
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
  receive(beside, -1);
  for (Index cell = 0, first = 0; cell < cells_; ++cell, first += rows_) {
    for (Index row = 0; row < rows_; ++row) {
      source[row] = right_side[first + row] - lower_[first + row] * beside[row];
    }
    multiply(cell, source.data(), beside.data());
    std::ranges::copy(beside, solution + first);
  }
  send(beside.data(), rows_, 1);
  std::ranges::fill(beside, 0);
  receive(beside, 1);
  for (Index cell = cells_ - 1; cell >= 0; --cell) {
    double* own = solution + cell * rows_;
    std::transform(beside.begin(), beside.end(), &upper_[cell * rows_], source.begin(),
                   std::multiplies());
    multiply(cell, source.data(), beside.data());
    for (Index row = 0; row < rows_; ++row) {
      beside[row] = own[row] -= beside[row];
    }
  }
  send(beside.data(), rows_, -1);
}

}  // namespace nuboltz
