#pragma once

#include <nuboltz/eos/eos.hpp>

namespace nuboltz {

/// Which quantity fixes a state, beside density and Ye.
enum class EosGiven { temperature, energy, entropy };

/// A state's thermodynamics and its matter.
struct EosState {
  Thermodynamics thermodynamics;
  MatterState matter;
};

/// For an energy or an entropy, the point's temperature is a guess. Throws InputError if the state
/// lies outside the EOS.
inline EosState state_at(const Eos& eos, EosPoint point, EosGiven given, double value) {
  try {
    point.temperature = given == EosGiven::temperature ? value : point.temperature;
    const Thermodynamics state = given == EosGiven::temperature ? eos.at(point)
                                 : given == EosGiven::energy    ? eos.at_energy(point, value)
                                                                : eos.at_entropy(point, value);
    if (state.is_unreachable || !std::isfinite(value)) {
      throw Error("no temperature of the equation of state gives the ",
                  given == EosGiven::energy ? "energy " : "entropy ", value, " at density ",
                  point.density, " and Ye ", point.electron_fraction);
    }
    point.temperature = state.temperature;
    return {state, eos.matter(point)};
  } catch (const Error& error) {
    throw InputError(error.what());
  }
}

}  // namespace nuboltz
