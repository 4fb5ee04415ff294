#include <bit>
#include <nuboltz/mesh/balance.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/radiation/ledger_report.hpp>
#include <nuboltz/run/moved_state.hpp>
#include <nuboltz/run/outcome.hpp>
#include <nuboltz/run/run.hpp>
#include <nuboltz/simulation/refinement.hpp>
#include <nuboltz/support/stop_signals.hpp>

namespace nuboltz {
namespace {

class Run {
 public:
  /// All input has been accepted once this returns.
  Run(MPI_Comm comm, const Setup& setup, const Settings& settings,
      const std::function<void()>& on_options_read);

  /// A failure leaves its reason in summary.json.
  void to_end();

 private:
  void start();
  void finish();
  void build(const Setup& setup, const Settings& settings,
             const std::function<void(const Evolution&)>& before_allocating);
  void restore_model(const RestartSetup& origin);
  Evolution& evolution() { return model_->evolution; }
  void solve_steady();
  void march();
  /// Empty if the run may go on.
  [[nodiscard]] std::string reason_to_stop() const;
  void warn(const std::string& warning);
  void watch_energy_grid();
  void consider_balance();
  void move_cells(const Ownership& ownership, const Forest& forest);
  void consider_regrid();
  void print_progress(const std::string& line, bool is_last);
  void blaming_state(const std::function<void()>& work);

  MPI_Comm comm_;
  const Setup& setup_;
  const RestartSetup* origin_;
  Settings settings_;
  std::optional<Model> model_;
  std::optional<Schedule> schedule_;
  std::optional<Recorder> recorder_;
  RunOutcome outcome_;
  std::array<bool, 2> has_warned_of_grid_{};
  double step_seconds_ = 0;   ///< The wall time of the last step.
  double build_seconds_ = 0;  ///< The wall time of building the last model.
  double next_progress_ = 0;
  Index own_steps_ = 0;  ///< Since this process started.
  Index next_balance_ = 5;
};

Run::Run(MPI_Comm comm, const Setup& setup, const Settings& settings,
         const std::function<void()>& on_options_read)
    : comm_(comm),
      setup_(setup),
      origin_(dynamic_cast<const RestartSetup*>(&setup)),
      settings_(settings) {
  const petsc::LogStage stage("Set-up");
  const Stopwatch watch;
  const auto finish_reading = [&] {
    if (on_options_read) {
      on_options_read();
    }
  };
  if (origin_ != nullptr) {
    failing_together(comm, [&] { settings_ = origin_->adapted(settings); });
  }
  // A new solver would start a monitor's file anew.
  const std::vector<std::string> monitors =
      split(options_starting_with({"-ts_monitor", "-snes_monitor", "-ksp_monitor"}), ' ');
  if (std::ranges::any_of(
          monitors, [](const std::string& word) { return !word.empty() && word[0] != '-'; })) {
    settings_.time.balances = false;
  }
  if (settings_.steady) {
    settings_.time.max_steps = 0;
    settings_.output.interval.reset();
  }
  // The medium's solvers read theirs only once f exists.
  const bool reads_late =
      settings_.steady || !options_starting_with({"-xcfc_", "-fluid_snes_"}).empty();
  build(setup, settings_, [&](const Evolution& unallocated) {
    schedule_.emplace(unallocated, setup, settings_);
    if (!reads_late) {
      finish_reading();
    }
  });
  if (origin_ != nullptr) {
    restore_model(*origin_);
    schedule_->end_by(model_->diagnostics.end_time());
  }
  if (settings_.steady) {
    evolution().prepare_stationary();
  }
  if (reads_late) {
    finish_reading();
  }
  outcome_.notes = setup.notes(evolution().space());
  std::ranges::copy(evolution().space().mesh.geometry().notes(),
                    std::back_inserter(outcome_.notes));
  std::ranges::copy(evolution().environment().source().notes(), std::back_inserter(outcome_.notes));
  if (origin_ != nullptr && !settings_.steady && schedule_->fraction_done(evolution()) == 1) {
    outcome_.notes.emplace_back(
        "the run had reached its end; a later -ts_max_time, -ts_max_steps or -time_after_bounce "
        "takes it further");
  }
  recorder_.emplace(model_, *schedule_, settings_.output, setup,
                    [this](const std::string& warning) { warn(warning); });
  std::ranges::copy(recorder_->notes(), std::back_inserter(outcome_.notes));
  recorder_->timings().setup += watch.seconds();
}

void Run::build(const Setup& setup, const Settings& settings,
                const std::function<void(const Evolution&)>& before_allocating) {
  const Stopwatch watch;
  model_.emplace(comm_, setup, settings, before_allocating);
  build_seconds_ = watch.seconds();
}

void Run::restore_model(const RestartSetup& origin) {
  RunArchive archive(evolution().space().mesh, origin.file());
  try {
    model_->archive(archive);
    model_->medium->show();  // It tries the restored matter on the EOS.
  } catch (const InputError&) {
    throw;
  } catch (const Error& error) {
    throw InputError("-restart: ", origin.file().path(), " cannot go on, as ", error.what());
  }
  if (origin.adds_bins()) {
    evolution().solver().top_bin_shares() = {};
  }
}

void Run::print_progress(const std::string& line, bool is_last) {
  constexpr double interval = 5;  // [s]
  const double seconds = settings_.time.since_start.seconds();
  if (rank_in(comm_) == 0 && (seconds >= next_progress_ || is_last)) {
    print_line(PETSC_COMM_SELF, line);
    next_progress_ = seconds + std::max(interval, seconds / 20);
  }
}

void Run::blaming_state(const std::function<void()>& work) {
  const petsc::LogStage stage("Stepping");
  const Stopwatch watch;
  recorder_->keeping_failed_state(work);
  step_seconds_ = watch.seconds();
  recorder_->timings().stepping += step_seconds_;
}

std::string Run::reason_to_stop() const {
  // There must be time for another step, and then for the snapshot.
  const double needed =
      settings_.time.since_start.seconds() + 2 * step_seconds_ + recorder_->longest_write();
  std::array<double, 2> causes{
      static_cast<double>(StopSignals::received()),
      needed > settings_.time.wall_time.value_or(Range::unbounded) ? 1.0 : 0.0};
  reduce_in_place(comm_, causes, MPI_MAX);
  if (causes[0] > 0) {
    return StopSignals::name_of(static_cast<int>(causes[0]));
  }
  return causes[1] > 0 ? "-wall_time" : "";
}

void Run::solve_steady() {
  const auto print = [&](const SteadyReport& report, bool is_last) {
    print_progress(
        text("  iteration ", report.iterations, ", residual ", rounded_text(report.residual, 2),
             ", error ", rounded_text(report.error, 2)),
        is_last);
  };
  Stopwatch iteration;
  blaming_state([&] {
    outcome_.steady = evolution().solve_stationary([&](const SteadyReport& report) {
      step_seconds_ = std::exchange(iteration, {}).seconds();
      print(report, false);
      outcome_.stop_reason = reason_to_stop();
      return outcome_.stop_reason.empty();
    });
    if (outcome_.stop_reason.empty()) {
      require_converged(*outcome_.steady);
    }
  });
  print(*outcome_.steady, true);
  if (const std::string warning = frozen_slopes_warning(*outcome_.steady, settings_.mixes_flavours);
      !warning.empty()) {
    warn(warning);
  }
}

void Run::move_cells(const Ownership& ownership, const Forest& forest) {
  const MovedState state(*model_, setup_, ownership, forest);
  Settings settings = state.adapted(settings_);
  const auto rebuild = [&] {
    build(state, settings, {});
    RunArchive archive(evolution().space().mesh, state.fields());
    model_->archive(archive);
  };
  try {
    rebuild();
  } catch (const InputError& error) {
    // Finer cells may forbid -ts_dt. Without it, the state can still be saved.
    settings.time.step.reset();
    rebuild();
    recorder_->keeping_failed_state([&] { throw Error("after a regrid, ", error.what()); });
  }
}

void Run::consider_balance() {
  constexpr Index longest_interval = 2000;  // [steps]
  constexpr double least_saving = 0.03;
  constexpr double least_collision_share = 0.3;  // Below it, all cells cost about the same.
  if (!settings_.time.balances || size_of(comm_) == 1 || own_steps_ < next_balance_) {
    return;
  }
  next_balance_ += std::min(3 * next_balance_, longest_interval);
  Timings& timings = recorder_->timings();
  const Stopwatch watch;
  const Balance balance =
      balanced(evolution().space().mesh, evolution().solver().take_cell_seconds());
  const double done = schedule_->fraction_done(evolution());
  const double ahead =
      std::max(timings.stepping * (1 - done) / done, done < 0.9 ? timings.stepping / 2 : 0);
  const bool pays =
      balance.saving > least_saving && balance.saving * ahead > build_seconds_ &&
      evolution().solver().seconds().collision > least_collision_share * timings.stepping;
  if (reduced(comm_, pays ? 1 : 0, MPI_MAX) > 0) {
    const petsc::LogStage stage("Balancing");
    move_cells(balance.ownership, Forest(evolution().space().mesh.forest()));
  }
  timings.balancing += watch.seconds();
}

void Run::consider_regrid() {
  const Mesh& mesh = evolution().space().mesh;
  const Index interval = regrid_interval(settings_);
  if (!mesh.is_refined() || interval == 0 || evolution().steps() == 0 ||
      evolution().steps() % interval != 0) {
    return;
  }
  const petsc::LogStage stage("Balancing");
  const Stopwatch watch;
  // Light crosses a cell in about four steps.
  const Forest forest = wanted_forest(
      evolution(), settings_.amr, std::clamp<Index>(interval / 4, 1, mesh.forest().block_cells));
  if (forest != mesh.forest()) {
    constexpr const char* too_late =
        "a regrid has split blocks whose matter they did not resolve, and cannot restore its "
        "detail; add density,neutrinosphere,metric to -amr_criteria";
    if (std::ranges::count(outcome_.warnings, too_late) == 0 &&
        splits_unresolved_matter(evolution(), forest, settings_.amr.tolerance)) {
      warn(too_late);
    }
    std::vector<double> costs = evolution().solver().take_cell_seconds();
    if (!settings_.time.balances) {
      std::ranges::fill(costs, 1);
    }
    move_cells(ownership_after_regrid(mesh, costs, forest), forest);
    ++recorder_->timings().regrids;
  }
  recorder_->timings().balancing += watch.seconds();
}

void Run::warn(const std::string& warning) {
  outcome_.warnings.push_back(warning);
  print_line(comm_, "Warning: " + warning);
}

void Run::watch_energy_grid() {
  const auto warnings =
      energy_grid_warnings(evolution().space().momentum, evolution().solver().balance(),
                           evolution().solver().top_bin_shares());
  for (std::size_t kind = 0; kind < warnings.size(); ++kind) {
    if (!warnings[kind].empty() && !std::exchange(has_warned_of_grid_[kind], true)) {
      warn(text(evolution().time_text(), ", ", warnings[kind]));
    }
  }
}

void Run::march() {
  constexpr Index steps_between_watches = 256;
  if (origin_ == nullptr) {
    recorder_->record();
  }
  double done = schedule_->fraction_done(evolution());
  while (done < 1 && outcome_.stop_reason.empty()) {
    consider_regrid();
    consider_balance();
    blaming_state([&] {
      model_->medium->step_towards(std::min(schedule_->end_time(), recorder_->next_snapshot()));
      model_->diagnostics.after_step();
    });
    ++own_steps_;
    schedule_->end_by(model_->diagnostics.end_time());
    recorder_->record();
    done = schedule_->fraction_done(evolution());
    if (done < 1 && (own_steps_ % steps_between_watches == 0 ||
                     std::has_single_bit(static_cast<std::size_t>(own_steps_)))) {
      watch_energy_grid();
    }
    outcome_.stop_reason = done < 1 ? reason_to_stop() : "";
    if (done == 1 || settings_.time.since_start.seconds() >= next_progress_) {
      print_progress(progress_line(evolution(), done, recorder_->timings().stepping) +
                         model_->diagnostics.progress_text(),
                     done == 1);
    }
  }
}

void Run::start() {
  const bool is_steady = settings_.steady.has_value();
  print_line(comm_, header_text(*model_, setup_,
                                is_steady ? "none; it solves for the stationary field"
                                          : stepping_text(evolution(), *schedule_)));
  for (const std::string& note : outcome_.notes) {
    print_line(comm_, "  Note        " + note);
  }
  for (const std::string& warning : setup_.warnings()) {
    warn(warning);
  }
  for (const std::string& warning :
       evolution().solver().choice_warnings(is_steady ? 0 : evolution().preferred_path())) {
    warn(warning);
  }
  recorder_->begin();
}

void Run::finish() {
  std::string ending = "The results are in " + settings_.output.folder;
  if (outcome_.stop_reason.empty()) {
    recorder_->record_end(settings_.steady.has_value());
  } else {
    ending = text("Stopped by ", outcome_.stop_reason, " ", evolution().time_text(),
                  "; go on with -restart ", quoted_value(recorder_->record_stop()));
  }

  // A set-up's comparison knows only one level.
  const std::vector<Comparison> comparisons =
      outcome_.stop_reason.empty() && !evolution().space().mesh.is_refined()
          ? setup_.compare(evolution().snapshot())
          : std::vector<Comparison>();
  const auto at_end =
      energy_grid_warnings(evolution().space().momentum, evolution().solver().balance(),
                           evolution().solver().top_bin_shares());
  std::ranges::copy_if(at_end, std::back_inserter(outcome_.warnings),
                       [](const std::string& warning) { return !warning.empty(); });
  write_summary(comm_, recorder_->folder(), summary(*model_, comparisons, recorder_->timings()),
                outcome_);
  evolution().solver().view();
  print_line(comm_, closing_text(*model_, comparisons));
  print_line(comm_, ending);
}

void Run::to_end() {
  const StopSignals signals;
  try {
    start();
    settings_.steady ? solve_steady() : march();
    finish();
  } catch (const std::exception& error) {
    outcome_.failure = error.what();
    record_failure(comm_, dynamic_cast<const Error*>(&error) != nullptr, model_, *recorder_,
                   outcome_);
    throw;
  }
}

}  // namespace

void run(MPI_Comm comm, const Setup& setup, const Settings& settings,
         const std::function<void()>& on_options_read) {
  Run(comm, setup, settings, on_options_read).to_end();
}

}  // namespace nuboltz
