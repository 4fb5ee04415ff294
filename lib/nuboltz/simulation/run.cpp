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
  Recorder(Simulation& simulation, const Schedule& schedule, const OutputFolder& folder)
      : simulation_(simulation),
        schedule_(schedule),
        folder_(folder),
        comm_(simulation.space().mesh.comm()),
        history_(comm_, folder.file("history.csv")) {}

  void run_to_end(Timings& timings) {
    constexpr double progress_interval = 5;  // [s]
    double next_progress = 0;
    record(timings);
    while (schedule_.fraction_done(simulation_) < 1) {
      {
        const petsc::LogStage stage("Stepping");
        const Stopwatch watch;
        simulation_.step_towards(
            std::min(schedule_.end_time(), schedule_.snapshot_time(snapshots_)));
        timings.stepping += watch.seconds();
      }
      record(timings);
      const double done = schedule_.fraction_done(simulation_);
      if (rank_in(comm_) == 0 && (timings.stepping >= next_progress || done == 1)) {
        print_line(PETSC_COMM_SELF, progress_line(simulation_, done, timings.stepping));
        next_progress = timings.stepping + std::max(progress_interval, timings.stepping / 20);
      }
    }
  }

 private:
  void record(Timings& timings) {
    constexpr double history_rows = 200;
    const double done = schedule_.fraction_done(simulation_);
    const bool wants_snapshot = simulation_.time() >= schedule_.snapshot_time(snapshots_);
    if (!wants_snapshot && done * history_rows < next_row_) {
      return;
    }
    const petsc::LogStage stage("Output");
    const Stopwatch watch;
    simulation_.inspect_f();
    history_.append(history_row(simulation_));
    next_row_ = std::floor(done * history_rows) + 1;
    if (wants_snapshot) {
      write_state(folder_.snapshot(snapshots_++), simulation_.snapshot());
    }
    if (done == 1) {
      write_state(folder_.file("final.h5"), simulation_.snapshot());
    }
    timings.output += watch.seconds();
  }

  Simulation& simulation_;
  const Schedule& schedule_;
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
  const OutputFolder folder(comm, settings.output.folder, settings.output.overwrite);
  setting_up.reset();

  std::vector<std::string> notes = setup.notes(simulation.space());
  std::ranges::copy(simulation.equation().rate_source().notes(), std::back_inserter(notes));
  if (!folder.moved_to().empty()) {
    notes.push_back("an earlier run's files have been moved to " + folder.moved_to());
  }
  print_line(comm, header_text(simulation, setup, *schedule));
  for (const std::string& note : notes) {
    print_line(comm, "  Note        " + note);
  }

  Timings timings{watch.seconds()};
  Recorder(simulation, *schedule, folder).run_to_end(timings);

  const std::vector<Comparison> comparisons = setup.compare(simulation.snapshot());
  write_text(comm, folder.file("summary.json"),
             summary(simulation, comparisons, timings).set("notes", notes).str());
  simulation.stepper().view();
  print_line(comm, closing_text(simulation, comparisons));
  print_line(comm, "The results are in " + settings.output.folder);
}

}  // namespace nuboltz
