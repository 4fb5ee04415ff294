#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/setup/restart_setup.hpp>
#include <nuboltz/simulation/evolution.hpp>

namespace nuboltz {

Simulation::Simulation(MPI_Comm comm, const Setup& setup, const Settings& settings)
    : evolution_(std::make_unique<Evolution>(comm, setup, settings)) {}
Simulation::Simulation(std::unique_ptr<Evolution> evolution) : evolution_(std::move(evolution)) {}
Simulation::Simulation(Simulation&& other) noexcept = default;
Simulation& Simulation::operator=(Simulation&& other) noexcept = default;
Simulation::~Simulation() = default;

Simulation simulation_of(std::unique_ptr<Evolution> evolution) {
  return Simulation(std::move(evolution));
}
Evolution& evolution_of(const Simulation& simulation) { return *simulation.evolution_; }

Simulation Simulation::restore(MPI_Comm comm, const std::string& path, const Settings& settings) {
  std::unique_ptr<RestartSetup> origin;
  Settings adapted;
  failing_together(comm, [&] {
    origin = std::make_unique<RestartSetup>(path, settings.units, nullptr);
    adapted = origin->adapted(settings);
  });
  Simulation simulation(comm, *origin, adapted);
  RunArchive archive(simulation.space().mesh, origin->file());
  simulation.evolution_->archive(archive);
  return simulation;
}

void Simulation::checkpoint(const std::string& path) {
  RunArchive archive(space().mesh);
  evolution_->archive(archive);
  Snapshot snapshot = evolution_->snapshot();
  archive.move_to(snapshot);
  write_state(path, snapshot);
}

void Simulation::write(const std::string& path) { write_state(path, evolution_->snapshot()); }

void Simulation::advance_to(double time) {
  while (evolution_->time() < time) {
    step(plan_step(time));
  }
}

TimeStep Simulation::plan_step(double time, double longest) const {
  return evolution_->plan_step(time, longest);
}
void Simulation::step(const TimeStep& step) { evolution_->step(step); }
void Simulation::step(const TimeStep& step, Background next) {
  evolution_->step(step, std::move(next));
}
StationaryReport Simulation::solve_stationary(std::optional<double> tolerance) {
  evolution_->prepare_stationary(tolerance);
  const SteadyReport report =
      evolution_->solve_stationary([](const SteadyReport& /*any*/) { return true; });
  require_converged(report);
  return {report.iterations, report.error, report.frozen_after, report.frozen_error};
}

std::vector<RadiationStress> Simulation::stress_energy() {
  const std::vector<Moments> all = moments();
  const Index species = space().momentum.species;
  std::vector<RadiationStress> tensors;
  for (Index cell = 0; const Frame& frame : background().frames) {
    tensors.push_back(radiation_stress(std::span(all).subspan(species * cell++, species), frame));
  }
  return tensors;
}

void Simulation::set_background(Background next) { evolution_->set_background(std::move(next)); }
void Simulation::set_f(std::span<const double> values) { evolution_->solver().set_field(values); }
std::span<const double> Simulation::f() const { return evolution_->solver().field(); }
std::vector<Exchange> Simulation::gains() const { return evolution_->gains(); }
std::vector<Outflow> Simulation::outflow() {
  return evolution_->solver().outflow(evolution_->preferred_path());
}
const std::vector<Exchange>& Simulation::exchange() const { return evolution_->exchange(); }
std::vector<Exchange> Simulation::radiation() { return evolution_->radiation(); }
std::vector<Moments> Simulation::moments() { return evolution_->solver().moments(); }
double Simulation::proper_volume(Index cell) const { return evolution_->proper_volume(cell); }
const Background& Simulation::background() const { return evolution_->background(); }
Index Simulation::cells_beyond_eos() const {
  return evolution_->environment().source().cells_beyond_eos();
}
double Simulation::time() const { return evolution_->time(); }
Index Simulation::steps() const { return evolution_->steps(); }
const PhaseSpace& Simulation::space() const { return evolution_->space(); }

}  // namespace nuboltz
