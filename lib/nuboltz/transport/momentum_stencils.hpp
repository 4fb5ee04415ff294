#pragma once

#include <nuboltz/momentum/momentum_grid.hpp>
#include <nuboltz/transport/scheme.hpp>

namespace nuboltz {

/// The direction bins that give the value on an edge, in the order of the flow.
struct EdgeStencil {
  Index behind;
  Index upwind;
  Index ahead;
  FaceWeights weights;
  Index after_behind = upwind;  ///< The difference behind runs from `behind` to this bin.
};

/// The upper edges of all direction bins in one angle.
struct AngleStencils {
  std::vector<std::array<EdgeStencil, 2>> edges;  ///< For a rising and for a falling angle.
  std::vector<Index> lower_edge;  ///< The bin whose upper edge is a bin's lower one.
};

/// Empty if the angle has a single bin.
AngleStencils angle_stencils(const DirectionGrid& grid, Index angle, Reconstruction method);

/// Advection in energy in one sense, as arrays over groups.
struct EnergyStencils {
  Index sense;  ///< 1 towards higher energies, -1 towards lower ones.

  /// The members of FaceWeights for the face through which particles leave.
  AlignedValues central, limit_behind, limit_ahead, between;

  /// 1 if the bin has a neighbour of its species there, else 0.
  AlignedValues has_behind, has_ahead;

  /// eps^3 on the faces through which particles leave and enter, over the bin's weight; 0 where
  /// the boundary forbids it.
  AlignedValues leaving, entering;

  /// The energy on the face through which particles leave, over the distance between its bins.
  AlignedValues crossing;
  double fastest;  ///< The largest of `leaving`.
};

EnergyStencils energy_stencils(const MomentumGrid& momentum, Index sense, const Scheme& scheme);

}  // namespace nuboltz
