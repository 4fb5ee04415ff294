#include <filesystem>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/run/lightcurve.hpp>
#include <nuboltz/run/recorder.hpp>
#include <nuboltz/snapshot/xdmf.hpp>

namespace nuboltz {
namespace {

constexpr double history_rows = 200;
constexpr double slow_disk = 1e8;  // [bytes/s]; it serves until a write has been timed.

}  // namespace

Recorder::Recorder(std::optional<Model>& model, const Schedule& schedule,
                   const OutputSettings& settings, const Setup& setup, Warn warn)
    : model_(model),
      schedule_(schedule),
      keeps_f_(settings.keeps_f),
      analyses_all_(settings.analyses_all),
      analyses_final_(settings.analyses_final),
      comm_(model->evolution.space().mesh.comm()),
      warn_(std::move(warn)),
      longest_write_(static_cast<double>(model->evolution.space().total_size()) * sizeof(double) /
                     slow_disk),
      next_snapshot_(schedule.has_snapshots() ? 0 : Range::unbounded) {
  if (const auto* origin = dynamic_cast<const RestartSetup*>(&setup)) {
    RunArchive restored(model_->evolution.space().mesh, origin->file());
    archive(restored);
    plan_next_row();
    next_snapshot_ = schedule_.next_snapshot(model_->evolution.time());
  }
  folder_.emplace(comm_, settings.folder);
  clear_folder(setup, settings.overwrite);
}

void Recorder::clear_folder(const Setup& setup, bool overwrite) {
  namespace fs = std::filesystem;
  const auto* restart = dynamic_cast<const RestartSetup*>(&setup);
  std::optional<OutputFolder::Origin> origin;
  bool holds_input = false;  // Whether the folder does, as the output of another run.
  on_first_rank(comm_, [&] {
    std::error_code missing;
    const fs::path input = fs::canonical(setup.input_file(), missing);
    holds_input =
        is_state_name(input) && fs::equivalent(input, folder_->file(input.filename()), missing);
    if (restart == nullptr) {
      return;
    }
    const History::Mark mark = restart->history_mark();
    const fs::path snapshot = restart->file().path();
    const fs::path own = folder_->file(history_name);
    const std::optional<std::string> rows = History::text_until(own, mark);
    past_rows_ =
        rows ? *rows
             : History::text_until(snapshot.parent_path() / history_name, mark).value_or("");
    origin = {snapshot, restart->step(), snapshots_, rows.has_value(),
              rows && fs::file_size(own) > rows->size()};
    holds_input = holds_input && !rows;
  });
  folder_->clear(overwrite && !holds_input, origin);
  notes_ = folder_->notes();
  if (origin && past_rows_.empty()) {
    notes_.emplace_back(
        "the history starts anew, as that of the snapshot's run is missing or has been changed");
  }
}

void Recorder::begin() {
  history_.emplace(comm_, folder_->file(history_name), std::exchange(past_rows_, {}));
  if (row_step_ >= 0) {
    update_exports();
  }
}

void Recorder::archive(RunArchive& archive) {
  History::Mark mark = history_ ? history_->mark() : History::Mark();
  archive.summed("history", {{"bytes", "1", &mark.bytes}, {"checksum", "1", &mark.checksum}});
  double duration = schedule_.default_duration();
  archive.whole("default_duration", model_->evolution.space().units.time_name, duration);
  archive.count("snapshots", snapshots_);
  archive.count("row_step", row_step_);
  archive.seconds("setup", timings_.setup);
  archive.seconds("stepping", timings_.stepping);
  archive.seconds("output", timings_.output);
  archive.seconds("balancing", timings_.balancing);
  if (archive.has("regrids", timings_.regrids > 0)) {
    archive.count("regrids", timings_.regrids);
  }
}

void Recorder::write_restartable(const std::string& path, bool keeps_f) {
  const Stopwatch watch;
  Snapshot snapshot = model_->snapshot();
  snapshot.keeps_f = keeps_f;
  const bool is_analysed = path == folder_->file("final.h5") ? analyses_final_ : analyses_all_;
  model_->annihilation = is_analysed ? add_analysis(model_->evolution, snapshot) : std::nullopt;
  if (keeps_f) {
    RunArchive stored(snapshot.space.mesh);
    model_->archive(stored);
    archive(stored);
    stored.move_to(snapshot);
  }
  const std::string not_finite = write_state(path, snapshot);
  if (!not_finite.empty() && !std::exchange(has_warned_, true)) {
    warn_(text(path, ": ", not_finite));
  }
  if (keeps_f) {
    longest_write_ =
        std::max(std::exchange(has_written_, true) ? longest_write_ : 0, watch.seconds());
  }
}

void Recorder::plan_next_row() {
  next_row_ = std::floor(schedule_.fraction_done(model_->evolution) * history_rows) + 1;
}

void Recorder::add_row() {
  keeping_failed_state([&] {
    model_->medium->show();
    model_->evolution.inspect();
  });
  history_->append(history_row(*model_));
  row_step_ = model_->evolution.steps();
  plan_next_row();
}

void Recorder::update_exports() {
  on_first_rank(comm_, [&] {
    write_xdmf(folder_->path());
    write_lightcurve(folder_->path(), model_->evolution.space().units);
  });
}

void Recorder::timed(const std::function<void()>& write) {
  const petsc::LogStage stage("Output");
  const Stopwatch watch;
  write();
  timings_.output += watch.seconds();
}

void Recorder::record() {
  const Evolution& evolution = model_->evolution;
  const std::vector<std::string> events = model_->diagnostics.events();
  const bool wants_snapshot = evolution.time() >= next_snapshot_;
  if (!wants_snapshot && schedule_.fraction_done(evolution) * history_rows < next_row_ &&
      !evolution.chooses_steps() && !model_->diagnostics.wants_row() && events.empty()) {
    return;
  }
  timed([&] {
    add_row();
    if (wants_snapshot) {
      next_snapshot_ = schedule_.next_snapshot(evolution.time());
      write_restartable(folder_->snapshot(snapshots_++), keeps_f_);
      // Both are written whole, so in a long series they follow in steps of a few percent.
      if (snapshots_ % (snapshots_ / 32 + 1) == 0) {
        update_exports();
      }
    }
    for (const std::string& event : events) {
      write_restartable(folder_->file(event + ".h5"));
    }
  });
}

void Recorder::record_end(bool has_changed) {
  timed([&] {
    if (has_changed || row_step_ != model_->evolution.steps() ||
        reduced(comm_, history_->mark().bytes, MPI_MAX) == 0) {
      add_row();
    }
    write_restartable(folder_->file("final.h5"));
    update_exports();
  });
}

std::string Recorder::record_stop() {
  std::string path = folder_->snapshot(snapshots_++);
  timed([&] {
    write_restartable(path);
    on_first_rank(comm_,
                  [&] { std::filesystem::remove(folder_->file("final.h5")); });  // An origin.
    update_exports();
  });
  return path;
}

void Recorder::keeping_failed_state(const std::function<void()>& work) {
  try {
    work();
  } catch (const Error& failure) {
    const std::string path = folder_->file("failed.h5");
    std::string not_finite;
    try {
      not_finite = write_state(path, model_->snapshot());
    } catch (const Error& error) {
      throw Error(failure.what(), ". Its state could not be kept: ", error.what());
    }
    throw Error(failure.what(), ". The last state is in ", path,
                not_finite.empty() ? "" : ", where " + not_finite);
  }
}

}  // namespace nuboltz
