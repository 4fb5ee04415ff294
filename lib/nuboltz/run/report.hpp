#pragma once

#include <nuboltz/files/history.hpp>
#include <nuboltz/files/json.hpp>
#include <nuboltz/media/medium.hpp>
#include <nuboltz/run/schedule.hpp>

namespace nuboltz {

/// Wall times of a run on this rank [s].
struct Timings {
  double setup = 0;
  double stepping = 0;
  double output = 0;
  double balancing = 0;
};

// What a run tells its user. All but progress_line() are collective.

std::string header_text(Simulation& simulation, const Medium& medium, const Setup& setup,
                        const std::string& method);

/// The method of a run that takes time steps.
std::string stepping_text(const Simulation& simulation, const Schedule& schedule);

std::string progress_line(const Simulation& simulation, double fraction_done, double seconds);

History::Row history_row(Simulation& simulation, Medium& medium);

/// The results at the end of a run, for the terminal.
std::string closing_text(Simulation& simulation, Medium& medium,
                         const std::vector<Comparison>& comparisons);

/// The same and more, for summary.json.
Json summary(Simulation& simulation, Medium& medium, const std::vector<Comparison>& comparisons,
             const Timings& timings);

}  // namespace nuboltz
