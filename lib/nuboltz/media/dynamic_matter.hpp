#pragma once

#include <nuboltz/fluid/long_steps.hpp>
#include <nuboltz/media/moving_matter.hpp>

namespace nuboltz {

/// Hydrodynamics and gravity in spherical symmetry. Every rank holds the whole fluid.
///
/// A step first moves the fluid and its metric, then the radiation through that change, and then
/// gives the fluid what collisions took from the radiation. Under -streaming implicit, the
/// fluid takes LongSteps.
class DynamicMatter : public MovingMatter {
 public:
  DynamicMatter(Evolution& evolution, const MatterSettings& settings);

  void step_towards(double time) override;
  void show() override;
  void add_fields(Snapshot& snapshot) const override;
  void archive(RunArchive& archive) override;
  [[nodiscard]] std::string description() const override;

  [[nodiscard]] Centre centre() const override;
  [[nodiscard]] FluidTotals totals() override { return fluid_.totals(radiation_densities()); }
  [[nodiscard]] FluidBooks books() const override { return fluid_.state().books; }
  [[nodiscard]] std::vector<std::optional<FluidSphere>> shocks() const override {
    return {shock()};
  }
  [[nodiscard]] std::optional<FluidSphere> shock() const override { return shock_of(fluid_); }
  [[nodiscard]] std::optional<FluidSphere> forming_shock() const override {
    return nuboltz::forming_shock(fluid_);
  }
  [[nodiscard]] bool has_bounced() const override { return nuboltz::has_bounced(fluid_); }
  [[nodiscard]] double explosion_energy() const override;
  [[nodiscard]] bool forms_black_hole() const override { return nuboltz::forms_black_hole(fluid_); }
  [[nodiscard]] Hole hole() const override {
    return {star_masses(fluid_), apparent_horizon(fluid_)};
  }
  [[nodiscard]] NamedNumbers step_counts() const override {
    return long_steps_ ? long_steps_->counts() : NamedNumbers();
  }

 private:
  template <class Item>
  std::vector<Item> on_all_ranks(const std::vector<Item>& own) const;

  /// What the radiation holds per proper volume, in each cell of the whole mesh.
  [[nodiscard]] std::vector<StressEnergy> radiation_densities() const;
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
};

}  // namespace nuboltz
