#pragma once

#include <nuboltz/momentum/bins.hpp>
#include <nuboltz/momentum/direction_grid.hpp>
#include <nuboltz/momentum/energy_grid.hpp>

namespace nuboltz {

/// The species, energy and direction bins of every spatial cell, in the fluid's frame.
struct MomentumGrid {
  Index species;
  EnergyGrid energy;
  DirectionGrid directions;

  [[nodiscard]] Index groups() const { return species * energy.size(); }
  [[nodiscard]] BinShape shape() const { return {directions.size(), groups()}; }
};

}  // namespace nuboltz
