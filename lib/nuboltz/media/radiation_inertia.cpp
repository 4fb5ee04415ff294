#include <nuboltz/media/radiation_inertia.hpp>
#include <nuboltz/petsc/collective.hpp>

namespace nuboltz {

void share_inertia(Evolution& evolution, std::span<const Exchange> radiation,
                   std::span<const double> matter_inertia, double duration,
                   std::vector<Frame>& next) {
  constexpr double harmless_share = 0.1;  // The overshoot falls by this factor in each step.
  const auto is_heavy = [&](Index cell) {
    return radiation[cell].energy > harmless_share * matter_inertia[cell];
  };
  bool has_heavy = false;
  for (Index cell = 0; cell < std::ssize(next); ++cell) {
    has_heavy = has_heavy || is_heavy(cell);
  }
  if (reduced(evolution.space().mesh.comm(), has_heavy ? 1 : 0, MPI_MAX) == 0) {
    return;
  }
  // A backward Euler step brings this share of each group to rest in the fluid's frame.
  const double path = duration * evolution.space().units.light_speed;
  std::vector<double> shares = evolution.environment().cache().opacity();
  std::ranges::transform(shares, shares.begin(),
                         [=](double opacity) { return opacity * path / (1 + opacity * path); });
  const std::vector<Exchange> dragged = evolution.solver().stress_energy(shares);
  for (Index cell = 0; cell < std::ssize(next); ++cell) {
    const Vector3& last = evolution.background().frames[cell].velocity;
    const double share =
        matter_inertia[cell] / (matter_inertia[cell] + 4 * dragged[cell].energy / 3);
    for (Index axis = 0; axis < 3 && is_heavy(cell); ++axis) {
      next[cell].velocity[axis] = std::lerp(last[axis], next[cell].velocity[axis], share);
    }
  }
}

}  // namespace nuboltz
