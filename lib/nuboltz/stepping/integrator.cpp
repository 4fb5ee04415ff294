#include <nuboltz/petsc/low_storage.hpp>
#include <nuboltz/petsc/options.hpp>
#include <nuboltz/stepping/integrator.hpp>
#include <nuboltz/support/simd.hpp>

namespace nuboltz {
namespace {

using IntegratorFactory = std::unique_ptr<Integrator> (*)(Equation&, CollisionMode);

/// The choices of -ts_type.
const Registry<IntegratorFactory>& integrators() {
  static const Registry<IntegratorFactory> factories{{TSARKIMEX, make_arkimex},
                                                     {petsc::low_storage_type, make_low_storage}};
  return factories;
}

/// PETSc would read these and then go on as if they had not been given.
void refuse_idle_options() {
  for (const auto& [name, reason] :
       {std::pair{"-ts_init_time", "a run starts at 0"},
        std::pair{"-ts_final_time", "use -ts_max_time"},
        std::pair{"-ts_time_span", "use -output_every"},
        std::pair{"-ts_eval_times", "use -output_every"},
        std::pair{"-ts_arkimex_fastslowsplit", "the split is between streaming and collisions"},
        std::pair{"-ts_atol", "the step follows from -cfl or -ts_dt"},
        std::pair{"-ts_arkimex_initial_guess_extrapolate", "a cell's solve starts from its own f"},
        std::pair{"-stage_", "-snes_*, -ksp_* and -pc_* set the solver of each cell"}}) {
    if (const std::string given = options_starting_with({name}); !given.empty()) {
      throw InputError(given, ": not available; ", reason);
    }
  }
}

}  // namespace

std::unique_ptr<Integrator> make_integrator(Equation& equation, CollisionMode mode) {
  Options().refuse(
      {"-ts_rtol"},
      "not available; the step follows from -cfl or -ts_dt, unless -streaming is implicit");
  const std::string type = Options().word({"-ts_type", "", ""}, TSARKIMEX);
  const IntegratorFactory* factory = integrators().find(type);
  if (factory == nullptr) {
    throw InputError("-ts_type ", type, ": would drop streaming or collisions; expected ",
                     joined(integrators().names(), " or "), ", which split them");
  }
  return (*factory)(equation, mode);
}

Integrator::Integrator(Equation& equation, const char* type)
    : equation_(equation), light_speed_(equation.space().units.light_speed) {
  using petsc::check;
  refuse_idle_options();
  const Mesh& mesh = equation.space().mesh;
  check(TSCreate(mesh.comm(), ts_.target()));
  check(TSSetDM(ts_, equation.dm()));
  check(TSSetType(ts_, type));
  SNES snes = nullptr;
  check(TSGetSNES(ts_, &snes));
  check(SNESSetOptionsPrefix(snes, "stage_"));  // The plain options belong to the cells' solver.
  petsc::blaming_options("-dm_view", [&] {
    check(DMViewFromOptions(equation.dm(), reinterpret_cast<PetscObject>(static_cast<TS>(ts_)),
                            "-dm_view"));
  });
}

void Integrator::read_options() {
  using petsc::check;
  TSAdapt adapt = nullptr;
  check(TSGetAdapt(ts_, &adapt));
  check(TSAdaptSetType(adapt, TSADAPTNONE));
  petsc::blaming_options(options_starting_with({"-ts_"}), [&] {
    const HiddenOptions ours(
        {"-ts_max_time", "-ts_max_steps", "-ts_run_steps", "-ts_dt", "-ts_time_step", "-ts_type"});
    check(TSSetFromOptions(ts_));
  });
  if (!petsc::has_type(adapt, TSADAPTNONE)) {
    throw InputError("-ts_adapt_type: expected none, as the step follows from -cfl or -ts_dt");
  }
  // The caller shortens its steps to land on a time.
  check(TSSetMaxTime(ts_, PETSC_MAX_REAL / 2));
  check(TSSetExactFinalTime(ts_, TS_EXACTFINALTIME_STEPOVER));
}

void Integrator::monitor(double time, double duration) {
  petsc::check(TSSetTime(ts_, time));
  petsc::check(TSSetTimeStep(ts_, duration));
  PetscInt steps = 0;
  petsc::check(TSGetStepNumber(ts_, &steps));
  petsc::check(TSMonitor(ts_, steps, time, solution_));
}

void Integrator::step(Vec f, double time, double duration) {
  if (solution_ == nullptr) {
    solution_ = f;
    petsc::check(TSSetSolution(ts_, solution_of(f)));
  }
  PetscInt steps = 0;
  petsc::check(TSGetStepNumber(ts_, &steps));
  if (steps == 0) {
    monitor(time, duration);
  }
  {
    const FlushDenormals flushing;
    petsc::check(TSSetTime(ts_, time));
    petsc::check(TSSetTimeStep(ts_, duration));
    path_ = light_speed_ * duration;
    take_step(f);
    equation_.finish_step();
  }
  monitor(time + duration, duration);
}

void Integrator::view() const { petsc::check(TSViewFromOptions(ts_, nullptr, "-ts_view")); }

std::string Integrator::description() const {
  return text("TS ", petsc::type_name<TS>(ts_), " (", tableau(), ")");
}

}  // namespace nuboltz
