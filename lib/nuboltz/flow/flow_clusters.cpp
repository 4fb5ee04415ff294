#include <nuboltz/flow/flow_clusters.hpp>
#include <nuboltz/fluid/numerics.hpp>

namespace nuboltz {

void slow_within(const Clusters& clusters, const MeasuredMesh& mesh,
                 const std::vector<FlowConserved>& conserved, std::vector<FlowConserved>& rates) {
  struct Sum {
    FlowConserved rate;
    double mass;
    double inertia;
    Fuel fuel;
  };
  const auto part_of = [&](Index cell) {
    const FlowConserved& own = conserved[cell];
    return Sum{rates[cell], own.mass, own.mass * numerics::square(mesh.place(cell).levers[2]),
               own.fuel};
  };
  const std::vector<Sum> sums = clusters.sums<Sum>(part_of);
  for (const Index cell : clusters.members()) {
    const Sum& whole = sums[clusters.of(cell)];
    const Sum own = part_of(cell);
    FlowConserved mean;
    mean.add(own.mass / whole.mass, whole.rate);
    mean.momentum[2] = own.inertia / whole.inertia * whole.rate.momentum[2];
    for (std::size_t stage = 0; stage < mean.fuel.size(); ++stage) {
      if (whole.rate.fuel[stage] < 0 && whole.fuel[stage] > 0) {  // Only what is there can go.
        mean.fuel[stage] = own.fuel[stage] / whole.fuel[stage] * whole.rate.fuel[stage];
      }
    }
    const double kept =
        1 / static_cast<double>(std::ranges::max(clusters.block(clusters.of(cell)).count));
    rates[cell] = {};
    rates[cell].add(kept, own.rate);
    rates[cell].add(1 - kept, mean);
  }
}

bool is_round(const Geometry& geometry, const Block& block) {
  return geometry.coordinates() == Coordinates::spherical && block.count[1] == geometry.cells(1) &&
         block.count[2] == geometry.cells(2);
}

void share_within(const Clusters& clusters, const MeasuredMesh& mesh, FlowState& state) {
  using numerics::square;
  struct Sum {
    FlowConserved conserved;
    double volume;   ///< The proper one.
    double inertia;  ///< The moment of inertia over the density.
  };
  const auto part_of = [&](Index cell) {
    const double stretch = square(state.metric.cells[cell].conformal_factor);
    const double volume = mesh.place(cell).flat.volume * numerics::cube(stretch);
    return Sum{state.conserved[cell], volume,
               volume * square(stretch * mesh.place(cell).levers[2])};
  };
  const std::vector<Sum> sums = clusters.sums<Sum>(part_of);
  for (const Index cell : clusters.members()) {
    const auto& [whole, volume, inertia] = sums[clusters.of(cell)];
    const Sum own = part_of(cell);
    const double share = own.volume / volume;
    const double spin_share = own.inertia / inertia;
    const double spin_energy =
        square(whole.momentum[2]) * volume / (2 * inertia * (whole.mass + whole.energy));
    FlowConserved& conserved = state.conserved[cell] = {};
    conserved.add(share, whole);
    conserved.momentum[2] = spin_share * whole.momentum[2];
    if (is_round(mesh.mesh().geometry_of(cell), clusters.block(clusters.of(cell)))) {
      conserved.momentum[1] = 0;
    }
    conserved.energy += (spin_share - share) * spin_energy;
  }
}

}  // namespace nuboltz
