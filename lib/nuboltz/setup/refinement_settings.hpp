#pragma once

#include <functional>
#include <nuboltz/mesh/forest.hpp>
#include <nuboltz/microphysics/matter.hpp>
#include <nuboltz/petsc/options.hpp>
#include <nuboltz/spacetime/frame.hpp>

namespace nuboltz {

/// What a rule for refinement sees of a cell.
struct RefinedCell {
  Index level;
  Vector3 lower;  ///< Its corners, in the mesh's coordinates.
  Vector3 upper;
  Frame frame;
  MatterState matter;
  double energy_density;  ///< Of all neutrinos, in the fluid's frame [erg/cm^3].
};

/// The level that a cell should have at least.
using RefinementRule = std::function<Index(const RefinedCell&)>;

/// Adds a choice to -amr_criteria. Throws Error unless the name is new, and of a-z, 0-9 and _.
void register_refinement(const std::string& name, RefinementRule rule);

struct RefinementSettings {
  std::optional<Index> levels{};
  std::optional<Index> block_cells{};
  bool by_density = true;
  bool by_radiation = true;
  bool by_neutrinosphere = true;
  bool by_metric = true;
  double tolerance = 1;  ///< A factor on the thresholds of those four.
  std::vector<RefinementRule> rules{};
  std::optional<Index> interval{};  ///< [steps] between regrids; 0 for none.
  Forest forest{};                  ///< If it has leaves, they are the mesh.
};

RefinementSettings read_refinement_settings(Options& options);

}  // namespace nuboltz
