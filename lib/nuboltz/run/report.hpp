#pragma once

#include <nuboltz/files/history.hpp>
#include <nuboltz/files/json.hpp>
#include <nuboltz/run/model.hpp>
#include <nuboltz/run/schedule.hpp>

namespace nuboltz {

/// Wall times of a run on this rank [s].
struct Timings {
  double setup = 0;
  double stepping = 0;
  double output = 0;
  Index regrids = 0;
  double balancing = 0;
};

// What a run tells its user. All but progress_line() and brief_summary() are collective.

std::string header_text(Model& model, const Setup& setup, const std::string& method);

/// The method of a run that takes time steps.
std::string stepping_text(const Evolution& evolution, const Schedule& schedule);

std::string progress_line(const Evolution& evolution, double fraction_done, double seconds);

History::Row history_row(Model& model);

/// The results at the end of a run, for the terminal.
std::string closing_text(Model& model, const std::vector<Comparison>& comparisons);

/// What this rank knows of summary.json by itself. The model may be null.
Json brief_summary(const Model* model, const Timings& timings);

/// The results and more, for summary.json.
Json summary(Model& model, const std::vector<Comparison>& comparisons, const Timings& timings);

}  // namespace nuboltz
