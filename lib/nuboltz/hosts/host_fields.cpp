#include <nuboltz/background/frame_fields.hpp>
#include <nuboltz/hosts/host_fields.hpp>
#include <nuboltz/hosts/host_input.hpp>
#include <numeric>

namespace nuboltz {
namespace {

using HostFields = std::map<std::string, HostField>;

void append_values(double value, std::vector<double>& values) { values.push_back(value); }

template <class Item>
requires std::ranges::range<Item>
void append_values(const Item& items, std::vector<double>& values) {
  for (const auto& item : items) {
    append_values(item, values);
  }
}

/// A field of one member of the items that `source` gives for a simulation.
template <class Source, class Member>
HostField member_field(const char* unit, std::vector<Index> shape, Source source, Member member,
                       bool is_per_cell = true) {
  return {unit, is_per_cell, std::move(shape), [=](Simulation& simulation) {
            std::vector<double> values;
            for (const auto& item : std::invoke(source, simulation)) {
              append_values(std::invoke(member, item), values);
            }
            return values;
          }};
}

void add_grid(const PhaseSpace& space, HostFields& fields) {
  const auto add = [&](const std::string& name, const char* unit, const std::vector<double>& list) {
    fields[name] = {unit, false, {std::ssize(list)}, [&list](Simulation& /*any*/) { return list; }};
  };
  const Geometry& geometry = space.mesh.geometry();
  for (Index axis = 0; axis < geometry.dimension(); ++axis) {
    add(text("x", axis + 1, "_faces"),
        is_angle(geometry.coordinates(), axis) ? "radians" : space.units.length_name,
        geometry.faces(axis));
  }
  add("energy_faces", "MeV", space.momentum.energy.faces());
  add("energy", "MeV", space.momentum.energy.energies());
  add("theta_faces", "radians", space.momentum.directions.theta_faces());
  add("phi_faces", "radians", space.momentum.directions.phi_faces());
  fields["proper_volume"] = {"cm^3", true, {}, [](Simulation& simulation) {
                               std::vector<double> volumes(simulation.space().mesh.own_cells());
                               for (Index cell = 0; double& volume : volumes) {
                                 volume = simulation.proper_volume(cell++);
                               }
                               return volumes;
                             }};
}

void add_background(const Background& background, HostFields& fields) {
  for (const FrameField& field : frame_fields()) {
    fields[field.name] = {field.unit, true, field.shape(), [&field](Simulation& simulation) {
                            const std::vector<Frame>& frames = simulation.background().frames;
                            std::vector<double> values(frames.size() * field.size());
                            for (Index cell = 0; cell < std::ssize(frames); ++cell) {
                              field.get(frames[cell], &values[cell * field.size()]);
                            }
                            return values;
                          }};
  }
  for (const MatterField& field : matter_fields) {
    if (background.matter.contains(field.name)) {
      fields[field.name] = {field.unit, true, {}, [&field](Simulation& simulation) {
                              return simulation.background().matter.at(field.name);
                            }};
    }
  }
}

void add_rates(const PhaseSpace& space, HostFields& fields) {
  const auto add = [&](const char* name, bool is_opacity, auto member) {
    fields[name] = {
        is_opacity ? space.units.opacity_name : "1",
        true,
        {space.momentum.species, space.momentum.energy.size()},
        [=, scale = is_opacity ? space.units.opacity_scale : 1](Simulation& simulation) {
          std::vector<double> values;
          for (const CellRates& rates : evolution_of(simulation).environment().cache().rates()) {
            const std::vector<double> row = std::invoke(member, rates);
            std::transform(row.begin(), row.begin() + rates.groups(), std::back_inserter(values),
                           [&](double value) { return value / scale; });
          }
          return values;
        }};
  };
  add("absorption", true, &CellRates::absorption);
  add("scattering", true, &CellRates::elastic);
  add("transport_opacity", true, &CellRates::transport_opacity);
  add("equilibrium_f", false, &CellRates::equilibrium_f);
}

void add_radiation(const MomentumGrid& momentum, HostFields& fields) {
  const Index species = momentum.species;
  fields["f"] = {"1",
                 true,
                 {species, momentum.energy.size(), momentum.directions.theta_bins(),
                  momentum.directions.phi_bins()},
                 [&momentum](Simulation& simulation) {
                   return transposed_rows(simulation.f(), momentum.directions.size(),
                                          momentum.groups());
                 }};
  const auto moments = &Simulation::moments;
  fields["number_density"] = member_field("1/cm^3", {species}, moments, &Moments::number_density);
  fields["energy_density"] = member_field("erg/cm^3", {species}, moments, &Moments::energy_density);
  fields["flux"] = member_field("erg/(cm^2 s)", {species, 3}, moments, &Moments::flux);
  fields["pressure"] = member_field("erg/cm^3", {species, 3, 3}, moments, &Moments::pressure);
  fields["mean_energy"] = member_field("MeV", {species}, moments, &Moments::mean_energy);
  fields["rms_energy"] = member_field("MeV", {species}, moments, &Moments::rms_energy);

  const auto tensor = &Simulation::stress_energy;
  fields["eulerian_energy"] = member_field("erg/cm^3", {}, tensor, &RadiationStress::energy);
  fields["eulerian_momentum"] = member_field("erg/cm^3", {3}, tensor, &RadiationStress::momentum);
  fields["eulerian_stress"] = member_field("erg/cm^3", {3, 3}, tensor, &RadiationStress::stress);

  const auto outflow = &Simulation::outflow;
  fields["luminosity"] = member_field("erg/s", {species}, outflow, &Outflow::luminosity, false);
  fields["number_luminosity"] = member_field("1/s", {species}, outflow, &Outflow::number, false);
}

void add_crossings(HostFields& fields) {
  const auto crossings = [](Simulation& simulation) {
    return evolution_of(simulation).solver().crossings();
  };
  fields["crossing_depth"] = member_field("1", {}, crossings, &Crossing::depth);
  fields["growth_rate"] = member_field("1/cm", {}, crossings, &Crossing::growth_rate);
}

void add_exchange(HostFields& fields) {
  const auto exchange = &Simulation::exchange;
  fields["exchange_energy"] = member_field("erg", {}, exchange, &Exchange::energy);
  fields["exchange_momentum"] = member_field("erg", {3}, exchange, &Exchange::momentum);
  fields["exchange_leptons"] = member_field("1", {}, exchange, &Exchange::leptons);
  const auto gains = &Simulation::gains;
  fields["energy_gain"] = member_field("erg/(cm^3 s)", {}, gains, &Exchange::energy);
  fields["momentum_gain"] = member_field("erg/(cm^3 s)", {3}, gains, &Exchange::momentum);
  fields["electron_gain"] = member_field("1/(cm^3 s)", {}, gains, &Exchange::leptons);
  fields["radiation_leptons"] = member_field("1", {}, &Simulation::radiation, &Exchange::leptons);
}

}  // namespace

Index HostField::size() const {
  return std::reduce(shape.begin(), shape.end(), Index{1}, std::multiplies());
}

std::map<std::string, HostField> host_fields(const Simulation& simulation) {
  HostFields fields;
  add_grid(simulation.space(), fields);
  add_background(simulation.background(), fields);
  add_rates(simulation.space(), fields);
  add_radiation(simulation.space().momentum, fields);
  add_exchange(fields);
  if (simulation.space().momentum.species > 1) {
    add_crossings(fields);
  }
  return fields;
}

}  // namespace nuboltz
