#include <algorithm>
#include <limits>
#include <nuboltz/transport/opaque_front.hpp>

namespace nuboltz {
namespace {

/// One group on a face. A direction's side is that of its upwind cell: 0 below, and 1 above.
struct Front {
  const FrontFace& face;
  Index group;
  std::array<double, 2> shares;

  [[nodiscard]] Index side(Index direction) const { return face.flows[direction] > 0 ? 0 : 1; }
  [[nodiscard]] Index bin(Index direction) const { return direction * face.shape.groups + group; }

  [[nodiscard]] double content(Index direction) const {
    return face.content[side(direction)][bin(direction)];
  }

  [[nodiscard]] double wanted(Index direction, double upwinding) const {
    return face.wanted[bin(direction)] +
           (side(direction) == 0 ? upwinding : -upwinding) * shares[side(direction)];
  }

  [[nodiscard]] double limited(Index direction, double value) const {
    const double states = states_on_face(face.states[direction], face.opaque[group]);
    return exportable(value, states * content(direction), states);
  }

  /// Per side: the isotropic shift that brings the wanted values within its limits. Their jump is
  /// at most that which leaves each upwind f within [0, 1] as the other cell sees it.
  [[nodiscard]] std::array<double, 2> shifts(double upwinding) const {
    std::array<double, 2> raised{};
    std::array<double, 2> lowered{};
    double largest_rise = std::numeric_limits<double>::max();
    double largest_fall = largest_rise;
    for (Index direction = 0; direction < face.shape.directions; ++direction) {
      const Index own = side(direction);
      const double value = wanted(direction, upwinding);
      const double excess = limited(direction, value) - value;
      raised[own] = larger(raised[own], excess);
      lowered[own] = smaller(lowered[own], excess);
      const double room = own == 0 ? content(direction) : 1 - content(direction);
      largest_fall = smaller(largest_fall, larger(room, 0) / shares[own]);
      largest_rise = smaller(largest_rise, larger(1 - room, 0) / shares[own]);
    }
    const double below = face.opaque[group] * (raised[0] + lowered[0]) / shares[0];
    const double above = face.opaque[group] * (raised[1] + lowered[1]) / shares[1];
    const double jump = std::clamp(below - above, -largest_rise, largest_fall);
    const double scale = jump == below - above ? 1 : jump / (below - above);
    return {scale * below, scale * above};
  }
};

}  // namespace

std::array<double, 2> cancelled_shares(const double* flows, Index directions) {
  std::array<double, 2> sums{};
  for (Index direction = 0; direction < directions; ++direction) {
    sums[0] += larger(flows[direction], 0);
    sums[1] -= smaller(flows[direction], 0);
  }
  const double cancelled = std::min(sums[0], sums[1]);
  return cancelled > 0 ? std::array{cancelled / sums[0], cancelled / sums[1]}
                       : std::array<double, 2>{};
}

double reflect_at_front(const FrontFace& face, Index group, double* values) {
  const Front front{face, group, cancelled_shares(face.flows, face.shape.directions)};
  if (front.shares[0] == 0) {
    return 0;
  }
  // A jump that the cells do not see drives no flux in them.
  // That flux would have been jump/(6 depth), so extra upwinding makes up for it.
  const std::array<double, 2> first = front.shifts(0);
  const double upwinding = (first[0] - first[1]) / (3 * (1 + face.depth[group]));
  const std::array<double, 2> shifts = front.shifts(upwinding);

  const double jump = shifts[0] - shifts[1];
  for (Index direction = 0; direction < face.shape.directions; ++direction) {
    const Index side = front.side(direction);
    const double drop = (side == 0 ? jump : -jump) * front.shares[side];  // Export less import.
    const double value = front.wanted(direction, upwinding) + front.shares[side] * shifts[side];
    values[front.bin(direction)] =
        front.limited(direction, std::clamp(value, drop, 1 + drop)) - drop / 2;
  }
  return jump / 2;
}

}  // namespace nuboltz
