#include <nuboltz/background/matter_completion.hpp>
#include <nuboltz/simulation/snapshot_extras.hpp>

namespace nuboltz {

std::vector<CellField> flavour_fields(Evolution& evolution) {
  if (evolution.space().momentum.species < 2) {
    return {};
  }
  std::vector<CellField> fields{{"/flavour/crossing_depth", "1", {}, {}},
                                {"/flavour/growth_rate", "1/cm", {}, {}}};
  for (const Crossing& crossing : evolution.solver().crossings()) {
    fields[0].values.push_back(crossing.depth);
    fields[1].values.push_back(crossing.growth_rate);
  }
  if (evolution.settings().mixes_flavours) {
    std::vector<double> rates = evolution.solver().converted();
    for (Index cell = 0; double& rate : rates) {
      rate *= evolution.per_volume_and_time(cell++);
    }
    fields.push_back({"/flavour/conversion_rate", "1/(cm^3 s)", {}, std::move(rates)});
  }
  return fields;
}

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
