#pragma once

#include <nuboltz/simulation/evolution.hpp>

namespace nuboltz {

/// /sources: the radiation's terms for the metric, and Simulation::gains().
std::vector<CellField> source_fields(Evolution& evolution);

/// The pressure, entropy and specific energy at the nearest state within the EOS.
std::vector<CellField> thermodynamic_fields(const Eos& eos, const Matter& matter);

}  // namespace nuboltz
