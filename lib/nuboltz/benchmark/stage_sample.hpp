#pragma once

#include <nuboltz/simulation/evolution.hpp>
#include <nuboltz/solvers/boltzmann_solver.hpp>

namespace nuboltz {

/// A field that has had time to fill its star, which any grid of directions can start from.
class RelaxedSetup : public Setup {
 public:
  /// Runs the set-up, which must outlive this one, for some time on one rank.
  RelaxedSetup(const Setup& setup, const Settings& settings, double time);

  [[nodiscard]] std::string description() const override { return setup_.description(); }
  [[nodiscard]] Layout layout() const override { return setup_.layout(); }
  [[nodiscard]] Background background(const PhaseSpace& space) const override {
    return setup_.background(space);
  }
  bool set_initial_f(const PhaseSpace& space, double* f) const override;

 private:
  const Setup& setup_;
  Faces theta_faces_;
  std::vector<double> f_;
};

/// What the collision solver meets in a run: the cells' problems of one real stage.
class StageSample {
 public:
  /// Takes a few steps, so that the field settles on its grid, and then streams once more.
  StageSample(const Setup& setup, const Settings& settings);

  [[nodiscard]] const PhaseSpace& space() const { return simulation_.space(); }
  [[nodiscard]] double step() const { return evolution_of(simulation_).preferred_step(); }
  [[nodiscard]] const AngularModel& model() { return equation().collisions().model(); }

  /// It holds until the next call.
  [[nodiscard]] CellProblem problem(Index cell);

 private:
  Equation& equation() {
    return dynamic_cast<BoltzmannSolver&>(evolution_of(simulation_).solver()).equation();
  }

  Simulation simulation_;
  std::vector<double> last_f_;
  std::vector<double> streamed_;
};

}  // namespace nuboltz
