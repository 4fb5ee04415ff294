#pragma once

#include <nuboltz/simulation/evolution.hpp>

namespace nuboltz {

/// The matter of a run, which drives its Evolution as a host code would. This one is frozen. Times
/// are in the run's unit. The calls that are not const are collective.
class Medium {
 public:
  explicit Medium(Evolution& evolution) : evolution_(evolution) {}
  Medium(const Medium&) = delete;
  Medium& operator=(const Medium&) = delete;
  virtual ~Medium() = default;

  /// Takes one step of matter and radiation towards a later time.
  virtual void step_towards(double time) { evolution_.step(evolution_.plan_step(time)); }

  /// Makes the evolution show the present matter. Call it before any output.
  virtual void show() {}

  /// Adds what only the matter knows to the evolution's snapshot.
  virtual void add_fields(Snapshot& /*snapshot*/) const {}

  /// Stores or restores the matter's own state, after Evolution::archive().
  virtual void archive(RunArchive& /*archive*/) {}

  /// Its line in the header of a run.
  [[nodiscard]] virtual std::string description() const { return "frozen"; }

 protected:
  Evolution& evolution_;
};

/// Makes every registered medium a choice of -matter.
void declare_media();

/// The medium that -matter names. Collective.
std::unique_ptr<Medium> make_medium(Evolution& evolution, const MatterSettings& settings);

}  // namespace nuboltz
