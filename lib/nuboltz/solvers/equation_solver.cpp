#include <nuboltz/boltzmann/initial_radiation.hpp>
#include <nuboltz/boltzmann/luminosity.hpp>
#include <nuboltz/boltzmann/radiation_remap.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/solvers/equation_solver.hpp>
#include <nuboltz/stationary/implicit_integrator.hpp>
#include <nuboltz/support/simd.hpp>

namespace nuboltz {
namespace {

/// The least and the largest value; the first is NaN if any is not finite.
NUBOLTZ_VECTORISED std::array<double, 2> extremes_or_nan(std::span<const double> values) {
  double least = values[0];
  double most = values[0];
  double nothing = 0;
  const double* entries = values.data();
  const Index size = std::ssize(values);
#pragma omp simd reduction(min : least) reduction(max : most) reduction(+ : nothing)
  for (Index entry = 0; entry < size; ++entry) {
    const double value = entries[entry];
    least = smaller(least, value);
    most = larger(most, value);
    nothing += 0 * value;
  }
  return {least + nothing, most};
}

}  // namespace

EquationSolver::EquationSolver(const PhaseSpace& space, Environment& environment,
                               const Settings& settings)
    : space_(space),
      equation_(space, environment, settings),
      mixing_(settings.mixes_flavours ? std::make_unique<FlavourMixing>(equation_) : nullptr),
      integrator_(settings.time.is_implicit
                      ? make_implicit_integrator(equation_, mixing_.get(), environment, settings)
                      : make_integrator(equation_, settings.collisions.mode)) {
  const MatterSettings& matter = settings.matter;
  if (matter.responds() && !settings.time.is_implicit && integrator_->tableau() != pdars_name &&
      integrator_->tableau() != papers_tableau &&
      (matter.is_exchange_implicit || !matter.holds_velocity)) {
    throw InputError(
        "-ts_arkimex_type: matter that responds needs pdars or l2, unless it is coupled with "
        "-exchange "
        "explicit and -hold_velocity");
  }
}

void EquationSolver::start(const Setup& setup) {
  petsc::check(DMCreateGlobalVector(equation_.dm(), f_.target()));
  const petsc::WriteEntries f(f_);
  const bool is_set = take_setup(setup, f.data());
  if (!is_set) {
    fill_opaque_with_equilibrium(equation_, f.data());
  }
  equation_.restore_held(f.data());
  equation_.streaming().hold_inflow(f.data());
  equation_.ledger().open(f.data());
  // A new run from a snapshot then goes on as the one that wrote it.
  if (is_set && !setup.input_file().empty() && hdf5::is_hdf5_file(setup.input_file())) {
    const hdf5::Reader file(setup.input_file());
    RunArchive archive(space_.mesh, file);
    equation_.archive_guesses(archive);
  }
}

void EquationSolver::take_background() {
  equation_.take_background();
  equation_.restore_held(petsc::WriteEntries(f_).data());
  stationary_fluxes_.reset();
  equation_.open_books(unknowns().data());
}

void EquationSolver::set_field(std::span<const double> values) {
  constexpr Range with_round_off{-1e-12, 1 + 1e-12};
  const MomentumGrid& momentum = space_.momentum;
  const Index bins =
      momentum.groups() * momentum.directions.theta_bins() * momentum.directions.phi_bins();
  failing_together(space_.mesh.comm(), [&] {
    if (std::ssize(values) != space_.mesh.own_cells() * bins) {
      throw InputError("f: got ", values.size(), " values, expected ",
                       space_.mesh.own_cells() * bins);
    }
    const auto bad =
        std::ranges::find_if(values, [&](double f) { return !with_round_off.contains(f); });
    if (bad != values.end()) {
      throw InputError("f is ", *bad, " in ", space_.describe((bad - values.begin()) / bins),
                       ", expected a number from 0 to 1");
    }
  });
  const petsc::WriteEntries f(f_);
  take_f(values, f.data());
  equation_.restore_held(f.data());
  equation_.streaming().hold_inflow(f.data());
  stationary_fluxes_.reset();
  equation_.open_books(f.data());
}

SteadyReport EquationSolver::solve_stationary(double path, const SteadyProgress& progress) {
  const std::unique_ptr<SteadyState> solver = std::move(stationary_);
  stationary_fluxes_.reset();
  const SteadyReport report = solver->solve(path, progress);
  stationary_fluxes_ = solver->fluxes();
  has_stationary_ledger_ = true;
  return report;
}

void EquationSolver::begin_step(const std::vector<Frame>* earlier, double path) {
  stationary_fluxes_.reset();
  if (std::exchange(has_stationary_ledger_, false)) {
    equation_.open_books(unknowns().data());
  }
  if (earlier != nullptr) {
    equation_.swallow_newly_excised(petsc::WriteEntries(f_).data());
  }
  equation_.begin_step(earlier, path);
}

void EquationSolver::step(double time, double duration) {
  const auto in_terms = [&] {
    return equation_.streaming_seconds() + equation_.collision_seconds();
  };
  const double earlier = in_terms();
  const Stopwatch watch;
  if (mixing_) {
    mixing_->begin_step();
  }
  integrator_->step(f_, time, duration);
  if (mixing_ && !proposed_path()) {  // Implicit stages mix by themselves.
    mixing_->relax(petsc::WriteEntries(f_).data(), duration * space_.units.light_speed);
  }
  shared_seconds_ +=
      std::exchange(has_stepped_, true) ? watch.seconds() - (in_terms() - earlier) : 0;
}

std::vector<double> EquationSolver::converted() {
  std::vector<double> particles = mixing_ ? mixing_->converted() : std::vector<double>();
  for (double& cell : particles) {
    cell *= states_of(space_.units);
  }
  return particles;
}

std::vector<Exchange> EquationSolver::stress_energy(std::span<const double> weights) {
  const petsc::ReadEntries f(f_);
  const BinShape shape = space_.momentum.shape();
  std::vector<double> weighted(weights.empty() ? 0 : shape.size());
  std::vector<Exchange> contents(space_.mesh.own_cells());
  for (Index cell = 0; cell < std::ssize(contents); ++cell) {
    const double* own = f.data() + cell * shape.size();
    for (Index bin = 0; bin < std::ssize(weighted); ++bin) {
      weighted[bin] = own[bin] * weights[cell * shape.groups + bin % shape.groups];
    }
    contents[cell] =
        eulerian(space_, equation_.background().frames[cell],
                 equation_.ledger().in_cell(cell, weights.empty() ? own : weighted.data()));
  }
  return contents;
}

std::vector<PerSpecies> EquationSolver::cell_energies() {
  const petsc::ReadEntries f(f_);
  std::vector<PerSpecies> energies = equation_.streaming().accounts().carried();
  for (Index cell = 0; cell < std::ssize(energies); ++cell) {
    const Index first = cell * space_.bins_per_cell();
    Amounts held = equation_.ledger().in_cell(cell, f.data() + first);
    if (!equation_.backlog().empty()) {
      add_to(held, 1, equation_.ledger().in_cell(cell, &equation_.backlog()[first]));
    }
    for (Index species = 0; species < most_species; ++species) {
      energies[cell][species] += held[species][energy_entry];
    }
  }
  return energies;
}

// What the energy changes by is left to the correction, in proportion to each cell's energy.
void EquationSolver::regrid(const Faces& faces, std::vector<Frame>& frames,
                            const std::function<void()>& move) {
  const auto total_of = [&](const std::vector<PerSpecies>& energies) {
    PerSpecies total{};
    for (const PerSpecies& cell : energies) {
      std::ranges::transform(total, cell, total.begin(), std::plus());
    }
    return reduced_struct(space_.mesh.comm(), total, MPI_SUM);
  };
  const PerSpecies before = total_of(cell_energies());
  if (!equation_.backlog().empty()) {
    remap_radiation(space_, equation_.streaming(), faces, frames, equation_.backlog().data());
  }
  remap_radiation(space_, equation_.streaming(), faces, frames, petsc::WriteEntries(f_).data());
  move();
  equation_.start_anew();
  std::vector<PerSpecies> debts = cell_energies();
  const PerSpecies after = total_of(debts);
  for (PerSpecies& cell : debts) {
    for (Index species = 0; species < most_species; ++species) {
      cell[species] *= after[species] > 0 ? (before[species] - after[species]) / after[species] : 0;
    }
  }
  Accounts& accounts = equation_.streaming().accounts();
  accounts.resume(accounts.flows(), std::move(debts));
}

std::vector<Outflow> EquationSolver::outflow(double path) {
  return stationary_fluxes_
             ? stationary_fluxes_->outflow
             : boundary_outflow(space_, equation_.streaming(), petsc::ReadEntries(f_).data(), path);
}

std::vector<Outflow> EquationSolver::radial_outflow(double path) {
  return shell_outflow(space_, equation_.streaming(), petsc::ReadEntries(f_).data(), path);
}

void EquationSolver::add_fields(Snapshot& snapshot, double path) {
  const petsc::ReadEntries f(f_);  // A vector in main memory keeps its array where it is.
  snapshot.f = f.data();
  if (space_.mesh.geometry().is_spherically_symmetric()) {
    snapshot.luminosity = stationary_fluxes_
                              ? stationary_fluxes_->luminosity
                              : radial_luminosity(space_, equation_.streaming(), f.data(), path);
  }
}

void EquationSolver::archive(RunArchive& archive, Index steps) {
  // Before the first inspection the range is empty, and has no finite ends.
  if (archive.has("f_range", f_range_[0] <= f_range_[1])) {
    archive.whole("f_range", {{"least", "1", f_range_.data()}, {"largest", "1", &f_range_[1]}});
  }
  archive.whole("top_bin_shares", named_species(top_bin_shares_, "1"));
  has_stationary_ledger_ = archive.has("stationary_ledger", has_stationary_ledger_);
  if (double mark = 1; has_stationary_ledger_) {
    archive.whole("stationary_ledger", "1", mark);
  }
  equation_.archive(archive);
  if (mixing_ && archive.has("blocked_mixing", true)) {
    archive.summed("blocked_mixing", "1", mixing_->blocked());
  }
  integrator_->archive(archive);
  integrator_->set_step_number(steps);
}

std::vector<double> EquationSolver::take_cell_seconds() {
  std::vector<double> seconds =
      std::exchange(equation_.cell_seconds(), std::vector<double>(space_.mesh.own_cells()));
  const double each = std::exchange(shared_seconds_, 0) / static_cast<double>(seconds.size());
  for (double& cell : seconds) {
    cell += each;
  }
  return seconds;
}

void EquationSolver::inspect() {
  const petsc::ReadEntries entries(f_);
  const std::span<const double> f = entries.span();
  auto [least, most] = extremes_or_nan(f);
  const bool is_finite = std::isfinite(least);
  failing_together(space_.mesh.comm(), [&] {
    if (!is_finite) {
      const auto bad = std::ranges::find_if(f, [](double value) { return !std::isfinite(value); });
      const Index cell = (bad - f.begin()) / space_.bins_per_cell();
      throw Error("f is ", *bad, " in ", space_.describe(cell),
                  "; the state there: ", matter_text(equation_.background().matter, cell), "lapse ",
                  equation_.background().frames[cell].lapse);
    }
  });
  if (space_.momentum.directions.holds_moments()) {  // A flux has either sign.
    least = f[0];
    for (Index first = 0; first < std::ssize(f); first += space_.bins_per_cell()) {
      least = std::min(least, extremes_or_nan(f.subspan(first, space_.momentum.groups()))[0]);
    }
  }
  f_range_ = {reduced(space_.mesh.comm(), std::min(least, f_range_[0]), MPI_MIN),
              reduced(space_.mesh.comm(), std::max(most, f_range_[1]), MPI_MAX)};
  std::ranges::transform(equation_.ledger().top_bin_shares(f.data()), top_bin_shares_,
                         top_bin_shares_.begin(), std::ranges::max);
}

}  // namespace nuboltz
