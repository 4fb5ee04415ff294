#pragma once

#include <nuboltz/eos/eos.hpp>
#include <nuboltz/spacetime/exchange.hpp>

namespace nuboltz {

/// How moving matter has come to the end of a long step. Lists are per own cell.
struct Passage {
  std::vector<EosPoint> start;
  std::vector<Vector3> mean_velocities;

  /// What the matter has been given on the way, in advance of the step's exchange.
  std::vector<Exchange> supplied;

  /// By how much matter that flows through a cell multiplies its heat capacity; at least 1.
  std::vector<double> inertias{};
};

}  // namespace nuboltz
