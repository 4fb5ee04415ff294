#include <nuboltz/fluid/fluid_record.hpp>

namespace nuboltz {
namespace {

struct RecordField {
  const char* name;
  const char* unit;
  Range range = any_finite;
  bool is_optional = false;  ///< See FluidRecord.
};

constexpr RecordField faces_field{"faces", "km"};
constexpr RecordField planar_field{"is_planar", "1", unit_interval};
constexpr Range count_range{0, 1e18};

/// Calls visit(field, value) for each number of a cell.
template <class State, class Visit>
void visit_cell(State& state, Index cell, const Visit& visit) {
  visit({"conserved_mass", "km", positive}, state.conserved[cell].mass);
  visit({"conserved_electrons", "km", non_negative}, state.conserved[cell].electrons);
  visit({"conserved_momentum", "km"}, state.conserved[cell].momentum);
  visit({"conserved_energy", "km"}, state.conserved[cell].energy);
  visit({"density", "g/cm^3", positive}, state.cells[cell].density);
  visit({"electron_fraction", "1", unit_interval}, state.cells[cell].electron_fraction);
  visit({"velocity", "c", below_light_speed}, state.cells[cell].velocity);
  auto& thermodynamics = state.cells[cell].thermodynamics;
  visit({"temperature", "MeV", non_negative}, thermodynamics.temperature);
  visit({"pressure", "erg/cm^3"}, thermodynamics.pressure);
  visit({"energy", "erg/g"}, thermodynamics.energy);
  visit({"entropy", "k_B/baryon"}, thermodynamics.entropy);
  visit({"sound_speed_squared", "c^2"}, thermodynamics.sound_speed_squared);
  visit({"is_cold", "1", unit_interval}, thermodynamics.is_unreachable);
  visit({"turbulence", "c^2", unit_interval, true}, state.cells[cell].turbulence);
  for (std::size_t stage = 0; stage < fuel_stages.size(); ++stage) {
    visit({fuel_stages[stage].name, "1", mass_fraction, true}, state.cells[cell].fuel[stage]);
  }
  visit({"lapse", "1", metric_range}, state.metric.lapse[cell]);
  visit({"conformal_factor", "1", metric_range}, state.metric.conformal_factor[cell]);
  visit({"shift_over_radius", "1/km"}, state.metric.shift_over_radius[cell]);
  visit({"radiation_energy", "km"}, state.radiation[cell].energy);
  visit({"radiation_momentum", "km"}, state.radiation[cell].momentum);
  visit({"radiation_stress", "km"}, state.radiation[cell].stress);
}

template <class Books, class Visit>
void visit_books(Books& books, const Visit& visit) {
  visit({"outflow_baryons", "1"}, books.outflow.baryons);
  visit({"outflow_electrons", "1"}, books.outflow.electrons);
  visit({"outflow_energy", "erg"}, books.outflow.energy);
  visit({"regrid_energy", "erg"}, books.regrid_energy);
  visit({"projected_energy", "erg", any_finite, true}, books.projected_energy);
  visit({"stirred_energy", "erg", any_finite, true}, books.stirred_energy);
  visit({"burnt_energy", "erg", any_finite, true}, books.burnt_energy);
  visit({"ejected_energy", "erg", non_negative, true}, books.ejected_energy);
  visit({"atmosphere_baryons", "1", non_negative, true}, books.atmosphere.baryons);
  visit({"atmosphere_electrons", "1", non_negative, true}, books.atmosphere.electrons);
  visit({"atmosphere_energy", "erg", non_negative, true}, books.atmosphere.energy);
  visit({"topped_cells", "1", count_range, true}, books.topped_cells);
  visit({"cold_cells", "1", count_range}, books.cold_cells);
  visit({"regrids", "1", count_range}, books.regrids);
}

FluidState blank_state(Index cells) {
  return {std::vector<Conserved>(cells),
          std::vector<FluidCell>(cells),
          RadialMetric(cells),
          std::vector<GravitySource>(cells),
          {}};
}

const std::vector<double>& recorded_values(const FluidRecord& record, const RecordField& field) {
  const auto dataset = record.find(field.name);
  if (dataset == record.end()) {
    throw InputError("the fluid's dataset ", field.name, " is missing");
  }
  return dataset->second.values;
}

double recorded_value(const FluidRecord& record, const RecordField& field, Index entry,
                      Index size) {
  const std::vector<double>& values = recorded_values(record, field);
  if (std::ssize(values) != size) {
    throw InputError("the fluid's dataset ", field.name, " has ", values.size(),
                     " values, expected ", size);
  }
  if (!field.range.contains(values[entry])) {
    throw InputError("the fluid's dataset ", field.name, " holds ", values[entry],
                     ", expected a number ", field.range.description());
  }
  return values[entry];
}

}  // namespace

FluidRecord record_of(const Fluid& fluid) {
  FluidRecord record{{faces_field.name, {faces_field.unit, fluid.shells().faces}}};
  const auto write = [&](const RecordField& field, auto value) {
    record[field.name].unit = field.unit;
    record[field.name].is_optional = field.is_optional;
    record[field.name].values.push_back(static_cast<double>(value));
  };
  write(planar_field, fluid.shells().is_planar);
  visit_books(fluid.state().books, write);
  for (Index cell = 0; cell < fluid.shells().cells(); ++cell) {
    visit_cell(fluid.state(), cell, write);
  }
  return record;
}

Fluid restored_fluid(const Eos& eos, const FluidRecord& record) {
  const Shells shells(recorded_values(record, faces_field),
                      recorded_value(record, planar_field, 0, 1) != 0);
  const auto reader = [&](Index entry, Index size) {
    return [&record, entry, size]<class Value>(const RecordField& field, Value& value) {
      value = static_cast<Value>(recorded_value(record, field, entry, size));
    };
  };
  FluidState state = blank_state(shells.cells());
  visit_books(state.books, reader(0, 1));
  for (Index cell = 0; cell < shells.cells(); ++cell) {
    visit_cell(state, cell, reader(cell, shells.cells()));
  }
  return {eos, shells, std::move(state)};
}

}  // namespace nuboltz
