#pragma once

#include <functional>
#include <nuboltz/fluid/fluid_state.hpp>

// Values that go with the matter, outside the fluid's own steps.

namespace nuboltz {

/// The means of a positive value per mass over the present cells, from those over the earlier ones.
/// Both kinds are given by their enclosed_masses(). The value is linear within each, and `inflow`
/// in matter that has come in from outside.
std::vector<double> carried(const std::vector<double>& values, std::span<const double> earlier,
                            const std::vector<double>& present, double inflow);

/// The fuel with these running sums over the stages.
Fuel fuel_of_sums(const Fuel& sums);

/// Sets the fuel of cells by a map of values per mass. It maps the running sums over the stages,
/// so that pure fuel stays so.
void move_fuel(const std::vector<FluidCell>& from,
               const std::function<std::vector<double>(const std::vector<double>&)>& map,
               std::vector<FluidCell>& to);

}  // namespace nuboltz
