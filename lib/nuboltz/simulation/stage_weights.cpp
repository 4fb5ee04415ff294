#include <petscts.h>

#include <nuboltz/petsc/handles.hpp>
#include <nuboltz/simulation/stage_weights.hpp>

namespace nuboltz {
namespace {

constexpr PetscInt most_stages = 32;

PetscInt& stage_of(TS ts) {
  void* stage = nullptr;
  petsc::check(TSGetApplicationContext(ts, static_cast<void*>(&stage)));
  return *static_cast<PetscInt*>(stage);
}

/// The explicit terms drive the first half of the unknowns, and the implicit ones the second.
void connect_probe(TS ts, Mat jacobian) {
  using petsc::callback;
  using petsc::check;
  check(TSSetRHSFunction(
      ts, nullptr,
      [](TS probe, PetscReal /*time*/, Vec /*values*/, Vec rate, void* /*context*/) {
        return callback([&] {
          check(VecZeroEntries(rate));
          petsc::WriteEntries(rate).data()[stage_of(probe)] = 1;
        });
      },
      nullptr));
  check(TSSetIFunction(
      ts, nullptr,
      [](TS probe, PetscReal /*time*/, Vec /*values*/, Vec derivative, Vec residual,
         void* /*context*/) {
        return callback([&] {
          check(VecCopy(derivative, residual));
          petsc::WriteEntries(residual).data()[most_stages + stage_of(probe)] -= 1;
        });
      },
      nullptr));
  check(TSSetIJacobian(
      ts, jacobian, jacobian,
      [](TS /*probe*/, PetscReal /*time*/, Vec /*values*/, Vec /*derivative*/, PetscReal shift,
         Mat matrix, Mat /*preconditioner*/, void* /*context*/) {
        return callback([&] {
          check(MatZeroEntries(matrix));
          check(MatShift(matrix, shift));
        });
      },
      nullptr));
  check(TSSetPostStage(ts, [](TS probe, PetscReal /*time*/, PetscInt stage, Vec* /*stages*/) {
    return callback([&] { stage_of(probe) = stage + 1; });
  }));
}

}  // namespace

StageWeights stage_weights(const char* tableau) {
  using petsc::check;
  petsc::Vector values;
  petsc::Matrix jacobian;
  petsc::Handle<TS, TSDestroy> ts;
  PetscInt stage = 0;
  check(VecCreateSeq(PETSC_COMM_SELF, 2 * most_stages, values.target()));
  check(VecZeroEntries(values));
  check(MatCreateSeqDense(PETSC_COMM_SELF, 2 * most_stages, 2 * most_stages, nullptr,
                          jacobian.target()));
  check(TSCreate(PETSC_COMM_SELF, ts.target()));
  check(TSSetOptionsPrefix(ts, "stage_weights_"));
  check(TSSetApplicationContext(ts, &stage));
  check(TSSetType(ts, TSARKIMEX));
  check(TSARKIMEXSetType(ts, tableau));
  connect_probe(ts, jacobian);
  TSAdapt adapt = nullptr;
  check(TSGetAdapt(ts, &adapt));
  check(TSAdaptSetType(adapt, TSADAPTNONE));
  check(TSSetSolution(ts, values));
  check(TSSetTimeStep(ts, 1));
  check(TSSetMaxSteps(ts, 1));
  check(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_STEPOVER));
  check(TSStep(ts));
  const petsc::ReadEntries weights(values);
  return {{weights.data(), weights.data() + stage},
          {weights.data() + most_stages, weights.data() + most_stages + stage}};
}

}  // namespace nuboltz
