#include <array>
#include <climits>
#include <nuboltz/petsc/check.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <numeric>

namespace nuboltz {

int rank_in(MPI_Comm comm) {
  int rank = 0;
  MPI_Comm_rank(comm, &rank);
  return rank;
}

int size_of(MPI_Comm comm) {
  int size = 0;
  MPI_Comm_size(comm, &size);
  return size;
}

void reduce_in_place(MPI_Comm comm, std::span<double> values, MPI_Op operation) {
  MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, operation,
                comm);
}

void gather_bytes(MPI_Comm comm, std::span<const std::byte> own, std::span<std::byte> all) {
  if (all.size() > INT_MAX) {
    throw Error("cannot gather ", all.size(), " bytes on one rank");
  }
  const auto count = static_cast<int>(own.size());
  std::vector<int> counts(size_of(comm));
  MPI_Allgather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, comm);
  std::vector<int> offsets(counts.size());
  std::exclusive_scan(counts.begin(), counts.end(), offsets.begin(), 0);
  MPI_Allgatherv(own.data(), count, MPI_BYTE, all.data(), counts.data(), offsets.data(), MPI_BYTE,
                 comm);
}

void share_failure(MPI_Comm comm, const std::exception_ptr& failure) {
  const int nobody = size_of(comm);
  int source = failure ? rank_in(comm) : nobody;
  MPI_Allreduce(MPI_IN_PLACE, &source, 1, MPI_INT, MPI_MIN, comm);
  if (source == nobody) {
    return;
  }
  std::string message;
  int is_bad_input = 0;
  if (source == rank_in(comm)) {
    try {
      std::rethrow_exception(failure);
    } catch (const std::exception& error) {
      message = error.what();
      is_bad_input = dynamic_cast<const InputError*>(&error) != nullptr ? 1 : 0;
    }
  }
  std::array<int, 2> header{is_bad_input, static_cast<int>(message.size())};
  MPI_Bcast(header.data(), 2, MPI_INT, source, comm);
  message.resize(header[1]);
  MPI_Bcast(message.data(), header[1], MPI_CHAR, source, comm);
  if (header[0] != 0) {
    throw InputError(message);
  }
  throw Error(message);
}

void print_line(MPI_Comm comm, const std::string& line) {
  petsc::check(PetscPrintf(comm, "%s\n", line.c_str()));
}

}  // namespace nuboltz
