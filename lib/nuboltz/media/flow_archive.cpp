#include <nuboltz/media/flow_archive.hpp>

namespace nuboltz {
namespace {

void append_three(NamedNumbers& numbers, const std::string& name, const std::string& unit,
                  Vector3& values) {
  for (Index entry = 0; entry < 3; ++entry) {
    numbers.push_back({text(name, "_", entry + 1), unit, &values[entry]});
  }
}

NamedNumbers named_flow_conserved(FlowConserved& conserved) {
  NamedNumbers numbers{{"mass", "km", &conserved.mass},
                       {"electrons", "km", &conserved.electrons},
                       {"energy", "km", &conserved.energy}};
  append_three(numbers, "momentum", "km or km^2", conserved.momentum);
  append_three(numbers, "fuel_sum", "km", conserved.fuel);
  return numbers;
}

NamedNumbers named_flow_cell(FlowCell& cell) {
  Thermodynamics& state = cell.thermodynamics;
  NamedNumbers numbers{{"density", "g/cm^3", &cell.density},
                       {"electron_fraction", "1", &cell.electron_fraction},
                       {"speed", "c", &cell.velocity},
                       {"temperature", "MeV", &state.temperature},
                       {"pressure", "erg/cm^3", &state.pressure},
                       {"energy", "erg/g", &state.energy},
                       {"entropy", "k_B/baryon", &state.entropy},
                       {"sound_speed_squared", "c^2", &state.sound_speed_squared}};
  append_three(numbers, "velocity", "c", cell.motion);
  append_three(numbers, "fuel", "1", cell.fuel);
  return numbers;
}

NamedNumbers named_cell_metric(CellMetric& metric) {
  NamedNumbers numbers{{"lapse", "1", &metric.lapse},
                       {"conformal_factor", "1", &metric.conformal_factor}};
  append_three(numbers, "shift", "c", metric.shift);
  return numbers;
}

NamedNumbers named_flow_books(FlowBooks& books) {
  NamedNumbers numbers{{"burnt_energy", "km", &books.burnt_energy},
                       {"ejected_energy", "km", &books.ejected_energy},
                       {"topped_cells", "1", &books.topped_cells},
                       {"cold_cells", "1", &books.cold_cells}};
  for (const auto& [name, totals] :
       {std::pair{"outflow.", &books.outflow}, {"atmosphere.", &books.atmosphere}}) {
    append(numbers, name,
           {{"mass", "km", &totals->mass},
            {"electrons", "km", &totals->electrons},
            {"energy", "km", &totals->energy},
            {"angular_momentum", "km^2", &totals->angular_momentum}});
  }
  return numbers;
}

}  // namespace

void archive_flow(RunArchive& archive, Flow& flow) {
  FlowState& state = flow.state();
  archive.per_cell("flow/conserved", state.conserved, named_flow_conserved);
  archive.per_cell("flow/cells", state.cells, named_flow_cell);
  archive.per_cell("flow/metric", state.metric.cells, named_cell_metric);
  if (!state.held.empty()) {
    archive.per_cell("flow/held", state.held, named_flow_cell);
  }
  for (std::size_t entry = 0; entry < state.metric.of_shift.size() && flow.settings().gravitates;
       ++entry) {
    for (const auto& [name, values] : {std::pair{"curvature", &state.metric.of_curvature[entry]},
                                       {"shift", &state.metric.of_shift[entry]}}) {
      values->resize(state.cells.size());
      archive.per_cell(text("flow/", name, "_potential_", entry), entry == 0 ? "1/km" : "1",
                       *values);
    }
  }
  archive.summed("flow/books", named_flow_books(state.books));

  NamedNumbers removed;
  append_three(removed, "momentum", "km", state.removed_momentum);
  archive.whole("flow/removed", removed);
  state.is_isolated = archive.has("flow/is_isolated", state.is_isolated);
  if (double mark = 1; state.is_isolated) {
    archive.whole("flow/is_isolated", "1", mark);
  }

  // A restart may give another.
  double& own = flow.settings().atmosphere_density;
  double stored = own;
  archive.whole("flow/atmosphere_density", "g/cm^3", stored);
  own = own > 0 ? own : stored;
}

}  // namespace nuboltz
