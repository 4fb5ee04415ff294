#include <nuboltz/flow/flow_cells.hpp>
#include <nuboltz/flow/flow_equations.hpp>
#include <nuboltz/fluid/outer_layers.hpp>

namespace nuboltz {

FlowEquations::FlowEquations(const MeasuredMesh& mesh, const Eos& eos)
    : mesh_(mesh),
      eos_(eos),
      links_(mesh.mesh()),
      parabolas_(3 * mesh.mesh().forest().levels),
      fine_flows_(links_.fine_faces().size()),
      part_flows_(links_.parts().size()) {
  for (Index axis = 0; axis < mesh.mesh().dimension(); ++axis) {
    for (Index level = 0; level < mesh.mesh().forest().levels; ++level) {
      const AxisCells& cells = mesh.axis_at(level, axis);
      for (Index position = -1; position <= mesh.mesh().geometry_at(level).cells(axis);
           ++position) {
        std::array<double, 6> faces{};
        for (Index face = 0; face < 6; ++face) {
          faces[face] = cells.edge(position - 2 + face).coordinate;
        }
        parabolas_[3 * level + axis].emplace_back(faces,
                                                  [&](double x) { return cells.measure(x); });
      }
    }
    for (Index cell = 0; cell < mesh.own_cells(); ++cell) {
      if (mesh.mesh().neighbour(cell, axis, lower_side) >= mesh.own_cells()) {
        first_cells_[axis].push_back(cell);
      }
    }
  }
}

// Gravity works on the very mass that crosses each face.
void FlowEquations::receive(const Face& face, const FlowThroughFace& flow, double force_factor,
                            const FlowState& state, FlowRates& rates) const {
  FlowConserved& rate = rates.cells[face.cell];
  rate.add(-face.outward(), flow.flux);
  rate.energy += face.outward() * (state.metric.cells[face.cell].lapse - 1) * flow.flux.mass;
  rate.momentum[face.axis] -= face.outward() * force_factor * flow.pressure;
  rates.velocities[face.cell][face.axis] +=
      flow.velocity / (2 * mesh_.place(face.cell).flat.area[face.axis][face.side]);
}

void FlowEquations::book_outflow(const Face& face, const FlowThroughFace& flow, double force_factor,
                                 const FlowState& state, FlowRates& rates) const {
  const CellPlace& place = mesh_.place(face.cell);
  FlowConserved flux = flow.flux;
  flux.momentum[face.axis] += force_factor * flow.pressure;
  rates.outflow.add(face.outward(), {flux.mass, flux.electrons, flux.energy + flux.mass,
                                     dot(place.rotation, flat_momentum(flux, place))});
  const Vector3 momentum = times(place.axes, flat_momentum(flux, place));
  for (Index direction = 0; direction < 3; ++direction) {
    rates.momentum_outflow[direction] += face.outward() * momentum[direction];
  }
  if (face.outward() * flux.mass > 0) {
    const double spent = flux.mass * spent_energy_of(eos_, state.cells[face.cell]);
    rates.ejected_energy += std::max(face.outward() * (flux.energy - spent), 0.0);
  }
}

void FlowEquations::cross_face(Index axis, Index face, const FlowState& state, FlowRates& rates) {
  const Mesh& mesh = mesh_.mesh();
  const Index inner_side = face == line_.size() ? upper_side : lower_side;
  const Face own{line_.cell(face - inner_side), axis, inner_side};
  const double area = mesh_.place(own.cell).flat.area[axis][own.side];
  if (area == 0) {
    return;
  }
  const bool is_end = face == 0 || face == line_.size();
  const Beyond beyond = is_end ? mesh.beyond(own) : Beyond::same;
  const Boundary wall =
      is_end && mesh.is_on_wall(own) ? mesh.geometry().boundary(axis, own.side) : Boundary::regular;
  FlowLine::Outside outside{{}, wall == Boundary::vacuum && state.is_isolated};
  if (wall == Boundary::inflow) {
    outside.held.emplace(state.held[own.cell], CellMetric{});
  }
  const FlowThroughFace flow =
      beyond == Beyond::finer ? FlowThroughFace{} : line_.flow_through(face, area, outside);
  for (Index place = std::max<Index>(face - 1, 0); place <= std::min(face, line_.size() - 1);
       ++place) {
    const Face its{line_.cell(place), axis, face - place};
    FlowThroughFace departure = flow;
    departure.pressure -= area * line_.balanced_pressure(place, its.side);
    receive(its, departure, line_.force_factor(place, its.side), state, rates);
  }
  if (beyond == Beyond::finer) {
    coarse_factors_[own] = line_.force_factor(face - inner_side, own.side);
  } else if (beyond == Beyond::coarser) {
    fine_flows_[std::ranges::lower_bound(links_.fine_faces(), own) - links_.fine_faces().begin()] =
        flow;
  } else if (wall != Boundary::regular && wall != Boundary::reflect) {
    book_outflow(own, flow, line_.force_factor(face - inner_side, own.side), state, rates);
  }
}

void FlowEquations::sweep(Index axis, const FlowState& state, FlowRates& rates) {
  for (const Index first : first_cells_[axis]) {
    line_.load(mesh_, axis, first, samples_);
    line_.reconstruct(parabolas_[3 * mesh_.mesh().level(first) + axis], flattening_);
    for (Index face = 0; face <= line_.size(); ++face) {
      cross_face(axis, face, state, rates);
    }
  }
}

void FlowEquations::find_rates(const FlowState& state, FlowRates& rates) {
  const Index cells = mesh_.own_cells();
  const Index axes = mesh_.mesh().dimension();
  samples_.clear();
  for (Index cell = 0; cell < cells; ++cell) {
    samples_.emplace_back(state.cells[cell], state.metric.cells[cell]);
  }
  mesh_.extend(samples_, FlowSample::flip, true);
  flattening_.resize(cells);
  for (Index axis = 0; axis < axes; ++axis) {
    for (const Index first : first_cells_[axis]) {
      line_.load(mesh_, axis, first, samples_);
      line_.find_shocks(flattening_);
    }
  }
  mesh_.extend(
      flattening_, [](Flattening& /*shares*/, const Flips& /*flips*/) {}, true);

  rates.cells.assign(cells, {});
  rates.velocities.assign(cells, {});
  rates.outflow = {};
  rates.momentum_outflow = {};
  rates.ejected_energy = 0;
  for (Index axis = 0; axis < axes; ++axis) {
    sweep(axis, state, rates);
  }
  if (mesh_.mesh().is_refined()) {
    links_.send(fine_flows_.data(), part_flows_.data(), sizeof(FlowThroughFace) / sizeof(double));
    for (Index part = 0; const auto& [face, fine] : links_.parts()) {
      receive(face, part_flows_[part++], coarse_factors_.at(face), state, rates);
    }
  }
  for (Index cell = 0; cell < cells; ++cell) {
    FlowConserved& rate = rates.cells[cell];
    const CellMetric& metric = state.metric.cells[cell];
    rate.energy =
        (rate.energy + dot(metric.shift, flat_momentum(rate, mesh_.place(cell)))) / metric.lapse;
  }
}

}  // namespace nuboltz
