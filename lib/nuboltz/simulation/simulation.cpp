#include <nuboltz/background/background_check.hpp>
#include <nuboltz/boltzmann/initial_radiation.hpp>
#include <nuboltz/boltzmann/radiation_remap.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/setup/energy_range.hpp>
#include <nuboltz/setup/grid_choice.hpp>
#include <nuboltz/simulation/simulation.hpp>
#include <nuboltz/simulation/snapshot_extras.hpp>
#include <nuboltz/support/simd.hpp>

namespace nuboltz {
namespace {

Background background_of(const Setup& setup, const PhaseSpace& space) {
  Background background;
  failing_together(space.mesh.comm(), [&] {
    background = setup.background(space);
    require_valid(space, background);
  });
  return background;
}

/// If nothing else sets the top of the energy grid, the matter does.
PhaseSpace grid_for(MPI_Comm comm, const Setup& setup, const RateSource& source,
                    Settings settings) {
  const Layout layout = source.completed(setup.layout());
  if (settings.interactions.is_on && !settings.interactions.table &&
      !settings.momentum.energy_max && layout.bin_faces[0].empty() && layout.bins[0] == 0) {
    const PhaseSpace trial = choose_grid(comm, layout, settings);
    const Background background = background_of(setup, trial);
    if (!background.opacities) {
      settings.momentum.energy_max = energy_max_for(trial, background, settings.matter);
    }
  }
  return choose_grid(comm, layout, settings);
}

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

Simulation::Simulation(MPI_Comm comm, const Setup& setup, const Settings& settings,
                       const std::function<void(const Simulation&)>& before_allocating)
    : Simulation(comm, setup, settings, before_allocating,
                 RateSource(comm, settings, setup.has_ye_of_eos())) {}

Simulation::Simulation(MPI_Comm comm, const Setup& setup, const Settings& settings,
                       const std::function<void(const Simulation&)>& before_allocating,
                       RateSource source)
    : space_(grid_for(comm, setup, source, settings)),
      equation_(space_, background_of(setup, space_), std::move(source), settings),
      stepper_(equation_, settings.collisions.mode),
      time_settings_(settings.time) {
  require_conservative_tableau(settings.matter);
  choose_step();
  if (before_allocating) {
    before_allocating(*this);
  }
  petsc::check(DMCreateGlobalVector(space_.mesh.dm(), f_.target()));
  set_initial_f(setup);
}

void Simulation::require_conservative_tableau(const MatterSettings& matter) const {
  if (matter.responds() && !stepper_.is_pdars() &&
      (matter.is_exchange_implicit || !matter.holds_velocity)) {
    throw InputError(
        "-ts_arkimex_type: matter that responds needs pdars, unless it is coupled with -exchange "
        "explicit and -hold_velocity");
  }
}

void Simulation::choose_step(double longest) {
  const TimeSettings& settings = time_settings_;
  longest_step_ = longest;
  if (!(longest > 0)) {
    throw InputError("-mesh_first_width, -mesh_cells: a cell is too small to take any time step");
  }
  if (settings.step && settings.cfl) {
    throw InputError("-ts_dt and -cfl both set the step; give one of them");
  }
  if (settings.step && !(*settings.step < longest * (1 - 1e-6))) {
    throw InputError("-ts_dt: got ", *settings.step, ", expected less than ", longest, " ",
                     space_.units.time_name, ", beyond which streaming is unstable on this mesh");
  }
  const bool has_centre = space_.mesh.geometry().boundary(0, lower_side) == Boundary::regular;
  preferred_step_ = settings.step.value_or(
      std::min(settings.cfl.value_or(has_centre ? 0.75 : 0.5), 1 - 1e-6) * longest);
}

void Simulation::set_initial_f(const Setup& setup) {
  const petsc::WriteEntries f(f_);
  bool is_set = false;
  failing_together(space_.mesh.comm(), [&] {
    is_set = setup.set_initial_f(space_, f.data());
    equation_.hold(setup.held_bins(space_));
  });
  if (!is_set) {
    fill_opaque_with_equilibrium(equation_, f.data());
  }
  equation_.restore_held(f.data());
  equation_.streaming().hold_inflow(f.data());
  equation_.ledger().open(f.data());
}

TimeStep Simulation::plan_step(double time, double longest) const {
  // A step may be this much too long, so that round-off in the time leaves no tiny last one.
  constexpr double slack = 1e-7;
  const double wanted = std::min(preferred_step_, longest);
  const double remaining = time - time_;
  const double steps_left = std::max(1.0, std::ceil(remaining / wanted - slack));
  // Equal steps keep a stationary field stationary, as it depends slightly on the step.
  const bool is_divided = steps_left == 1 || (!time_settings_.step && std::isfinite(time));
  const double duration = is_divided ? remaining / steps_left : wanted;
  return {duration, steps_left == 1 ? time : time_ + duration};
}

std::string Simulation::time_text() const {
  return text("at t = ", time_, " ", space_.units.time_name, ", after step ", steps_);
}

void Simulation::take_step(const TimeStep& step) {
  if (steps_ == 0) {
    stepper_.monitor(f_, time_, step.duration);
  }
  const auto in_terms = [&] {
    return equation_.streaming_seconds() + equation_.collision_seconds();
  };
  const double earlier = in_terms();
  const Stopwatch watch;
  try {
    stepper_.step(f_, time_, step.duration);
    shared_seconds_ += has_stepped_ ? watch.seconds() - (in_terms() - earlier) : 0;
    has_stepped_ = true;
  } catch (const Error& error) {
    throw Error("at t = ", time_, " ", space_.units.time_name, ", in step ", steps_ + 1, ", ",
                error.what());
  }
  time_ = step.end;
  last_duration_ = step.duration;
  ++steps_;
  stepper_.monitor(f_, time_, step.duration);
}

void Simulation::step(const TimeStep& step) {
  equation_.begin_step();
  take_step(step);
}

void Simulation::step(const TimeStep& step, Background next) {
  try {
    failing_together(space_.mesh.comm(), [&] {
      require_valid(space_, next);
      equation_.rate_source().require_suited(next);
    });
    equation_.begin_step(std::move(next), step.duration * space_.units.light_speed);
    choose_step();
  } catch (const Error& error) {
    throw Error(time_text(), ", ", error.what());
  }
  take_step(step);
}

std::vector<Exchange> Simulation::radiation() {
  const petsc::ReadEntries f(f_);
  std::vector<Exchange> contents(space_.mesh.own_cells());
  for (Index cell = 0; cell < std::ssize(contents); ++cell) {
    contents[cell] =
        eulerian(space_, background().frames[cell],
                 equation_.ledger().in_cell(cell, f.data() + cell * space_.bins_per_cell()));
  }
  return contents;
}

double Simulation::proper_volume(Index cell) const {
  return space_.mesh.geometry().cell(space_.mesh.index(cell)).volume *
         std::pow(
             space_.units.length_in_cm * std::pow(background().frames[cell].conformal_factor, 2),
             3);
}

std::vector<PerSpecies> Simulation::cell_energies() {
  const petsc::ReadEntries f(f_);
  std::vector<PerSpecies> energies = equation_.streaming().accounts().carried();
  for (Index cell = 0; cell < std::ssize(energies); ++cell) {
    const Amounts held = equation_.ledger().in_cell(cell, f.data() + cell * space_.bins_per_cell());
    for (Index species = 0; species < most_species; ++species) {
      energies[cell][species] += held[species][energy_entry];
    }
  }
  return energies;
}

// What the energy changes by is left to the correction, in proportion to each cell's energy.
void Simulation::regrid(const Faces& faces, Background background) {
  const auto total_of = [&](const std::vector<PerSpecies>& energies) {
    PerSpecies total{};
    for (const PerSpecies& cell : energies) {
      std::ranges::transform(total, cell, total.begin(), std::plus());
    }
    return reduced_struct(space_.mesh.comm(), total, MPI_SUM);
  };
  const PerSpecies before = total_of(cell_energies());
  remap_radiation(space_, equation_.streaming(), faces, background.frames,
                  petsc::WriteEntries(f_).data());
  space_.mesh.move_faces(faces);
  try {
    equation_.start_anew(std::move(background));
    choose_step();
  } catch (const Error& error) {
    throw Error(time_text(), ", on new faces, ", error.what());
  }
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

void Simulation::advance_to(double time) {
  while (time_ < time) {
    step_towards(time);
  }
}

std::vector<Outflow> Simulation::outflow() {
  return boundary_outflow(space_, equation_.streaming(), petsc::ReadEntries(f_).data(),
                          preferred_step_ * space_.units.light_speed);
}

Snapshot Simulation::snapshot() {
  const petsc::ReadEntries f(f_);  // A vector in main memory keeps its array where it is.
  Snapshot snapshot{space_, equation_.background(), f.data(), {}, time_, steps_};
  if (equation_.rate_source().has_model()) {
    snapshot.rates = equation_.rates();
  }
  if (space_.mesh.geometry().is_spherically_symmetric()) {
    snapshot.luminosity = radial_luminosity(space_, equation_.streaming(), f.data(),
                                            preferred_step_ * space_.units.light_speed);
  }
  snapshot.extras = source_fields(*this, last_duration_);
  if (const EosTable* eos = equation_.rate_source().eos()) {
    std::ranges::move(thermodynamic_fields(*eos, background().matter),
                      std::back_inserter(snapshot.extras));
  }
  return snapshot;
}

void Simulation::archive(RunArchive& archive) {
  const Geometry& geometry = space_.mesh.geometry();
  std::vector<double> boundaries;
  for (Index face = 0; face < 2 * geometry.dimension(); ++face) {
    const Boundary boundary = geometry.boundary(face / 2, face % 2);
    boundaries.push_back(static_cast<double>(boundary));
  }
  archive.list("boundaries", "1", boundaries);
  double uses_eos = equation_.rate_source().eos() != nullptr ? 1 : 0;
  archive.whole("uses_eos", "1", uses_eos);
  archive.whole("time", space_.units.time_name, time_);
  archive.count("steps", steps_);
  archive.whole("f_range", "1", f_range_);
  archive.whole("top_bin_shares", "1", top_bin_shares_);
  equation_.archive(archive);

  // On a changing background the step is that which the last change allowed.
  double longest = longest_step_;
  archive.whole("longest_step", space_.units.time_name, longest);
  if (archive.restores()) {
    choose_step(longest);
    stepper_.set_step_number(steps_);
  }
}

std::vector<double> Simulation::take_cell_seconds() {
  std::vector<double> seconds =
      std::exchange(equation_.cell_seconds(), std::vector<double>(space_.mesh.own_cells()));
  const double each = std::exchange(shared_seconds_, 0) / static_cast<double>(seconds.size());
  for (double& cell : seconds) {
    cell += each;
  }
  return seconds;
}

void Simulation::inspect_f() {
  const petsc::ReadEntries entries(f_);
  const std::span<const double> f = entries.span();
  const auto [least, most] = extremes_or_nan(f);
  const bool is_finite = std::isfinite(least);
  failing_together(space_.mesh.comm(), [&] {
    if (!is_finite) {
      const auto bad = std::ranges::find_if(f, [](double value) { return !std::isfinite(value); });
      const Index cell = (bad - f.begin()) / space_.bins_per_cell();
      throw Error(time_text(), ", f is ", *bad, " in ", space_.describe(cell),
                  "; the state there: ", matter_text(equation_.background().matter, cell), "lapse ",
                  equation_.background().frames[cell].lapse);
    }
  });
  f_range_ = {reduced(space_.mesh.comm(), std::min(least, f_range_[0]), MPI_MIN),
              reduced(space_.mesh.comm(), std::max(most, f_range_[1]), MPI_MAX)};
  std::ranges::transform(equation_.ledger().top_bin_shares(f.data()), top_bin_shares_,
                         top_bin_shares_.begin(), std::ranges::max);
}

}  // namespace nuboltz
