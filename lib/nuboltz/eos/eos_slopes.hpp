#pragma once

#include <nuboltz/eos/eos_data.hpp>

namespace nuboltz {

/// Partial derivatives at the nodes of a table, from differences of the logarithms of pressure and
/// shifted energy. They are of second order, except at the ends of an axis.
struct EosSlopes {
  /// Does not read the data's sound speed.
  explicit EosSlopes(const EosData& data);

  std::vector<double> pressure_by_density;      ///< At fixed temperature [cm^2/s^2].
  std::vector<double> pressure_by_temperature;  ///< [erg/(cm^3 MeV)]
  std::vector<double> energy_by_temperature;    ///< [erg/(g MeV)]
};

/// h = 1 + (energy + pressure/density)/c^2 at a node.
double relative_enthalpy(const EosData& data, Index node);

/// The squared sound speed at each node, from h c_s^2 = dP/drho + T (dP/dT)^2/(rho^2 de/dT), in
/// units of c^2. Where the energy does not rise with temperature, the isothermal value.
std::vector<double> sound_speeds_squared_from_slopes(const EosData& data);

}  // namespace nuboltz
