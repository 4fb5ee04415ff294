#pragma once

#include <nuboltz/files/output_folder.hpp>
#include <nuboltz/run/report.hpp>
#include <nuboltz/setup/restart_setup.hpp>

namespace nuboltz {

/// Keeps the output folder of a run. All calls are collective.
class Recorder {
 public:
  /// Keeps references to the schedule and to the model, which may be made anew. A RestartSetup
  /// continues its run's files.
  Recorder(std::optional<Model>& model, const Schedule& schedule, const OutputSettings& settings,
           const Setup& setup);

  [[nodiscard]] const OutputFolder& folder() const { return folder_; }
  [[nodiscard]] const std::vector<std::string>& notes() const { return notes_; }
  [[nodiscard]] Timings& timings() { return timings_; }
  [[nodiscard]] double next_snapshot() const { return next_snapshot_; }
  [[nodiscard]] double longest_write() const { return longest_write_; }  ///< [s]

  /// Takes the rest of a model's state from the snapshot from which it was built.
  void restore(const RestartSetup& origin);

  /// Writes the row and the snapshots that are due, at the start and after each step.
  void record();

  /// Writes final.h5, with a row if it has none or if f has changed without a step.
  void record_end(bool has_changed);

  /// Writes a snapshot to go on from, under the next number, and returns its path.
  std::string record_stop();

  /// Returns the end of the failure's message.
  std::string keep_failed_state();

 private:
  /// The history of the run that is continued, on rank 0.
  struct Past {
    std::string rows;
    std::optional<OutputFolder::Origin> origin;
    bool holds_input = false;  ///< Whether the folder does, as the output of another run.
  };

  Recorder(std::optional<Model>& model, const Schedule& schedule, const OutputSettings& settings,
           const Past& past);
  static Past past_of(MPI_Comm comm, const Setup& setup, const std::string& folder);

  void archive(RunArchive& archive);
  void write_restartable(const std::string& path, bool keeps_f = true);
  void plan_next_row();
  void add_row();
  void update_exports();
  void timed(const std::function<void()>& write);

  std::optional<Model>& model_;
  const Schedule& schedule_;
  bool keeps_f_;
  MPI_Comm comm_;
  OutputFolder folder_;
  History history_;
  std::vector<std::string> notes_;
  Timings timings_;
  double longest_write_;
  bool has_written_ = false;
  double next_row_ = 0;
  Index row_step_ = -1;
  double next_snapshot_;
  Index snapshots_ = 0;
};

}  // namespace nuboltz
