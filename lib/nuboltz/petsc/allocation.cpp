#include <sys/mman.h>

#include <cstdlib>
#include <cstring>
#include <nuboltz/petsc/allocation.hpp>
#include <nuboltz/petsc/check.hpp>
#include <nuboltz/support/aligned.hpp>

namespace nuboltz::petsc {
namespace {

PetscErrorCode allocate_aligned(std::size_t bytes, PetscBool is_cleared, int line,
                                const char* function, const char* file, void** result) {
  constexpr std::size_t page = 4096;
  const bool is_large = bytes >= (std::size_t{4} << 20U);
  *result = nullptr;
  if (bytes == 0) {
    return PETSC_SUCCESS;
  }
  if (posix_memalign(result, is_large ? page : cache_line, bytes) != 0) {
    return PetscError(PETSC_COMM_SELF, line, function, file, PETSC_ERR_MEM, PETSC_ERROR_INITIAL,
                      "out of memory for %zu bytes", bytes);
  }
#ifdef MADV_HUGEPAGE
  if (is_large) {
    madvise(*result, bytes, MADV_HUGEPAGE);  // Only advice, so a refusal does not matter.
  }
#endif
  if (is_cleared == PETSC_TRUE) {
    std::memset(*result, 0, bytes);
  }
  return PETSC_SUCCESS;
}

PetscErrorCode release(void* array, int /*line*/, const char* /*function*/, const char* /*file*/) {
  std::free(array);
  return PETSC_SUCCESS;
}

PetscErrorCode reallocate(std::size_t bytes, int /*line*/, const char* /*function*/,
                          const char* /*file*/, void** array) {
  void* moved = std::realloc(*array, bytes);
  if (moved == nullptr && bytes > 0) {
    return PETSC_ERR_MEM;
  }
  *array = moved;
  return PETSC_SUCCESS;
}

}  // namespace

void allocate_for_speed() { check(PetscMallocSet(allocate_aligned, release, reallocate)); }

}  // namespace nuboltz::petsc
