#include <nuboltz/benchmark/stage_sample.hpp>
#include <nuboltz/snapshot/resample.hpp>

namespace nuboltz {

RelaxedSetup::RelaxedSetup(const Setup& setup, const Settings& settings, double time)
    : setup_(setup) {
  if (settings.transport.has_moments) {
    throw InputError("-transport m1: this benchmark solves for an f on direction bins");
  }
  Simulation simulation(PETSC_COMM_SELF, setup, settings);
  simulation.advance_to(time);
  theta_faces_ = simulation.space().momentum.directions.theta_faces();
  const std::span f(evolution_of(simulation).snapshot().f, simulation.space().own_size());
  f_.assign(f.begin(), f.end());
}

bool RelaxedSetup::set_initial_f(const PhaseSpace& space, double* f) const {
  const DirectionGrid& directions = space.momentum.directions;
  const std::vector<Resampling> angles{
      Resampling::by_overlap(theta_faces_, directions.theta_faces(),
                             [](double angle) { return -std::cos(angle); }),
      Resampling::by_copy(std::vector<Index>(directions.phi_bins()))};
  std::ranges::copy(resampled(f_, angles, space.momentum.groups()), f);
  return true;
}

StageSample::StageSample(const Setup& setup, const Settings& settings)
    : simulation_(PETSC_COMM_SELF, setup, settings), streamed_(simulation_.space().own_size()) {
  constexpr double settling_steps = 20;
  simulation_.advance_to(settling_steps * step());
  const double path = step() * space().units.light_speed;
  const std::span f(evolution_of(simulation_).snapshot().f, space().own_size());
  equation().streaming_rate({f.data(), path, 0}, streamed_.data());
  last_f_.assign(f.begin(), f.end());
  std::ranges::transform(f, streamed_, streamed_.begin(),
                         [&](double value, double rate) { return value + path * rate; });
}

CellProblem StageSample::problem(Index cell) {
  CellProblem problem = equation().collisions().problem_of(
      cell, step() * space().units.light_speed, &streamed_[cell * space().bins_per_cell()]);
  problem.guess = &last_f_[cell * space().bins_per_cell()];
  return problem;
}

}  // namespace nuboltz
