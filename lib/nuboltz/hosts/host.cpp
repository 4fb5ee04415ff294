#include <nuboltz/hosts/host.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/problems/registry.hpp>
#include <nuboltz/run/schedule.hpp>
#include <nuboltz/setup/grid_choice.hpp>
#include <nuboltz/setup/restart_setup.hpp>
#include <nuboltz/setup/star.hpp>

namespace nuboltz {
namespace {

/// Throws InputError on all ranks unless they agree on a number that is not NaN.
void require_shared(MPI_Comm comm, const char* name, double value) {
  std::array<double, 3> extremes{value, -value, std::isnan(value) ? 1.0 : 0.0};
  reduce_in_place(comm, extremes, MPI_MAX);
  if (extremes[2] > 0) {
    throw InputError(name, " is not a number");
  }
  if (extremes[0] != -extremes[1]) {
    throw InputError(name, " ranges from ", -extremes[1], " to ", extremes[0],
                     " among the ranks, expected the same on all");
  }
}

void require_used_opacities(const HostInput& input, const Simulation& simulation) {
  if (input.has_opacities() && !simulation.background().opacities) {
    throw InputError(
        "absorption, scattering, equilibrium_f: these must first be set before the start, and "
        "without -interactions or -opacity_table, which replace them");
  }
}

}  // namespace

Host::Host(MPI_Comm comm, std::vector<std::string> arguments) {
  if (comm == MPI_COMM_NULL) {
    throw InputError("the communicator is MPI_COMM_NULL");
  }
  options_.emplace(comm, std::move(arguments));
  MPI_Comm_dup(comm, &comm_);
}

Host::~Host() {
  map_.reset();
  medium_.reset();
  simulation_.reset();
  MPI_Comm_free(&comm_);
}

const Simulation& Host::simulation() const {
  if (!simulation_) {
    throw InputError("the simulation has not been started");
  }
  return *simulation_;
}

void Host::set_cells(HostInput::Cells cells) {
  failing_together(comm_, [&] {
    if (const auto* block = std::get_if<Block>(&cells);
        block != nullptr && std::ranges::min(block->count) < 0) {
      throw InputError("a block has ", std::ranges::min(block->count), " cells along an axis");
    }
  });
  input_.set_cells(std::move(cells));
  if (simulation_) {
    const HostOptions::Scope scope(*options_);
    map_ = input_.map_onto(simulation_->space().mesh);
  }
}

std::unique_ptr<Setup> Host::make_setup(const Settings& settings, Options& options) const {
  if (options_->has("-restart")) {
    return choose_setup(comm_, options, settings);
  }
  if (options_->has("-problem") || options_->has("-profile") || options_->has("-initial_file")) {
    return std::make_unique<HostSetup>(input_, choose_setup(comm_, options, settings),
                                       settings.mesh);
  }
  if (!input_.has("x1_faces") && (settings.mesh.cells.empty() || settings.mesh.upper.empty())) {
    throw InputError(
        "there is no mesh: set x1_faces, or give -mesh_cells and -mesh_upper, or one of -problem, "
        "-profile, -initial_file and -restart");
  }
  return prepared_setup(comm_, std::make_unique<HostSetup>(input_, nullptr, settings.mesh),
                        settings);
}

std::array<std::vector<Index>, 2> Host::grid_shape() {
  const HostOptions::Scope scope(*options_);
  Options options;
  const Settings settings = read_settings(options, MatterMode::frozen, true);
  const PhaseSpace space = choose_grid(
      comm_, RateSource(comm_, settings).completed(make_setup(settings, options)->layout()),
      settings);
  const Geometry& geometry = space.mesh.geometry();
  return {with_mesh_axes({geometry.cells(0), geometry.cells(1), geometry.cells(2)},
                         geometry.dimension(), {}),
          {space.momentum.species, space.momentum.energy.size(),
           space.momentum.directions.theta_bins(), space.momentum.directions.phi_bins()}};
}

void Host::build(const Settings& settings, Options& options) {
  const std::unique_ptr<Setup> setup = make_setup(settings, options);
  const auto* origin = dynamic_cast<const RestartSetup*>(setup.get());
  Settings adapted = settings;
  failing_together(comm_,
                   [&] { adapted = origin != nullptr ? origin->adapted(settings) : settings; });
  if (settings.amr.levels > 1 || !setup->layout().forest.leaves.empty()) {
    throw InputError("-amr_levels: hosts in C, Fortran and Python have no refined meshes; the ",
                     "program and C++ do");
  }
  Simulation simulation(comm_, *setup, adapted);
  Evolution& evolution = evolution_of(simulation);
  std::unique_ptr<Medium> medium;
  if (settings.matter.responds() && !is_moved_by_host_) {
    medium = make_medium(evolution, adapted.matter);
  }
  if (origin != nullptr) {
    RunArchive archive(simulation.space().mesh, origin->file());
    evolution.archive(archive);
    if (medium) {
      medium->archive(archive);
    }
    input_.archive(archive);
    archive.whole("default_duration", settings.units.time_name, end_time_);
  } else {
    end_time_ = default_duration(*setup, simulation.space());
  }
  end_time_ = settings.time.max_time.value_or(end_time_);
  map_ = input_.map_onto(simulation.space().mesh);

  notes_ = setup->notes(simulation.space());
  std::ranges::copy(simulation.space().mesh.geometry().notes(), std::back_inserter(notes_));
  std::ranges::copy(evolution.environment().source().notes(), std::back_inserter(notes_));
  warnings_ = evolution.solver().choice_warnings(settings.steady ? 0 : evolution.preferred_path());
  std::ranges::copy(setup->warnings(), std::back_inserter(warnings_));
  if (origin == nullptr) {
    require_used_opacities(input_, simulation);
    input_.remember_names_of(input_);
    input_.forget_faces();
    input_.forget_background();
  }
  simulation_ = std::move(simulation);
  medium_ = std::move(medium);
}

void Host::start() {
  if (simulation_) {
    throw InputError("the simulation has already been started");
  }
  const HostOptions::Scope scope(*options_);
  input_.require_same_names(comm_);
  const bool gives_matter = input_.has("density") && input_.has("temperature") &&
                            input_.has("electron_fraction") && !input_.has("absorption") &&
                            !input_.has("scattering") && !input_.has("mu_e");
  if (gives_matter && !options_->has("-matter") && !options_->has("-restart") &&
      !Options().flag({"-steady_state", "", ""})) {
    options_->add("-matter", host_medium);
  }
  Options options;
  const Settings settings = read_settings(options, MatterMode::frozen, true);
  is_moved_by_host_ = settings.matter.medium == host_medium;
  try {
    build(settings, options);
    fields_ = host_fields(*simulation_);
    take_f();
    if (settings.steady &&
        options_->has("-steady_state")) {  // A restart brings back the option too.
      find_stationary(std::nullopt);
    }
    options_->reject_unused(comm_);
  } catch (...) {
    medium_.reset();
    simulation_.reset();
    throw;
  }
  if (const std::vector<std::string> ignored = options_->ignored(); !ignored.empty()) {
    notes_.push_back(text("only the program nuboltz acts on ", joined(ignored, ", ")));
  }
}

const HostField& Host::field(const std::string& name) const {
  require_started();
  const auto found = fields_.find(name);
  if (found == fields_.end()) {
    std::vector<std::string> names;
    std::ranges::transform(fields_, std::back_inserter(names),
                           [](const auto& item) { return item.first; });
    throw InputError(name, ": this simulation has no such field; the nearest name is ",
                     nearest_spelling(name, names).word);
  }
  return found->second;
}

Index Host::size(const std::string& name) const {
  const HostField& wanted = field(name);
  return wanted.size() * (wanted.is_per_cell ? map_->size() : 1);
}

void Host::get(const std::string& name, std::span<double> values) {
  require_started();
  const HostOptions::Scope scope(*options_);
  failing_together(comm_, [&] {
    if (std::ssize(values) != size(name)) {
      throw InputError(name, ": got room for ", values.size(), " values on rank ", rank_in(comm_),
                       ", expected ", size(name));
    }
  });
  take_f();
  if (medium_) {
    medium_->show();
  }
  const HostField& wanted = field(name);
  const std::vector<double> own = wanted.read(*simulation_);
  if (wanted.is_per_cell) {
    map_->to_host(own, wanted.size(), values);
  } else {
    std::ranges::copy(own, values.begin());
  }
}

void Host::take_f() {
  require_started();
  input_.require_same_names(comm_);
  if (input_.has("f")) {
    if (medium_ && simulation_->steps() > 0) {
      input_.forget("f");
      throw InputError("f: cannot be replaced once nuboltz has moved the matter");
    }
    const HostInput given = input_;
    input_.forget("f");
    simulation_->set_f(given.f(simulation_->space(), *map_));
  }
}

bool Host::take_input(const std::function<void(Background)>& use) {
  take_f();
  const HostInput given = input_;
  input_.forget_faces();
  input_.forget_background();
  if (given.has_faces()) {
    throw InputError("faces can be set only before the start, and not for -restart");
  }
  if (!given.has_background()) {
    return false;
  }
  require_used_opacities(given, *simulation_);
  if (medium_) {
    throw InputError(
        "-matter: nuboltz moves this matter itself, so the background cannot be set; "
        "with -matter host or frozen it can");
  }
  use(given.completed(simulation_->background(), simulation_->space(), *map_));
  input_.remember_names_of(given);
  fields_ = host_fields(*simulation_);
  return true;
}

double Host::plan_step(double time, double longest) {
  const double now = simulation().time();
  require_shared(comm_, "the time", time);
  longest = reduced(comm_, longest > 0 ? longest : -1, MPI_MIN);
  if (!(time > now) || longest < 0) {
    throw InputError("a step needs a time after ", now, ", and a positive limit; got ", time);
  }
  planned_ = simulation_->plan_step(time, longest);
  return planned_.duration;
}

void Host::step(double duration) {
  const double now = simulation().time();
  const HostOptions::Scope scope(*options_);
  require_shared(comm_, "the step", duration);
  const TimeStep planned = std::exchange(planned_, {});
  const TimeStep step = planned.duration == duration ? planned : TimeStep{duration, now + duration};
  const double longest = evolution_of(*simulation_).longest_step();
  if (!(duration > 0 && duration < longest)) {
    throw InputError("the step is ", duration, ", expected it to be positive and below ", longest,
                     " ", simulation_->space().units.time_name,
                     ", beyond which streaming is unstable; plan it first");
  }
  if (medium_ && duration > (1 + 1e-6) * evolution_of(*simulation_).next_step()) {
    throw InputError(
        "the step is ", duration,
        ", but matter that nuboltz moves takes at most the planned one; advance to a time instead");
  }
  if (take_input([&](Background next) { simulation_->step(step, std::move(next)); })) {
    return;
  }
  if (medium_) {
    while (simulation_->time() < step.end) {
      medium_->step_towards(step.end);
    }
  } else {
    simulation_->step(step);
  }
}

void Host::advance_to(double time, const std::function<void()>& after_step) {
  const double now = simulation().time();
  const HostOptions::Scope scope(*options_);
  require_shared(comm_, "the time", time);
  if (is_moved_by_host_) {
    throw InputError(
        "-matter host: the host must take the exchange after each step, so it cannot "
        "advance by several; -matter frozen or coupled can");
  }
  if (!std::isfinite(time) || time < now) {
    throw InputError("the time is ", time, ", expected a finite one from ", now, " on");
  }
  planned_ = {};
  take_input([&](Background next) { simulation_->set_background(std::move(next)); });
  Medium frozen(evolution_of(*simulation_));
  while (simulation_->time() < time) {
    (medium_ ? *medium_ : frozen).step_towards(time);
    after_step();
  }
}

StationaryReport Host::solve_stationary(std::optional<double> tolerance) {
  require_started();
  const HostOptions::Scope scope(*options_);
  require_shared(comm_, "the tolerance", tolerance.value_or(0));
  if (medium_) {
    throw InputError("-matter: the stationary field needs frozen matter, or that of the host");
  }
  take_input([&](Background next) { simulation_->set_background(std::move(next)); });
  return find_stationary(tolerance);
}

StationaryReport Host::find_stationary(std::optional<double> tolerance) {
  const StationaryReport report = simulation_->solve_stationary(tolerance);
  const std::string warning = frozen_slopes_warning(
      {.frozen_after = report.frozen_after, .frozen_error = report.frozen_error},
      evolution_of(*simulation_).settings().mixes_flavours);
  if (!warning.empty()) {
    warnings_.push_back(warning);
  }
  return report;
}

void Host::write(const std::string& path, bool is_checkpoint) {
  take_f();
  const HostOptions::Scope scope(*options_);
  if (medium_) {
    medium_->show();
  }
  Evolution& evolution = evolution_of(*simulation_);
  RunArchive archive(simulation_->space().mesh);
  if (is_checkpoint) {
    evolution.archive(archive);
    if (medium_) {
      medium_->archive(archive);
    }
    input_.archive(archive);
    archive.whole("default_duration", simulation_->space().units.time_name, end_time_);
  }
  Snapshot snapshot = evolution.snapshot();
  archive.move_to(snapshot);
  write_state(path, snapshot);
}

const Eos& Host::eos() {
  if (simulation_) {
    if (const Eos* eos = evolution_of(*simulation_).environment().source().eos()) {
      return *eos;
    }
  }
  const HostOptions::Scope scope(*options_);
  if (!own_eos_) {
    own_eos_.emplace(Options().word({"-eos_table", "", ""}, ""));
  }
  return own_eos_->load(PETSC_COMM_SELF);
}

}  // namespace nuboltz
