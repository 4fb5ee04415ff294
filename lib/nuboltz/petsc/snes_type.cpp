#include <petsc/private/snesimpl.h>

#include <memory>
#include <nuboltz/petsc/handles.hpp>
#include <nuboltz/petsc/snes_type.hpp>

namespace nuboltz::petsc {
namespace {

struct SnesMethod {
  std::function<SnesOutcome()> solve;
  std::string about;
};

SnesMethod& method_of(SNES snes) { return *static_cast<SnesMethod*>(snes->data); }

PetscErrorCode solve_by_method(SNES snes) {
  return callback([&] {
    if (!method_of(snes).solve) {
      throw InputError(type_name(snes),
                       " is a choice of -snes_type alone, and of no prefixed solver");
    }
    const SnesOutcome outcome = method_of(snes).solve();
    snes->reason = outcome.reason;
    snes->iter = outcome.iterations;
    snes->linear_its = outcome.linear_iterations;
    snes->norm = outcome.norm;
  });
}

PetscErrorCode create_with_method(SNES snes) {
  return callback([&] {
    snes->data = std::make_unique<SnesMethod>().release();
    snes->usesksp = PETSC_TRUE;
    snes->usesnpc = PETSC_FALSE;
    snes->ops->solve = solve_by_method;
    snes->ops->view = [](SNES self, PetscViewer viewer) {
      return callback([&] {
        if (has_type(viewer, PETSCVIEWERASCII)) {
          check(PetscViewerASCIIPrintf(viewer, "  %s\n", method_of(self).about.c_str()));
        }
      });
    };
    snes->ops->destroy = [](SNES self) {
      return callback([&] {
        const std::unique_ptr<SnesMethod> owned(
            static_cast<SnesMethod*>(std::exchange(self->data, nullptr)));
      });
    };
  });
}

}  // namespace

void register_snes_type(const char* name) { check(SNESRegister(name, create_with_method)); }

void set_snes_method(SNES snes, std::function<SnesOutcome()> solve, std::string about) {
  method_of(snes) = {std::move(solve), std::move(about)};
}

}  // namespace nuboltz::petsc
