#include <algorithm>
#include <nuboltz/petsc/check.hpp>
#include <utility>

namespace nuboltz::petsc {
namespace {

thread_local std::exception_ptr deferred_exception;
thread_local std::string captured_message;

PetscErrorCode keep_message(MPI_Comm /*comm*/, int /*line*/, const char* /*function*/,
                            const char* /*file*/, PetscErrorCode code, PetscErrorType type,
                            const char* message, void* /*context*/) {
  if (type == PETSC_ERROR_INITIAL && message != nullptr) {
    captured_message = trimmed(message);
    std::replace(captured_message.begin(), captured_message.end(), '\n', ' ');
  }
  return code;
}

}  // namespace

void capture_errors() { check(PetscPushErrorHandler(keep_message, nullptr)); }

PetscErrorCode defer_current_exception() noexcept {
  deferred_exception = std::current_exception();
  return PETSC_ERR_USER;
}

void throw_failure(PetscErrorCode code) {
  std::string message = std::exchange(captured_message, {});
  if (deferred_exception) {
    std::rethrow_exception(std::exchange(deferred_exception, nullptr));
  }
  if (message.empty()) {
    const char* generic = nullptr;
    static_cast<void>(PetscErrorMessage(code, &generic, nullptr));
    message = generic != nullptr ? generic : text("error code ", static_cast<int>(code));
  }
  throw Failure("PETSc says: ", message);
}

}  // namespace nuboltz::petsc
