#pragma once

#include <nuboltz/simulation/evolution.hpp>

namespace nuboltz {

/// /flavour: the crossings, and any conversion. It is empty without anti_nu_e.
std::vector<CellField> flavour_fields(Evolution& evolution);

/// /sources: the radiation's terms for the metric, and Simulation::gains().
std::vector<CellField> source_fields(Evolution& evolution);

/// The pressure, entropy and specific energy at the nearest state within the EOS.
std::vector<CellField> thermodynamic_fields(const Eos& eos, const Matter& matter);

}  // namespace nuboltz
