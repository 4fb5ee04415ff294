#include <nuboltz/flow/flow_clusters.hpp>
#include <nuboltz/fluid/numerics.hpp>

namespace nuboltz {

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
    conserved.energy += (spin_share - share) * spin_energy;
  }
}

}  // namespace nuboltz
