#pragma once

#include <petscts.h>

#include <nuboltz/boltzmann/equation.hpp>
#include <nuboltz/petsc/handles.hpp>
#include <nuboltz/stepping/stage_weights.hpp>

namespace nuboltz {

/// Advances f with PETSc's TS ARKIMEX: streaming is explicit, collisions are implicit. A stage's
/// solve is a loop over cells, so no global matrix exists. Times are in the run's unit. Collective.
///
/// The default tableau is PD-ARS (Chu et al. 2019), whose stages are convex combinations of Euler
/// steps: it keeps 0 <= f <= 1, and has the diffusion limit. -ts_type lowstorage is the same scheme
/// with two copies of f in place of fifteen, and one pass over the cells in each stage.
class Stepper {
 public:
  /// Reads the -ts_* options, and throws InputError for those that would give a wrong result.
  /// It allocates nothing of the size of f.
  Stepper(Equation& equation, CollisionMode mode);
  Stepper(const Stepper&) = delete;
  Stepper& operator=(const Stepper&) = delete;
  ~Stepper() = default;

  /// Takes one step in place. `f` must be the same vector of the mesh's DM in every call.
  void step(Vec f, double time, double duration);

  /// Calls PETSc's monitors, such as -ts_monitor. `duration` is that of the next step.
  void monitor(Vec f, double time, double duration);
  /// For the monitors of a run that goes on.
  void set_step_number(Index steps) {
    petsc::check(TSSetStepNumber(ts_, static_cast<PetscInt>(steps)));
  }

  /// Answers -ts_view.
  void view() const;

  [[nodiscard]] bool is_pdars() const { return is_pdars_; }

  /// Of ARKIMEX; empty for -ts_type lowstorage.
  [[nodiscard]] const std::string& tableau() const { return tableau_; }

  /// "TS arkimex (pdars)"
  [[nodiscard]] std::string description() const;

 private:
  void connect_terms();
  void connect_stage_solver();
  void apply_options();
  void prepare(Vec f, double time, double duration);
  void fused_stage(bool is_second, Vec from, Vec to);
  void explicit_term(Vec f, Vec rate);
  void implicit_residual(Vec f, Vec derivative, Vec residual);
  void solve_stage(SNES snes, Vec f);

  Equation& equation_;
  double light_speed_;
  petsc::Matrix placeholder_;
  petsc::Handle<TS, TSDestroy> ts_;
  std::string tableau_;
  bool is_pdars_ = true;
  bool is_low_storage_ = false;
  StageWeights weights_;

  // Within a step.
  Vec solution_ = nullptr;
  double path_ = 0;  ///< c dt
  Index stage_ = 0;
  Vec last_stage_ = nullptr;
  Vec last_rate_ = nullptr;

  // TS hands these to its callbacks only, so a stage's solve calls those to capture them.
  bool is_capturing_ = false;
  Vec derivative_ = nullptr;
  double shift_ = 0;
};

}  // namespace nuboltz
