#include <petsc/private/tsimpl.h>

#include <memory>
#include <nuboltz/petsc/handles.hpp>
#include <nuboltz/petsc/low_storage.hpp>

namespace nuboltz::petsc {
namespace {

struct LowStorage {
  Vector middle;
  LowStorageStage take_stage;
};

LowStorage& method_of(TS ts) { return *static_cast<LowStorage*>(ts->data); }

PetscErrorCode step_low_storage(TS ts) {
  return callback([&] {
    const LowStorage& method = method_of(ts);
    method.take_stage(0, ts->vec_sol, method.middle);
    method.take_stage(1, method.middle, ts->vec_sol);
    ts->ptime += ts->time_step;
  });
}

PetscErrorCode create_low_storage(TS ts) {
  return callback([&] {
    ts->data = std::make_unique<LowStorage>().release();
    ts->ops->step = step_low_storage;
    ts->ops->setup = [](TS self) {
      return VecDuplicate(self->vec_sol, method_of(self).middle.target());
    };
    ts->ops->reset = [](TS self) { return callback([&] { method_of(self).middle = {}; }); };
    ts->ops->destroy = [](TS self) {
      return callback([&] {
        const std::unique_ptr<LowStorage> owned(
            static_cast<LowStorage*>(std::exchange(self->data, nullptr)));
      });
    };
  });
}

}  // namespace

void register_low_storage(const char* type) { check(TSRegister(type, create_low_storage)); }

void set_low_storage_stage(TS ts, LowStorageStage stage) {
  method_of(ts).take_stage = std::move(stage);
}

void set_whole_step(TS ts, std::function<void(Vec solution, Vec scratch)> step) {
  set_low_storage_stage(ts, [step = std::move(step)](int stage, Vec from, Vec to) {
    if (stage == 0) {
      step(from, to);
    }
  });
}

}  // namespace nuboltz::petsc
