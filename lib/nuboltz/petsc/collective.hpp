#pragma once

#include <mpi.h>

#include <array>
#include <bit>
#include <exception>
#include <span>
#include <string>
#include <vector>

namespace nuboltz {

int rank_in(MPI_Comm comm);
int size_of(MPI_Comm comm);

/// Replaces the values on every rank by their reduction over ranks.
void reduce_in_place(MPI_Comm comm, std::span<double> values, MPI_Op operation);

inline double reduced(MPI_Comm comm, double value, MPI_Op operation) {
  reduce_in_place(comm, {&value, 1}, operation);
  return value;
}

/// Reduces each member of a struct of doubles.
template <class Values>
Values reduced_struct(MPI_Comm comm, const Values& values, MPI_Op operation) {
  auto array = std::bit_cast<std::array<double, sizeof(Values) / sizeof(double)>>(values);
  reduce_in_place(comm, array, operation);
  return std::bit_cast<Values>(array);
}

/// The bytes of all ranks, in their order; `all` must have room for them.
void gather_bytes(MPI_Comm comm, std::span<const std::byte> own, std::span<std::byte> all);

/// The items of all ranks, in their order, on every rank. There are `total` of them.
template <class Item>
std::vector<Item> gathered(MPI_Comm comm, std::span<const Item> own, std::ptrdiff_t total) {
  std::vector<Item> all(total);
  gather_bytes(comm, std::as_bytes(own), std::as_writable_bytes(std::span(all)));
  return all;
}

/// If any rank holds an exception, all throw that of the lowest such rank.
void share_failure(MPI_Comm comm, const std::exception_ptr& failure);

/// Runs local work that may fail on some ranks only. Then all ranks throw, or none.
/// The body must not communicate.
template <class Body>
void failing_together(MPI_Comm comm, const Body& body) {
  std::exception_ptr failure;
  try {
    body();
  } catch (...) {
    failure = std::current_exception();
  }
  share_failure(comm, failure);
}

/// Runs the body on rank 0 alone; all ranks learn of its failure.
template <class Body>
void on_first_rank(MPI_Comm comm, const Body& body) {
  failing_together(comm, [&] {
    if (rank_in(comm) == 0) {
      body();
    }
  });
}

/// Prints a line from rank 0, in order with PETSc's own output.
void print_line(MPI_Comm comm, const std::string& line);

}  // namespace nuboltz
