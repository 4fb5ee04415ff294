#pragma once

#include <nuboltz/microphysics/nulib_table.hpp>

namespace nuboltz {

/// The chemical potential of nu_e in equilibrium [MeV] at each of a table's opacity nodes, from
/// Kirchhoff's law for nu_e and anti-nu_e. NaN where no bin tells it.
std::vector<double> recovered_potentials(const NulibTable& table);

}  // namespace nuboltz
