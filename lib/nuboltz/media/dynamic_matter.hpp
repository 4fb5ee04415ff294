#pragma once

#include <nuboltz/fluid/long_steps.hpp>
#include <nuboltz/media/medium.hpp>

namespace nuboltz {

/// Hydrodynamics and gravity in spherical symmetry. Every rank holds the whole fluid.
///
/// A step first moves the fluid and its metric, then the radiation through that change, and then
/// gives the fluid what collisions took from the radiation. Under -streaming implicit, the
/// fluid takes LongSteps.
class DynamicMatter : public Medium {
 public:
  DynamicMatter(Evolution& evolution, const MatterSettings& settings);

  void step_towards(double time) override;
  void show() override;
  void add_fields(Snapshot& snapshot) const override;
  void archive(RunArchive& archive) override;
  [[nodiscard]] std::string description() const override;

  [[nodiscard]] const Fluid& fluid() const { return fluid_; }

  /// What the radiation holds in each cell of the whole mesh, and the same per proper volume.
  [[nodiscard]] const std::vector<Exchange>& radiation() const { return radiation_; }
  [[nodiscard]] std::vector<StressEnergy> radiation_densities() const;

  /// The counts of LongSteps, if it takes those.
  [[nodiscard]] NamedNumbers step_counts() const {
    return long_steps_ ? long_steps_->counts() : NamedNumbers();
  }

  /// The wall time of the fluid's steps so far.
  [[nodiscard]] double seconds() const { return fluid_event_.seconds(); }

 private:
  template <class Item>
  std::vector<Item> on_all_ranks(const std::vector<Item>& own) const;

  /// Names the time in an Error that the fluid throws.
  void move_fluid(const std::function<void()>& move);
  void refine();
  void step_explicitly(double time);
  /// Returns LongSteps::Course::mixed.
  std::vector<Conserved> step_implicitly(double time);
  /// Takes in the step that the radiation has made, and returns what each cell has gained.
  std::vector<FluidDeposit> gather_exchange();

  MatterSettings settings_;
  double km_;  ///< The km in a unit of length.
  Fluid fluid_;
  std::unique_ptr<LongSteps> long_steps_;
  std::vector<Exchange> radiation_;
  petsc::LogEvent fluid_event_{"Fluid"};
};

}  // namespace nuboltz
