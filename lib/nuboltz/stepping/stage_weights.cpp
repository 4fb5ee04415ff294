#include <petscts.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <nuboltz/petsc/handles.hpp>
#include <nuboltz/stepping/stage_weights.hpp>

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

/// The unknowns are a flux and what it has carried: flux' = rate (1 - flux), of which the first
/// term is explicit, as the gradient that drives a flux is.
void connect_damped_flux(TS ts, Mat jacobian, double* rate) {
  using petsc::callback;
  using petsc::check;
  check(TSSetRHSFunction(
      ts, nullptr,
      [](TS /*probe*/, PetscReal /*time*/, Vec values, Vec result, void* damping) {
        return callback([&] {
          const petsc::WriteEntries entries(result);
          entries.data()[0] = *static_cast<double*>(damping);
          entries.data()[1] = petsc::ReadEntries(values).data()[0];
        });
      },
      rate));
  check(TSSetIFunction(
      ts, nullptr,
      [](TS /*probe*/, PetscReal /*time*/, Vec values, Vec derivative, Vec residual,
         void* damping) {
        return callback([&] {
          check(VecCopy(derivative, residual));
          petsc::WriteEntries(residual).data()[0] +=
              *static_cast<double*>(damping) * petsc::ReadEntries(values).data()[0];
        });
      },
      rate));
  check(TSSetIJacobian(
      ts, jacobian, jacobian,
      [](TS /*probe*/, PetscReal /*time*/, Vec /*values*/, Vec /*derivative*/, PetscReal shift,
         Mat matrix, Mat /*preconditioner*/, void* damping) {
        return callback([&] {
          check(MatZeroEntries(matrix));
          check(MatSetValue(matrix, 0, 0, *static_cast<double*>(damping), INSERT_VALUES));
          check(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
          check(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
          check(MatShift(matrix, shift));
        });
      },
      rate));
}

/// The unknowns after one step of length 1.
std::vector<double> after_one_step(const char* tableau, std::vector<double> start,
                                   const std::function<void(TS, Mat)>& connect) {
  using petsc::check;
  const auto size = static_cast<PetscInt>(start.size());
  petsc::Vector values;
  petsc::Matrix jacobian;
  petsc::Handle<TS, TSDestroy> ts;
  check(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, size, start.data(), values.target()));
  check(MatCreateSeqDense(PETSC_COMM_SELF, size, size, nullptr, jacobian.target()));
  check(TSCreate(PETSC_COMM_SELF, ts.target()));
  check(TSSetOptionsPrefix(ts, "stage_weights_"));
  check(TSSetType(ts, TSARKIMEX));
  check(TSARKIMEXSetType(ts, tableau));
  check(TSSetProblemType(ts, TS_LINEAR));
  connect(ts, jacobian);
  TSAdapt adapt = nullptr;
  check(TSGetAdapt(ts, &adapt));
  check(TSAdaptSetType(adapt, TSADAPTNONE));
  check(TSSetSolution(ts, values));
  check(TSSetTimeStep(ts, 1));
  check(TSSetMaxSteps(ts, 1));
  check(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_STEPOVER));
  check(TSStep(ts));
  return start;
}

}  // namespace

double opaque_flux_error(const char* tableau, double depth) {
  const auto stepped = [&](double flux) {
    return after_one_step(tableau, {flux, 0},
                          [&](TS ts, Mat jacobian) { connect_damped_flux(ts, jacobian, &depth); });
  };
  const std::vector<double> from_none = stepped(0);
  const std::vector<double> from_right = stepped(1);
  // Both results are linear in the flux at the start.
  const double memory = from_right[0] - from_none[0];
  const double settled = from_none[0] / (1 - memory);
  const double carried = std::lerp(from_none[1], from_right[1], settled);
  return std::max(
      {std::abs(settled - 1), std::abs(carried - 1), std::abs(memory) - 1 / (1 + depth / 10)});
}

StageWeights stage_weights(const char* tableau) {
  PetscInt stage = 0;
  const std::vector<double> weights = after_one_step(
      tableau, std::vector<double>(Index{2} * most_stages), [&](TS ts, Mat jacobian) {
        petsc::check(TSSetApplicationContext(ts, &stage));
        connect_probe(ts, jacobian);
      });
  return {{weights.data(), weights.data() + stage},
          {weights.data() + most_stages, weights.data() + most_stages + stage}};
}

}  // namespace nuboltz
