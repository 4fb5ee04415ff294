#pragma once

#include <petscts.h>

#include <nuboltz/boltzmann/equation.hpp>
#include <nuboltz/files/json.hpp>
#include <nuboltz/petsc/handles.hpp>

namespace nuboltz {

/// Advances f through one PETSc TS, with collisions implicit. Times are in
/// the run's unit. All calls are collective.
class Integrator {
 public:
  Integrator(const Integrator&) = delete;
  Integrator& operator=(const Integrator&) = delete;
  virtual ~Integrator() = default;

  /// Takes one step in place. `f` must be the same vector of the mesh's DM in every call.
  void step(Vec f, double time, double duration);

  /// Sets the number of steps that the monitors show, for a run that goes on.
  void set_step_number(Index steps) {
    petsc::check(TSSetStepNumber(ts_, static_cast<PetscInt>(steps)));
  }

  /// Answers -ts_view.
  void view() const;

  /// The name of its IMEX tableau. Only pdars keeps the bounds, and serves matter that responds.
  [[nodiscard]] virtual std::string tableau() const = 0;

  /// See RadiationSolver::proposed_path().
  [[nodiscard]] virtual std::optional<double> proposed_path() const { return std::nullopt; }

  // What it remembers between steps, and tells of them.
  virtual void archive(RunArchive& /*archive*/) {}
  virtual void summarise(Json& /*summary*/) const {}
  [[nodiscard]] virtual std::string closing_text() const { return ""; }

  /// "TS arkimex (pdars)"
  [[nodiscard]] std::string description() const;

 protected:
  /// Creates a TS of this type. It allocates nothing of the size of f.
  Integrator(Equation& equation, const char* type);

  /// Reads the -ts_* options, and throws InputError for those that would give a wrong result.
  void read_options();

  /// The vector that TS is to step in place of f.
  [[nodiscard]] virtual Vec solution_of(Vec f) const { return f; }

  /// Calls TSStep, for the light path path_.
  virtual void take_step(Vec f) = 0;

  Equation& equation_;
  double light_speed_;
  petsc::Handle<TS, TSDestroy> ts_;
  Vec solution_ = nullptr;
  double path_ = 0;  ///< c dt of the step in progress.

 private:
  void monitor(double time, double duration);
};

/// PD-ARS (Chu et al. 2019), the default tableau. Its stages are convex combinations of Euler
/// steps: it keeps 0 <= f <= 1, and has the diffusion limit.
inline constexpr const char* pdars_name = "pdars";
inline constexpr const char* papers_tableau = "l2";  ///< That of Offermans et al.

/// That of -streaming implicit.
inline constexpr const char* implicit_tableau = "sdirk2";

/// The integrator that -ts_type names. Throws InputError.
std::unique_ptr<Integrator> make_integrator(Equation& equation, CollisionMode mode);

/// TS ARKIMEX with any tableau. A stage's solve is a loop over cells, so no global matrix exists.
std::unique_ptr<Integrator> make_arkimex(Equation& equation, CollisionMode mode);

/// PD-ARS as a TS type of its own, with the stages that ARKIMEX fuses.
std::unique_ptr<Integrator> make_low_storage(Equation& equation, CollisionMode mode);

}  // namespace nuboltz
