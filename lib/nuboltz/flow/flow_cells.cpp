#include <nuboltz/flow/flow_cells.hpp>
#include <nuboltz/fluid/carried.hpp>
#include <nuboltz/fluid/recovery.hpp>

namespace nuboltz {

FlowConserved conserved_of(const FlowCell& cell, const CellPlace& place, double conformal_factor) {
  const Conserved along = conserved_of(cell, place.flat.volume, conformal_factor);
  FlowConserved conserved{along.mass, along.electrons, {}, along.energy, running_sums(cell.fuel)};
  for (std::size_t entry = 0; entry < 3; ++entry) {
    conserved.momentum[entry] = cell.velocity > 0 ? along.momentum * cell.motion[entry] /
                                                        cell.velocity * place.levers[entry]
                                                  : 0;
    conserved.fuel[entry] *= along.mass;
  }
  return conserved;
}

FlowCell recovered_cell(const Eos& eos, const EosRanges& ranges, const FlowConserved& conserved,
                        const CellPlace& place, double conformal_factor, FlowCell guess) {
  const Vector3 momentum = flat_momentum(conserved, place);
  const double size = std::sqrt(dot(momentum, momentum));
  const auto& [light, middle, all] = conserved.fuel;
  guess.fuel =
      fuel_of_sums({light / conserved.mass, middle / conserved.mass, all / conserved.mass});
  FlowCell cell{recovered_cell(eos, ranges,
                               {conserved.mass, conserved.electrons, size, conserved.energy},
                               place.flat.volume, conformal_factor, guess)};
  for (std::size_t axis = 0; axis < 3 && size > 0; ++axis) {
    cell.motion[axis] = cell.velocity * momentum[axis] / size;
  }
  return cell;
}

FlowTotals totals_of(const FlowConserved& conserved, const CellPlace& place,
                     const CellMetric& metric) {
  const Vector3 momentum = flat_momentum(conserved, place);
  return {conserved.mass, conserved.electrons,
          metric.lapse * (conserved.mass + conserved.energy) - dot(metric.shift, momentum),
          dot(place.rotation, momentum)};
}

}  // namespace nuboltz
