#include <filesystem>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/run/lightcurve.hpp>
#include <nuboltz/run/recorder.hpp>
#include <nuboltz/snapshot/xdmf.hpp>

namespace nuboltz {
namespace {

constexpr const char* history_name = "history.csv";
constexpr double history_rows = 200;
constexpr double slow_disk = 1e8;  // [bytes/s]; it serves until a write has been timed.

}  // namespace

Recorder::Past Recorder::past_of(MPI_Comm comm, const Setup& setup, const std::string& folder) {
  namespace fs = std::filesystem;
  const auto* origin = dynamic_cast<const RestartSetup*>(&setup);
  std::error_code missing;
  const fs::path input = setup.input_file();
  Past past{
      "", {}, is_state_name(input) && fs::equivalent(input, folder / input.filename(), missing)};
  if (origin == nullptr) {
    return past;
  }
  on_first_rank(comm, [&] {
    const History::Mark mark = origin->history_mark();
    const fs::path snapshot = origin->file().path();
    const fs::path own = fs::path(folder) / history_name;
    const std::optional<std::string> rows = History::text_until(own, mark);
    past = {
        rows ? *rows
             : History::text_until(snapshot.parent_path() / history_name, mark).value_or(""),
        {{snapshot, origin->step(), rows.has_value(), rows && fs::file_size(own) > rows->size()}},
        past.holds_input && !rows};
  });
  return past;
}

Recorder::Recorder(Model& model, const Schedule& schedule, const OutputSettings& settings,
                   const Setup& setup)
    : Recorder(model, schedule, settings,
               past_of(model.simulation->space().mesh.comm(), setup, settings.folder)) {}

Recorder::Recorder(Model& model, const Schedule& schedule, const OutputSettings& settings,
                   const Past& past)
    : model_(model),
      schedule_(schedule),
      keeps_f_(settings.keeps_f),
      comm_(model.simulation->space().mesh.comm()),
      folder_(comm_, settings.folder, settings.overwrite && !past.holds_input, past.origin),
      history_(comm_, folder_.file(history_name), past.rows),
      longest_write_(static_cast<double>(model.simulation->space().total_size()) * sizeof(double) /
                     slow_disk),
      next_snapshot_(schedule.has_snapshots() ? 0 : Range::unbounded) {
  if (!folder_.moved_to().empty()) {
    notes_.push_back(text(past.origin && past.origin->is_own_folder
                              ? "the files that this run replaces are kept in "
                              : "an earlier run's files have been moved to ",
                          folder_.moved_to()));
  }
  if (past.origin && past.rows.empty()) {
    notes_.emplace_back(
        "the history starts anew, as that of the snapshot's run is missing or has been changed");
  }
}

void Recorder::archive(RunArchive& archive) {
  History::Mark mark = history_.mark();
  archive.summed("history", "1", mark);
  double duration = schedule_.default_duration();
  archive.whole("default_duration", model_.simulation->space().units.time_name, duration);
  archive.count("snapshots", snapshots_);
  archive.count("row_step", row_step_);
  archive.seconds("setup", timings_.setup);
  archive.seconds("stepping", timings_.stepping);
  archive.seconds("output", timings_.output);
  archive.seconds("balancing", timings_.balancing);
}

void Recorder::restore(const RestartSetup& origin) {
  RunArchive restored(model_.simulation->space().mesh, origin.file());
  archive(restored);
  plan_next_row();
  next_snapshot_ = schedule_.next_snapshot(model_.simulation->time());
  update_exports();
}

void Recorder::write_restartable(const std::string& path, bool keeps_f) {
  const Stopwatch watch;
  model_.medium->show();
  Snapshot snapshot = model_.simulation->snapshot();
  snapshot.keeps_f = keeps_f;
  if (keeps_f) {
    RunArchive stored(snapshot);
    model_.simulation->archive(stored);
    model_.medium->archive(stored);
    archive(stored);
  }
  write_state(path, snapshot);
  if (keeps_f) {
    longest_write_ =
        std::max(std::exchange(has_written_, true) ? longest_write_ : 0, watch.seconds());
  }
}

void Recorder::plan_next_row() {
  next_row_ = std::floor(schedule_.fraction_done(*model_.simulation) * history_rows) + 1;
}

void Recorder::add_row() {
  model_.medium->show();
  model_.simulation->inspect_f();
  history_.append(history_row(*model_.simulation, *model_.medium));
  row_step_ = model_.simulation->steps();
  plan_next_row();
}

void Recorder::update_exports() {
  on_first_rank(comm_, [&] {
    write_xdmf(folder_.path());
    write_lightcurve(folder_.path(), model_.simulation->space().units);
  });
}

void Recorder::timed(const std::function<void()>& write) {
  const petsc::LogStage stage("Output");
  const Stopwatch watch;
  write();
  timings_.output += watch.seconds();
}

void Recorder::record() {
  const Simulation& simulation = *model_.simulation;
  const Medium& medium = *model_.medium;
  const bool wants_snapshot = simulation.time() >= next_snapshot_;
  if (!wants_snapshot && schedule_.fraction_done(simulation) * history_rows < next_row_ &&
      !medium.wants_row() && !medium.has_just_bounced()) {
    return;
  }
  timed([&] {
    add_row();
    if (wants_snapshot) {
      next_snapshot_ = schedule_.next_snapshot(simulation.time());
      write_restartable(folder_.snapshot(snapshots_++), keeps_f_);
      // Both are written whole, so in a long series they follow in steps of a few percent.
      if (snapshots_ % (snapshots_ / 32 + 1) == 0) {
        update_exports();
      }
    }
    if (medium.has_just_bounced()) {
      write_restartable(folder_.file("bounce.h5"));
    }
  });
}

void Recorder::record_end(bool has_changed) {
  timed([&] {
    if (has_changed || row_step_ != model_.simulation->steps() ||
        reduced(comm_, history_.mark().bytes, MPI_MAX) == 0) {
      add_row();
    }
    write_restartable(folder_.file("final.h5"));
    update_exports();
  });
}

std::string Recorder::record_stop() {
  std::string path = folder_.snapshot(snapshots_++);
  timed([&] {
    write_restartable(path);
    on_first_rank(comm_, [&] { std::filesystem::remove(folder_.file("final.h5")); });  // An origin.
    update_exports();
  });
  return path;
}

std::string Recorder::keep_failed_state() {
  const std::string path = folder_.file("failed.h5");
  try {
    model_.medium->show();
    write_state(path, model_.simulation->snapshot());
  } catch (const Error& error) {
    return text(". Its state could not be kept: ", error.what());
  }
  return ". The last state is in " + path;
}

}  // namespace nuboltz
