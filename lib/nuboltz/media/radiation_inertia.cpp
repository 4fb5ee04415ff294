#include <nuboltz/media/radiation_inertia.hpp>

namespace nuboltz {
namespace {

/// The energy of the radiation that a backward Euler step brings to rest in the fluid's frame
/// [erg].
double dragged_energy(Simulation& simulation, Index cell, double path) {
  const PhaseSpace& space = simulation.space();
  const petsc::ReadEntries f(simulation.f());
  const double* own = f.data() + cell * space.bins_per_cell();
  const double* opacity = simulation.equation().opacity().data() + cell * space.momentum.groups();
  std::vector<double> dragged(space.bins_per_cell());
  for_each_bin(space.momentum.shape(), [&](Index /*direction*/, Index group, Index bin) {
    dragged[bin] = own[bin] * opacity[group] * path / (1 + opacity[group] * path);
  });
  return eulerian(space, simulation.background().frames[cell],
                  simulation.equation().ledger().in_cell(cell, dragged.data()))
      .energy;
}

}  // namespace

void share_inertia(Simulation& simulation, std::span<const Exchange> radiation,
                   std::span<const double> matter_inertia, double duration,
                   std::vector<Frame>& next) {
  constexpr double harmless_share = 0.1;  // The overshoot falls by this factor in each step.
  const double path = duration * simulation.space().units.light_speed;
  for (Index cell = 0; cell < std::ssize(next); ++cell) {
    if (radiation[cell].energy > harmless_share * matter_inertia[cell]) {
      const double dragged = 4 * dragged_energy(simulation, cell, path) / 3;
      const Vector3& last = simulation.background().frames[cell].velocity;
      for (Index axis = 0; axis < 3; ++axis) {
        next[cell].velocity[axis] =
            std::lerp(last[axis], next[cell].velocity[axis],
                      matter_inertia[cell] / (matter_inertia[cell] + dragged));
      }
    }
  }
}

}  // namespace nuboltz
