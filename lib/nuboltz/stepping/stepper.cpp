#include <nuboltz/boltzmann/stage_sums.hpp>
#include <nuboltz/petsc/low_storage.hpp>
#include <nuboltz/petsc/options.hpp>
#include <nuboltz/stepping/stepper.hpp>
#include <nuboltz/support/simd.hpp>

namespace nuboltz {
namespace {

using petsc::callback;
using petsc::check;
using petsc::ReadEntries;
using petsc::WriteEntries;

constexpr const char* pdars = "pdars";

void register_pdars() {
  static bool is_registered = false;
  if (std::exchange(is_registered, true)) {
    return;
  }
  const std::array<double, 9> implicit_matrix{0, 0, 0, 0, 1, 0, 0, 0.5, 0.5};
  const std::array<double, 9> explicit_matrix{0, 0, 0, 1, 0, 0, 0.5, 0.5, 0};
  const std::array<double, 3> explicit_weights{0.5, 0.5, 0};
  check(TSARKIMEXRegister(pdars, 2, 3, implicit_matrix.data(), nullptr, nullptr,
                          explicit_matrix.data(), explicit_weights.data(), nullptr, nullptr,
                          nullptr, 0, nullptr, nullptr));
  check(PetscRegisterFinalize([]() -> PetscErrorCode {
    is_registered = false;
    return PETSC_SUCCESS;
  }));
}

/// PETSc would read these and then go on as if they had not been given.
void refuse_idle_options() {
  for (const auto& [name, reason] :
       {std::pair{"-ts_init_time", "a run starts at 0"},
        std::pair{"-ts_final_time", "use -ts_max_time"},
        std::pair{"-ts_time_span", "use -output_every"},
        std::pair{"-ts_rtol", "the step follows from -cfl or -ts_dt"},
        std::pair{"-ts_atol", "the step follows from -cfl or -ts_dt"},
        std::pair{"-ts_arkimex_initial_guess_extrapolate", "a cell's solve starts from its own f"},
        std::pair{"-stage_", "-snes_*, -ksp_* and -pc_* set the solver of each cell"}}) {
    if (const std::string given = options_starting_with({name}); !given.empty()) {
      throw InputError(given, ": not available; ", reason);
    }
  }
}

/// Other tableaux also evaluate the collision term directly, which a slowed explicit kernel would
/// contradict.
void require_suitable_tableau(TS ts, CollisionMode mode) {
  constexpr std::array<std::string_view, 5> suitable{pdars, "l2", "prssp2", "ars122", "ars443"};
  TSARKIMEXType tableau = nullptr;
  check(TSARKIMEXGetType(ts, &tableau));
  if (mode != CollisionMode::msmg && std::ranges::count(suitable, tableau) == 0) {
    throw InputError("-ts_arkimex_type ", tableau,
                     ": needs -collision_mode msmg; the other modes work with ",
                     joined(suitable, ", "));
  }
}

Stepper& stepper_of(TS ts) {
  void* self = nullptr;
  check(TSGetApplicationContext(ts, static_cast<void*>(&self)));
  return *static_cast<Stepper*>(self);
}

}  // namespace

Stepper::Stepper(Equation& equation, CollisionMode mode)
    : equation_(equation), light_speed_(equation.space().units.light_speed) {
  refuse_idle_options();
  register_pdars();
  petsc::register_low_storage();
  const Mesh& mesh = equation.space().mesh;
  check(TSCreate(mesh.comm(), ts_.target()));
  check(TSSetApplicationContext(ts_, this));
  check(TSSetDM(ts_, mesh.dm()));
  check(TSSetType(ts_, TSARKIMEX));
  check(TSARKIMEXSetType(ts_, pdars));
  connect_terms();
  connect_stage_solver();
  petsc::blaming_options(options_starting_with({"-ts_"}), [&] { apply_options(); });
  if (!is_low_storage_) {
    require_suitable_tableau(ts_, mode);
  }
}

void Stepper::connect_terms() {
  check(TSSetRHSFunction(
      ts_, nullptr,
      [](TS ts, PetscReal /*time*/, Vec f, Vec rate, void* /*context*/) {
        return callback([&] { stepper_of(ts).explicit_term(f, rate); });
      },
      nullptr));
  check(TSSetIFunction(
      ts_, nullptr,
      [](TS ts, PetscReal /*time*/, Vec f, Vec derivative, Vec residual, void* /*context*/) {
        return callback([&] { stepper_of(ts).implicit_residual(f, derivative, residual); });
      },
      nullptr));
  const auto size = static_cast<PetscInt>(equation_.space().own_size());
  check(MatCreateShell(equation_.space().mesh.comm(), size, size, PETSC_DETERMINE, PETSC_DETERMINE,
                       nullptr, placeholder_.target()));
  check(TSSetIJacobian(
      ts_, placeholder_, placeholder_,
      [](TS ts, PetscReal /*time*/, Vec /*f*/, Vec /*derivative*/, PetscReal shift, Mat /*matrix*/,
         Mat /*preconditioner*/,
         void* /*context*/) { return callback([&] { stepper_of(ts).shift_ = shift; }); },
      nullptr));
  check(TSSetPostStage(ts_, [](TS ts, PetscReal /*time*/, PetscInt stage, Vec* stages) {
    return callback([&] {
      stepper_of(ts).stage_ = stage + 1;
      stepper_of(ts).last_stage_ = stages[stage];
    });
  }));
}

void Stepper::connect_stage_solver() {
  SNES snes = nullptr;
  check(TSGetSNES(ts_, &snes));
  check(SNESSetOptionsPrefix(snes, "stage_"));  // The plain options belong to the cells' solver.
  check(SNESSetType(snes, SNESSHELL));
  check(SNESShellSetContext(snes, this));
  check(SNESShellSetSolve(snes, [](SNES shell, Vec f) {
    return callback([&] {
      void* self = nullptr;
      check(SNESShellGetContext(shell, static_cast<void*>(&self)));
      static_cast<Stepper*>(self)->solve_stage(shell, f);
    });
  }));
}

void Stepper::apply_options() {
  TSAdapt adapt = nullptr;
  check(TSGetAdapt(ts_, &adapt));
  check(TSAdaptSetType(adapt, TSADAPTNONE));
  {
    const HiddenOptions ours({"-ts_max_time", "-ts_max_steps", "-ts_dt"});
    check(TSSetFromOptions(ts_));
  }
  is_low_storage_ = petsc::has_type<TS>(ts_, petsc::low_storage_type);
  if (!is_low_storage_ && !petsc::has_type<TS>(ts_, TSARKIMEX)) {
    throw InputError(
        "-ts_type ", petsc::type_name<TS>(ts_),
        ": would drop streaming or collisions; expected arkimex or lowstorage, which split them");
  }
  if (!petsc::has_type(adapt, TSADAPTNONE)) {
    throw InputError("-ts_adapt_type: expected none, as the step follows from -cfl or -ts_dt");
  }
  // The caller shortens its steps to land on a time.
  check(TSSetMaxTime(ts_, PETSC_MAX_REAL / 2));
  check(TSSetExactFinalTime(ts_, TS_EXACTFINALTIME_STEPOVER));
  if (is_low_storage_) {
    petsc::set_low_storage_stage(
        ts_, [this](int stage, Vec from, Vec to) { fused_stage(stage == 1, from, to); });
    return;
  }

  PetscBool is_fully_implicit = PETSC_FALSE;
  check(TSARKIMEXGetFullyImplicit(ts_, &is_fully_implicit));
  if (is_fully_implicit == PETSC_TRUE) {
    throw InputError("-ts_arkimex_fully_implicit: would drop streaming, which is always explicit");
  }
  TSARKIMEXType tableau = nullptr;
  check(TSARKIMEXGetType(ts_, &tableau));
  tableau_ = tableau;
  is_pdars_ = tableau_ == pdars;
  weights_ = stage_weights(tableau);
}

void Stepper::fused_stage(bool is_second, Vec from, Vec to) {
  const ReadEntries f(from);
  const WriteEntries result(to);
  equation_.stream_and_collide(
      {f.data(), path_, 0.5, is_second ? result.data() : nullptr, result.data()},
      {is_second ? path_ / 2 : path_, is_second ? 1 : 0.5, f.data(), result.data()});
}

void Stepper::explicit_term(Vec f, Vec rate) {
  if (is_pdars_ && stage_ == 2) {
    return;  // Its weight is zero, and the vector stays so.
  }
  const ReadEntries initial(solution_);
  const WriteEntries result(rate);
  equation_.streaming_rate({ReadEntries(f).data(), path_, weights_.explicit_term[stage_],
                            is_pdars_ && stage_ == 1 ? initial.data() : nullptr, result.data()},
                           result.data(), light_speed_);
  last_rate_ = rate;
}

void Stepper::implicit_residual(Vec f, Vec derivative, Vec residual) {
  if (is_capturing_) {
    derivative_ = derivative;
  } else if (!is_pdars_) {  // PD-ARS gives its explicit first stage no weight.
    const WriteEntries values(residual);
    equation_.collision_rate(ReadEntries(f).data(), weights_.implicit_term[stage_] * path_,
                             values.data());
    set_explicit_stage({ReadEntries(derivative).data(), nullptr, -light_speed_, values.data()},
                       std::ssize(values.span()), values.data());
  }
}

// TS wants f = z + C(f)/shift, and starts f as the last stage. It tells z only through
// derivative = shift (f - z). For PD-ARS, z follows with fewer passes from the last rate.
void Stepper::solve_stage(SNES snes, Vec f) {
  if (!is_pdars_) {
    Vec unused = nullptr;
    check(SNESGetFunction(snes, &unused, nullptr, nullptr));
    is_capturing_ = true;
    check(SNESTSFormFunction(snes, f, unused, ts_));
    is_capturing_ = false;
  }
  check(SNESTSFormJacobian(snes, f, placeholder_, placeholder_, ts_));

  const WriteEntries values(f);
  const ReadEntries initial(solution_);
  const ReadEntries slope(is_pdars_ ? last_rate_ : derivative_);
  const double duration = is_pdars_ ? path_ / light_speed_ : -1 / shift_;
  const double step = light_speed_ / shift_;
  equation_.collide(
      {step, weights_.implicit_term[stage_] * path_ / step, values.data(), values.data()},
      [&](Index first, std::span<double> start) {
        set_explicit_stage(
            {values.data() + first, is_pdars_ && stage_ == 2 ? initial.data() + first : nullptr,
             duration, slope.data() + first},
            std::ssize(start), start.data());
      });
}

void Stepper::prepare(Vec f, double time, double duration) {
  if (solution_ == nullptr) {
    solution_ = f;
    check(TSSetSolution(ts_, f));
  }
  check(TSSetTime(ts_, time));
  check(TSSetTimeStep(ts_, duration));
}

void Stepper::step(Vec f, double time, double duration) {
  const FlushDenormals flushing;
  prepare(f, time, duration);
  path_ = light_speed_ * duration;
  stage_ = 0;
  check(TSStep(ts_));
  equation_.finish_step();
  if (is_pdars_ && !is_low_storage_) {
    // Equal to TS's sum over stages, but without its round-off of the size of the old f.
    check(VecCopy(last_stage_, f));
  }
}

void Stepper::monitor(Vec f, double time, double duration) {
  prepare(f, time, duration);
  PetscInt steps = 0;
  check(TSGetStepNumber(ts_, &steps));
  check(TSMonitor(ts_, steps, time, f));
}

void Stepper::view() const { check(TSViewFromOptions(ts_, nullptr, "-ts_view")); }

std::string Stepper::description() const {
  if (is_low_storage_) {
    return text("TS ", petsc::low_storage_type, " (", pdars, ")");
  }
  TSARKIMEXType tableau = nullptr;
  check(TSARKIMEXGetType(ts_, &tableau));
  return text("TS ", TSARKIMEX, " (", tableau, ")");
}

}  // namespace nuboltz
