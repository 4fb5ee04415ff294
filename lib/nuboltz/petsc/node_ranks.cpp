#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/petsc/node_ranks.hpp>
#include <nuboltz/support/text.hpp>

// MPI's own shared windows must be freed by all ranks at once, which a destructor cannot promise,
// and count against /dev/shm, which containers keep small.

namespace nuboltz {
namespace {

/// A file in memory that holds the bytes and has no name; negative if there is none.
int memory_file([[maybe_unused]] std::span<const std::byte> bytes) {
#ifdef MFD_CLOEXEC
  const int file = memfd_create("nuboltz table", MFD_CLOEXEC);
  while (file >= 0 && !bytes.empty()) {
    const ssize_t written = write(file, bytes.data(), bytes.size());
    if (written <= 0) {
      close(file);
      return -1;
    }
    bytes = bytes.subspan(written);
  }
  return file;
#else
  return -1;
#endif
}

}  // namespace

NodeRanks::NodeRanks(MPI_Comm comm) {
  MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node_);
  MPI_Comm_rank(node_, &rank_);
  MPI_Comm_size(node_, &size_);
}

void NodeRanks::hand_out_bytes(std::span<std::byte> bytes) const {
  constexpr std::size_t longest = 1U << 30U;  // MPI counts in int.
  for (std::size_t first = 0; first < bytes.size(); first += longest) {
    MPI_Bcast(&bytes[first], static_cast<int>(std::min(longest, bytes.size() - first)), MPI_BYTE, 0,
              node_);
  }
}

std::shared_ptr<const void> NodeRanks::map(std::span<const std::byte> bytes) const {
  int file = is_leader() ? memory_file(bytes) : -1;
  std::string path = text("/proc/", getpid(), "/fd/", file);
  std::size_t size = bytes.size();
  struct stat leaders {};
  fstat(file, &leaders);
  hand_out(path, size, leaders);
  if (!is_leader()) {
    // Ranks in separate containers may find another file under that path.
    struct stat own {};
    const bool is_same = stat(path.c_str(), &own) == 0 && own.st_ino == leaders.st_ino &&
                         own.st_dev == leaders.st_dev;
    file = is_same ? open(path.c_str(), O_RDONLY | O_CLOEXEC) : -1;
  }
  std::shared_ptr<const void> mapped;
  if (void* start = mmap(nullptr, size, PROT_READ, MAP_SHARED, file, 0); start != MAP_FAILED) {
    mapped = std::shared_ptr<void>(start, [size](void* own) { munmap(own, size); });
  }
  const bool have_all = reduced(node_, mapped ? 1 : 0, MPI_MIN) > 0;
  close(file);
  return have_all ? mapped : nullptr;
}

}  // namespace nuboltz
