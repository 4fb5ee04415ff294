#pragma once

#include <nuboltz/run/recorder.hpp>

namespace nuboltz {

/// How a run has gone so far.
struct RunOutcome {
  std::vector<std::string> notes;
  std::vector<std::string> warnings;
  std::optional<SteadyReport> steady;
  std::string stop_reason;  ///< Empty unless a signal or -wall_time has stopped it.
  std::string failure;      ///< Empty unless it has failed.
};

/// Writes summary.json, from the results and the outcome. Collective.
void write_summary(MPI_Comm comm, const OutputFolder& folder, Json results,
                   const RunOutcome& outcome);

/// Leaves as much of summary.json and the exports as a failed run still can, and does not throw.
/// There may be no model. It is collective only if the failure is shared by all ranks.
void record_failure(MPI_Comm comm, bool is_shared, std::optional<Model>& model, Recorder& recorder,
                    const RunOutcome& outcome);

}  // namespace nuboltz
