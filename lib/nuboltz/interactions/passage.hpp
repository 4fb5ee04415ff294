#pragma once

#include <nuboltz/eos/eos.hpp>
#include <nuboltz/spacetime/exchange.hpp>

namespace nuboltz {

/// How moving matter has come to the end of a long step. Lists are per own cell.
struct Passage {
  std::vector<EosPoint> start;
  std::vector<Vector3> mean_velocities;

  /// What the matter has been given on the way, in advance of the step's exchange, scaled to its
  /// final mass.
  std::vector<Exchange> supplied;

  /// The mass that has come in through the lower and the upper radial face, over the cell's own
  /// mean mass.
  std::vector<std::array<double, 2>> inflows{};
};

}  // namespace nuboltz
