#pragma once

#include <nuboltz/files/output_folder.hpp>
#include <nuboltz/run/report.hpp>
#include <nuboltz/setup/restart_setup.hpp>

namespace nuboltz {

/// Keeps the output folder of a run. All calls are collective.
class Recorder {
 public:
  using Warn = std::function<void(const std::string& warning)>;

  /// Takes the folder, and clears it once all input has been accepted. Keeps references to the
  /// schedule and to the model, which may be made anew. A RestartSetup continues its run's files.
  Recorder(std::optional<Model>& model, const Schedule& schedule, const OutputSettings& settings,
           const Setup& setup, Warn warn);

  [[nodiscard]] const OutputFolder& folder() const { return *folder_; }
  [[nodiscard]] const std::vector<std::string>& notes() const { return notes_; }
  [[nodiscard]] Timings& timings() { return timings_; }
  [[nodiscard]] double next_snapshot() const { return next_snapshot_; }
  [[nodiscard]] double longest_write() const { return longest_write_; }  ///< [s]

  /// Writes the first files: those of the run that is continued, up to its snapshot.
  void begin();

  /// Writes the row and the snapshots that are due, at the start and after each step.
  void record();

  /// Writes final.h5, with a row if it has none or if f has changed without a step.
  void record_end(bool has_changed);

  /// Writes a snapshot to go on from, under the next number, and returns its path.
  std::string record_stop();

  /// Does the work. If that fails, writes failed.h5 and says so in the Error.
  void keeping_failed_state(const std::function<void()>& work);

  /// Brings snapshots.xmf and the light curve up to date.
  void update_exports();

 private:
  void clear_folder(const Setup& setup, bool overwrite);
  void archive(RunArchive& archive);
  void write_restartable(const std::string& path, bool keeps_f = true);
  void plan_next_row();
  void add_row();
  void timed(const std::function<void()>& write);

  std::optional<Model>& model_;
  const Schedule& schedule_;
  bool keeps_f_;
  bool analyses_all_;
  bool analyses_final_;
  MPI_Comm comm_;
  Warn warn_;
  std::optional<OutputFolder> folder_;
  std::string past_rows_;  ///< The history of the run that is continued, on rank 0.
  std::optional<History> history_;
  std::vector<std::string> notes_;
  Timings timings_;
  double longest_write_;
  bool has_written_ = false;
  bool has_warned_ = false;
  double next_row_ = 0;
  Index row_step_ = -1;
  double next_snapshot_;
  Index snapshots_ = 0;
};

}  // namespace nuboltz
