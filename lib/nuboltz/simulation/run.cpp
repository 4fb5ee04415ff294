#include <fstream>
#include <nuboltz/io/output_folder.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/simulation/report.hpp>
#include <nuboltz/simulation/run.hpp>

namespace nuboltz {
namespace {

/// Steps a simulation through its schedule, and writes what is due.
class Recorder {
 public:
  Recorder(Simulation& simulation, Medium& medium, Schedule& schedule, const OutputFolder& folder)
      : simulation_(simulation),
        medium_(medium),
        schedule_(schedule),
        folder_(folder),
        comm_(simulation.space().mesh.comm()),
        history_(comm_, folder.file("history.csv")) {}

  void run_to_end(Timings& timings) {
    constexpr double progress_interval = 5;  // [s]
    double next_progress = 0;
    record(timings);
    while (schedule_.fraction_done(simulation_) < 1) {
      timings.stepping += step();
      schedule_.end_by(medium_.end_time());
      record(timings);
      const double done = schedule_.fraction_done(simulation_);
      if (rank_in(comm_) == 0 && (timings.stepping >= next_progress || done == 1)) {
        print_line(PETSC_COMM_SELF,
                   progress_line(simulation_, done, timings.stepping) + medium_.progress_text());
        next_progress = timings.stepping + std::max(progress_interval, timings.stepping / 20);
      }
    }
  }

 private:
  /// Returns the seconds that it took.
  double step() {
    const petsc::LogStage stage("Stepping");
    const Stopwatch watch;
    try {
      medium_.step_towards(std::min(schedule_.end_time(), schedule_.snapshot_time(snapshots_)));
    } catch (const Error& error) {
      throw Error(error.what(), keep_failed_state());
    }
    return watch.seconds();
  }

  /// Returns the end of the failure's message.
  std::string keep_failed_state() {
    const std::string path = folder_.file("failed.h5");
    try {
      medium_.show();
      write_state(path, simulation_.snapshot());
    } catch (const Error& error) {
      return text(". Its state could not be kept: ", error.what());
    }
    return ". The last state is in " + path;
  }

  void record(Timings& timings) {
    constexpr double history_rows = 200;
    const double done = schedule_.fraction_done(simulation_);
    const bool wants_snapshot = simulation_.time() >= schedule_.snapshot_time(snapshots_);
    if (!wants_snapshot && done * history_rows < next_row_ && !medium_.wants_row() &&
        !medium_.has_just_bounced()) {
      return;
    }
    const petsc::LogStage stage("Output");
    const Stopwatch watch;
    medium_.show();
    simulation_.inspect_f();
    history_.append(history_row(simulation_, medium_));
    next_row_ = std::floor(done * history_rows) + 1;
    if (wants_snapshot) {
      write_state(folder_.snapshot(snapshots_++), simulation_.snapshot());
    }
    if (medium_.has_just_bounced()) {
      write_state(folder_.file("bounce.h5"), simulation_.snapshot());
    }
    if (done == 1) {
      write_state(folder_.file("final.h5"), simulation_.snapshot());
    }
    timings.output += watch.seconds();
  }

  Simulation& simulation_;
  Medium& medium_;
  Schedule& schedule_;
  const OutputFolder& folder_;
  MPI_Comm comm_;
  History history_;
  double next_row_ = 0;
  Index snapshots_ = 0;
};

void write_text(MPI_Comm comm, const std::string& path, const std::string& contents) {
  write_atomically(comm, path, [&](const std::string& partial) {
    on_first_rank(comm, [&] {
      std::ofstream file(partial);
      if (!(file << contents << '\n').flush()) {
        throw Error(path, ": cannot be written");
      }
    });
  });
}

}  // namespace

void run(MPI_Comm comm, const Setup& setup, const Settings& settings,
         const std::function<void()>& on_options_read) {
  const Stopwatch watch;
  std::optional<petsc::LogStage> setting_up("Set-up");
  std::optional<Schedule> schedule;
  Simulation simulation(comm, setup, settings, [&](const Simulation& unallocated) {
    schedule.emplace(unallocated, setup, settings);
    if (on_options_read) {
      on_options_read();
    }
  });
  const std::unique_ptr<Medium> medium = make_medium(simulation, settings.matter);
  const OutputFolder folder(comm, settings.output.folder, settings.output.overwrite);
  setting_up.reset();

  std::vector<std::string> notes = setup.notes(simulation.space());
  std::ranges::copy(simulation.equation().rate_source().notes(), std::back_inserter(notes));
  if (!folder.moved_to().empty()) {
    notes.push_back("an earlier run's files have been moved to " + folder.moved_to());
  }
  print_line(comm, header_text(simulation, *medium, setup, *schedule));
  for (const std::string& note : notes) {
    print_line(comm, "  Note        " + note);
  }

  Timings timings{watch.seconds()};
  Recorder(simulation, *medium, *schedule, folder).run_to_end(timings);

  const std::vector<Comparison> comparisons = setup.compare(simulation.snapshot());
  write_text(comm, folder.file("summary.json"),
             summary(simulation, *medium, comparisons, timings).set("notes", notes).str());
  simulation.stepper().view();
  print_line(comm, closing_text(simulation, *medium, comparisons));
  print_line(comm, "The results are in " + settings.output.folder);
}

}  // namespace nuboltz
