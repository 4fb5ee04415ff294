#include <nuboltz/background/background_check.hpp>
#include <nuboltz/background/frame_settling.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/setup/energy_range.hpp>
#include <nuboltz/setup/grid_choice.hpp>
#include <nuboltz/setup/matter_input.hpp>
#include <nuboltz/setup/restart_setup.hpp>
#include <nuboltz/setup/spacetime_choice.hpp>
#include <nuboltz/simulation/evolution.hpp>
#include <nuboltz/simulation/refinement.hpp>
#include <nuboltz/simulation/snapshot_extras.hpp>
#include <nuboltz/snapshot/closure_file.hpp>
#include <nuboltz/solvers/boltzmann_solver.hpp>
#include <nuboltz/solvers/moment_solver.hpp>

namespace nuboltz {
namespace {

/// If nothing else sets the top of the energy grid, the matter does.
PhaseSpace grid_for(MPI_Comm comm, const Setup& setup, const RateSource& source,
                    Settings settings) {
  const Layout layout = source.completed(setup.layout());
  if (settings.interactions.is_on && !settings.interactions.table &&
      !settings.momentum.energy_max && layout.bin_faces[0].empty() && layout.bins[0] == 0) {
    const PhaseSpace trial = choose_grid(comm, layout, settings);
    const Background background = first_background(setup, trial, settings);
    if (!background.opacities) {
      settings.momentum.energy_max = energy_max_for(trial, background, settings.matter);
    }
  }
  PhaseSpace space = choose_grid(comm, layout, settings);
  if (settings.transport.closure_file) {
    space.closure = read_closure(space, *settings.transport.closure_file);
  }
  return space;
}

std::unique_ptr<RadiationSolver> solver_for(const PhaseSpace& space, Environment& environment,
                                            const Settings& settings) {
  if (settings.transport.has_moments) {
    return std::make_unique<MomentSolver>(space, environment, settings);
  }
  return std::make_unique<BoltzmannSolver>(space, environment, settings);
}

}  // namespace

Evolution::Evolution(MPI_Comm comm, const Setup& setup, const Settings& settings,
                     const std::function<void(const Evolution&)>& before_allocating)
    : Evolution(comm, setup, with_first_forest(comm, setup, settings), OnGivenForest{},
                before_allocating) {}

Evolution::Evolution(MPI_Comm comm, const Setup& setup, const Settings& settings,
                     OnGivenForest /*tag*/,
                     const std::function<void(const Evolution&)>& before_allocating)
    : Evolution(comm, setup, settings, before_allocating,
                RateSource(comm, settings, has_ye_of_eos(setup))) {}

Evolution::Evolution(MPI_Comm comm, const Setup& setup, const Settings& settings,
                     const std::function<void(const Evolution&)>& before_allocating,
                     RateSource source)
    : space_(grid_for(comm, setup, source, settings)),
      environment_(space_, first_background(setup, space_, settings), std::move(source), settings),
      settings_(suited_to(space_, environment_.background(), settings)),
      solver_(solver_for(space_, environment_, settings_)) {
  if (!settings_.matter.atmosphere_density) {
    settings_.matter.atmosphere_density = atmosphere_density_of(setup);
  }
  choose_step();
  if (before_allocating) {
    before_allocating(*this);
  }
  solver_->start(setup);
}

void Evolution::choose_step(double longest) {
  const TimeSettings& settings = settings_.time;
  longest_step_ = longest;
  if (!(longest > 0)) {
    throw InputError("-mesh_first_width, -mesh_cells: a cell is too small to take any time step");
  }
  if (settings.step && settings.cfl) {
    throw InputError("-ts_dt and -cfl both set the step; give one of them");
  }
  if (settings.step && !settings.is_implicit && !(*settings.step < longest * (1 - 1e-6))) {
    throw InputError(
        "-ts_dt: got ", *settings.step, ", expected less than ", longest, " ",
        space_.units.time_name,
        ", beyond which streaming is unstable on this mesh; -streaming implicit allows it");
  }
  const double usual = explicit_share(settings, space_) * longest;
  preferred_step_ = settings.is_implicit ? usual : settings.step.value_or(usual);
}

double Evolution::next_step() const {
  const std::optional<double> proposed = solver_->proposed_path();
  return proposed ? settings_.time.step.value_or(*proposed / space_.units.light_speed)
                  : preferred_step_;
}

TimeStep Evolution::plan_step(double time, double longest) const {
  return step_of_about(std::min(next_step(), longest), time);
}

TimeStep Evolution::plan_dark_step(double time, double longest) const {
  return settings_.time.step || settings_.time.cfl ? plan_step(time, longest)
                                                   : step_of_about(longest, time);
}

bool Evolution::is_dark() {
  const std::vector<Exchange> held = radiation();
  const bool is_empty =
      !environment_.source().has_model() && !background().opacities &&
      std::ranges::all_of(held, [](const Exchange& cell) { return cell.energy == 0; });
  return reduced(space_.mesh.comm(), is_empty ? 1 : 0, MPI_MIN) > 0;
}

TimeStep Evolution::step_of_about(double wanted, double time) const {
  // A step may be this much too long, so that round-off in the time leaves no tiny last one.
  constexpr double slack = 1e-7;
  const double remaining = time - time_;
  const double steps_left = std::max(1.0, std::ceil(remaining / wanted - slack));
  // Equal steps keep a stationary field stationary, as it depends slightly on the step.
  const bool is_divided = steps_left == 1 || (!settings_.time.step && std::isfinite(time));
  const double duration = is_divided ? remaining / steps_left : wanted;
  return {duration, steps_left == 1 ? time : time_ + duration};
}

std::string Evolution::time_text() const {
  return text("at t = ", time_, " ", space_.units.time_name, ", after step ", steps_);
}

void Evolution::take_step(const TimeStep& step) {
  try {
    solver_->step(time_, step.duration);
  } catch (const Error& error) {
    throw Error("at t = ", time_, " ", space_.units.time_name, ", in step ", steps_ + 1, ", ",
                error.what());
  }
  pass(step);
}

void Evolution::pass(const TimeStep& step) {
  time_ = step.end;
  last_duration_ = step.duration;
  ++steps_;
}

void Evolution::step(const TimeStep& step) {
  solver_->begin_step(nullptr, step.duration * space_.units.light_speed);
  take_step(step);
}

void Evolution::change_background(Background next, std::optional<Passage> passage,
                                  const std::function<void(const std::vector<Frame>&)>& use) {
  try {
    failing_together(space_.mesh.comm(), [&] {
      settle_frames(space_, next);
      require_valid(space_, next);
      environment_.source().require_suited(next);
    });
    background_event_.time(
        [&] { use(environment_.change_to(std::move(next), std::move(passage))); });
  } catch (const InputError& error) {
    throw InputError(time_text(), ", ", error.what());
  } catch (const Error& error) {
    throw Error(time_text(), ", ", error.what());
  }
}

void Evolution::step(const TimeStep& step, Background next, std::optional<Passage> passage) {
  const double path = step.duration * space_.units.light_speed;
  change_background(std::move(next), std::move(passage), [&](const std::vector<Frame>& earlier) {
    try {
      solver_->begin_step(&earlier, path);
      if (!((is_implicit() ? 0 : path) < solver_->longest_step())) {
        throw InputError("the metric and the velocity change too much for a step of ",
                         step.duration, " ", space_.units.time_name, "; take a shorter one");
      }
      choose_step();
    } catch (const InputError&) {
      // f belongs to the earlier frames.
      environment_.put_back(earlier);
      solver_->put_back_frames();
      choose_step();
      throw;
    }
  });
  take_step(step);
}

void Evolution::set_background(Background next) {
  environment_.cache().forget();
  change_background(std::move(next), {}, [&](const std::vector<Frame>& /*earlier*/) {
    solver_->take_background();
    choose_step();
  });
}

void Evolution::prepare_stationary(std::optional<double> tolerance) {
  Settings settings = settings_;
  SteadySettings& steady =
      settings.steady.emplace(settings_.steady.value_or(settings_.steady_on_demand));
  steady.tolerance = tolerance.value_or(steady.tolerance);
  if (!(steady.tolerance > 0 && steady.tolerance <= 1)) {
    throw InputError("the tolerance is ", steady.tolerance, ", expected above 0 and at most 1");
  }
  solver_->prepare_stationary(suited_to(space_, background(), settings));
}

SteadyReport Evolution::solve_stationary(const SteadyProgress& progress) {
  last_duration_ = preferred_step_;
  return solver_->solve_stationary(preferred_path(), progress);
}

void require_converged(const SteadyReport& report) {
  if (!report.has_converged) {
    throw Error("-steady_state did not converge: after ", report.iterations,
                " iterations the residual is ", rounded_text(report.residual, 2),
                " and the error about ", rounded_text(report.error, 2),
                "; raise -steady_state_iterations or -steady_state_tolerance, try -reconstruction "
                "minmod, or march");
  }
}

std::string frozen_slopes_warning(const SteadyReport& report, bool mixes_flavours) {
  constexpr double notable = 1e-3;
  if (report.frozen_error < notable) {
    return "";
  }
  return text("the limiters did not settle, so their slopes were frozen after iteration ",
              report.frozen_after,
              ". Luminosities or heating may differ from those of long marching by ",
              rounded_text(100 * report.frozen_error, 1),
              "% or more. That is usual where the mesh does not resolve a surface",
              mixes_flavours ? ", and where flavours mix, whose shares are frozen too" : "");
}

double Evolution::per_volume_and_time(Index cell) const {
  const Units& units = space_.units;
  const double seconds =
      last_duration_ * units.light_speed * units.length_in_cm / constants::light_speed;
  return seconds > 0 ? 1 / (proper_volume(cell) * seconds) : 0;
}

std::vector<Exchange> Evolution::gains() const {
  std::vector<Exchange> rates(space_.mesh.own_cells());
  for (Index cell = 0; cell < std::ssize(rates); ++cell) {
    rates[cell].add(per_volume_and_time(cell), exchange()[cell]);
  }
  return rates;
}

double Evolution::proper_volume(Index cell) const {
  return space_.mesh.flat(cell).volume *
         std::pow(
             space_.units.length_in_cm * std::pow(background().frames[cell].conformal_factor, 2),
             3);
}

void Evolution::regrid(const Faces& faces, Background background) {
  try {
    solver_->regrid(faces, background.frames, [&] {
      space_.mesh.move_faces(faces);
      environment_.start_anew(std::move(background));
    });
    choose_step();
  } catch (const Error& error) {
    throw Error(time_text(), ", on new faces, ", error.what());
  }
}

Snapshot Evolution::snapshot() {
  Snapshot snapshot{space_, background(), nullptr, {}, time_, steps_};
  solver_->add_fields(snapshot, preferred_path());
  if (environment_.source().has_model()) {
    snapshot.rates = environment_.cache().rates();
  }
  snapshot.extras = source_fields(*this);
  std::ranges::move(flavour_fields(*this), std::back_inserter(snapshot.extras));
  if (const Eos* eos = environment_.source().eos()) {
    std::ranges::move(thermodynamic_fields(*eos, background().matter),
                      std::back_inserter(snapshot.extras));
  }
  return snapshot;
}

void Evolution::archive(RunArchive& archive) {
  const Geometry& geometry = space_.mesh.geometry();
  std::vector<double> boundaries;
  for (Index face = 0; face < 2 * geometry.dimension(); ++face) {
    const Boundary boundary = geometry.boundary(face / 2, face % 2);
    boundaries.push_back(static_cast<double>(boundary));
  }
  archive.list("boundaries", "1", boundaries);
  double uses_eos = environment_.source().eos() != nullptr ? 1 : 0;
  archive.whole("uses_eos", "1", uses_eos);
  archive.whole("time", space_.units.time_name, time_);
  archive.count("steps", steps_);
  archive.seconds("background", background_event_.seconds());
  if (!archive.restores() && has_distortion(space_.mesh, background().frames)) {
    std::vector<Frame> frames = background().frames;  // A RestartSetup reads them.
    archive_distortions(archive, frames);
  }
  environment_.archive(archive);
  solver_->archive(archive, steps_);

  // On a changing background the step is that which the last change allowed.
  double longest = longest_step_;
  archive.whole("longest_step", space_.units.time_name, longest);
  if (archive.restores() && longest > 0) {  // A regrid leaves 0.
    choose_step(longest);
  }
}

void Evolution::inspect() {
  try {
    solver_->inspect();
  } catch (const Error& error) {
    throw Error(time_text(), ", ", error.what());
  }
}

}  // namespace nuboltz
