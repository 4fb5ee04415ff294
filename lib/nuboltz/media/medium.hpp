#pragma once

#include <nuboltz/files/history.hpp>
#include <nuboltz/files/json.hpp>
#include <nuboltz/simulation/simulation.hpp>

namespace nuboltz {

/// The matter of a run, which drives its Simulation as a host code would. This one is frozen.
/// Times are in the run's unit. The calls that are not const are collective.
class Medium {
 public:
  explicit Medium(Simulation& simulation) : simulation_(simulation) {}
  Medium(const Medium&) = delete;
  Medium& operator=(const Medium&) = delete;
  virtual ~Medium() = default;

  /// As Simulation::step_towards().
  virtual void step_towards(double time) { simulation_.step_towards(time); }

  /// Makes the simulation show the present matter. Call it before any output.
  virtual void show() {}

  /// When the matter wants the run to end.
  [[nodiscard]] virtual double end_time() const { return Range::unbounded; }

  /// Whether so much has happened since the last columns() that the history needs a row.
  [[nodiscard]] virtual bool wants_row() const { return false; }

  /// Whether the last step was that of bounce.
  [[nodiscard]] virtual bool has_just_bounced() const { return false; }

  /// See Simulation::archive(), which must come first.
  virtual void archive(RunArchive& /*archive*/) {}

  /// For the header, a progress line, the history and the end of a run.
  [[nodiscard]] virtual std::string description() const { return "frozen"; }
  [[nodiscard]] virtual std::string progress_text() const { return ""; }
  virtual History::Row columns(const std::vector<Posting>& /*balance*/) { return {}; }
  virtual std::string closing_text(const std::vector<Posting>& /*balance*/) { return ""; }
  virtual void summarise(const std::vector<Posting>& /*balance*/, Json& /*summary*/) {}

 protected:
  Simulation& simulation_;
};

/// That of -matter. Collective.
std::unique_ptr<Medium> make_medium(Simulation& simulation, const MatterSettings& settings);

}  // namespace nuboltz
