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
  std::vector<std::array<EdgeStencil, 2>> edges;  ///< Per edge, for a rising and a falling angle.
  std::vector<Index> lower_edge;  ///< The bin whose upper edge is a bin's lower one.
};

/// The stencils in one angle; empty if that has a single bin.
AngleStencils angle_stencils(const DirectionGrid& grid, Index angle, Reconstruction method);

/// The coefficients of advection towards higher or towards lower energies, as arrays over groups.
struct EnergyStencils {
  Index sense;  ///< 1 towards higher energies, -1 towards lower ones.

  /// The members of FaceWeights for the face through which particles leave. An end bin has
  /// no central weight; its step is the difference to its one neighbour times an end weight.
  AlignedValues central, limit_behind, limit_ahead, between, end_behind, end_ahead;

  /// 1 if the bin has an upwind (behind) or downwind (ahead) neighbour of its species, else 0.
  AlignedValues has_behind, has_ahead;

  /// eps^3 on the faces through which particles leave and enter, over the bin's weight; 0 where
  /// the boundary forbids it.
  AlignedValues leaving, entering;
  AlignedValues following;  ///< `entering` where there is a bin behind, else 0.

  /// The energy on the face through which particles leave, over the distance between its bins.
  AlignedValues crossing;
  double fastest;  ///< The largest of `leaving`.
};

EnergyStencils energy_stencils(const MomentumGrid& momentum, Index sense, const Scheme& scheme);

/// Those for a rising and for a falling energy.
inline std::array<EnergyStencils, 2> both_energy_stencils(const MomentumGrid& momentum,
                                                          const Scheme& scheme) {
  return {energy_stencils(momentum, 1, scheme), energy_stencils(momentum, -1, scheme)};
}

}  // namespace nuboltz
