#include <nuboltz/background/matter_completion.hpp>
#include <nuboltz/simulation/snapshot_extras.hpp>

namespace nuboltz {

std::vector<CellField> source_fields(Evolution& evolution) {
  std::vector<CellField> fields{{"/sources/energy_density", "erg/cm^3", {}, {}},
                                {"/sources/momentum_density", "erg/cm^3", {3}, {}},
                                {"/sources/energy_gain", "erg/(cm^3 s)", {}, {}},
                                {"/sources/momentum_gain", "erg/(cm^3 s)", {3}, {}},
                                {"/sources/electron_gain", "1/(cm^3 s)", {}, {}}};
  const std::vector<Exchange> radiation = evolution.radiation();
  const std::vector<Exchange> gains = evolution.gains();
  for (Index cell = 0; cell < std::ssize(radiation); ++cell) {
    const double volume = evolution.proper_volume(cell);
    Exchange held;
    held.add(1 / volume, radiation[cell]);
    const Exchange& gain = gains[cell];
    fields[0].values.push_back(held.energy);
    std::ranges::copy(held.momentum, std::back_inserter(fields[1].values));
    fields[2].values.push_back(gain.energy);
    std::ranges::copy(gain.momentum, std::back_inserter(fields[3].values));
    fields[4].values.push_back(gain.leptons);
  }
  return fields;
}

std::vector<CellField> thermodynamic_fields(const Eos& eos, const Matter& matter) {
  std::vector<CellField> fields{{"/matter/pressure", "erg/cm^3", {}, {}},
                                {"/matter/entropy", "k_B/baryon", {}, {}},
                                {"/matter/specific_energy", "erg/g", {}, {}}};
  for (const EosPoint& point : points_of(matter)) {
    const Thermodynamics state = eos.at(nearest_within(eos.ranges(), point));
    fields[0].values.push_back(state.pressure);
    fields[1].values.push_back(state.entropy);
    fields[2].values.push_back(state.energy);
  }
  return fields;
}

}  // namespace nuboltz
