#include <iostream>
#include <nuboltz/files/text_output.hpp>
#include <nuboltz/run/outcome.hpp>

namespace nuboltz {

void write_summary(MPI_Comm comm, const OutputFolder& folder, Json results,
                   const RunOutcome& outcome) {
  if (outcome.steady) {
    results.set("steady_state",
                Json()
                    .set("iterations", static_cast<double>(outcome.steady->iterations))
                    .set("residual", outcome.steady->residual)
                    .set("error", outcome.steady->error)
                    .set("frozen_after", static_cast<double>(outcome.steady->frozen_after))
                    .set("frozen_error", outcome.steady->frozen_error)
                    .set("beyond_bounds", outcome.steady->beyond_bounds));
  }
  if (!outcome.failure.empty()) {
    results.set("status", "failed").set("failure", outcome.failure);
  } else if (!outcome.stop_reason.empty()) {
    results.set("status", "stopped").set("stopped_by", outcome.stop_reason);
  } else {
    results.set("status", "finished");
  }
  write_text(comm, folder.file(summary_name),
             results.set("notes", outcome.notes).set("warnings", outcome.warnings).str());
}

void record_failure(MPI_Comm comm, bool is_shared, std::optional<Model>& model, Recorder& recorder,
                    const RunOutcome& outcome) {
  const auto succeeds = [](const auto& write) {
    try {
      write();
      return true;
    } catch (const std::exception&) {
      return false;  // The run's own failure is the one to report.
    }
  };
  const auto write_brief = [&] {
    write_summary(MPI_COMM_SELF, recorder.folder(),
                  brief_summary(model ? &*model : nullptr, recorder.timings()), outcome);
  };
  // The brief summary comes first, as the failed state may not yield the full one.
  if ((!is_shared || rank_in(comm) == 0) && !succeeds(write_brief)) {
    std::cerr << "Warning: " << recorder.folder().file(summary_name) << " could not be written\n";
  }
  if (is_shared && model) {
    succeeds([&] {
      write_summary(comm, recorder.folder(), summary(*model, {}, recorder.timings()), outcome);
    });
    succeeds([&] { recorder.update_exports(); });
  }
}

}  // namespace nuboltz
