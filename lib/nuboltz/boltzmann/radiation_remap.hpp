#pragma once

#include <nuboltz/transport/streaming.hpp>

namespace nuboltz {

/// Moves f to other radial faces of a spherically symmetric mesh, as many as it has.
///
/// Each bin keeps its particles and its holes, so f stays within [0, 1]. For that the new cells
/// must share out the old ones' states, which fixes their conformal factor and velocity: these are
/// set in `frames`. Arrays are those of own cells. Collective.
void remap_radiation(const PhaseSpace& space, const Streaming& streaming, const Faces& faces,
                     std::vector<Frame>& frames, double* f);

}  // namespace nuboltz
