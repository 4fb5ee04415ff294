#pragma once

#include <nuboltz/flow/flow.hpp>
#include <nuboltz/media/moving_matter.hpp>
#include <nuboltz/mesh/rays.hpp>

namespace nuboltz {

/// Hydrodynamics on any mesh, with the metric of Xcfc or a fixed one. Its steps are the explicit
/// ones of DynamicMatter.
class FlowingMatter : public MovingMatter {
 public:
  /// Throws InputError for what it cannot do.
  FlowingMatter(Evolution& evolution, const MatterSettings& settings);

  void step_towards(double time) override;
  void show() override;
  void add_fields(Snapshot& snapshot) const override;
  void archive(RunArchive& archive) override;
  [[nodiscard]] std::string description() const override;

  [[nodiscard]] Centre centre() const override { return centre_; }
  [[nodiscard]] FluidTotals totals() override { return flow_.totals(radiation_).in_cgs(); }
  [[nodiscard]] FluidBooks books() const override;
  [[nodiscard]] std::vector<std::optional<FluidSphere>> shocks() const override;
  [[nodiscard]] std::optional<FluidSphere> shock() const override;
  [[nodiscard]] std::optional<FluidSphere> forming_shock() const override;
  [[nodiscard]] bool has_bounced() const override;
  [[nodiscard]] double explosion_energy() const override;
  [[nodiscard]] bool forms_black_hole() const override;
  [[nodiscard]] Hole hole() const override;

  [[nodiscard]] const Flow& flow() const { return flow_; }

  /// Those of the flow's mesh, if it has a centre.
  [[nodiscard]] const std::optional<Rays>& rays() const { return rays_; }

  /// What the radiation holds in each own cell.
  [[nodiscard]] const std::vector<Exchange>& radiation() const { return radiation_; }

 private:
  [[nodiscard]] Background background() const;
  void find_centre();

  double km_;  ///< The km in a unit of length.
  bool is_exchange_implicit_;
  Flow flow_;
  double core_radius_ = flow_.core_radius();
  std::optional<Rays> rays_;
  std::vector<Index> central_cells_;  ///< The own ones among those nearest to the origin.
  bool is_dark_ = false;
  bool is_shown_ = true;  ///< Whether the evolution has the metric of the last step.
  std::vector<Exchange> radiation_;
  Centre centre_{};
};

}  // namespace nuboltz
