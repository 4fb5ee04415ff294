#pragma once

#include <nuboltz/transport/streaming.hpp>

namespace nuboltz {

/// Whether an outer wall lets particles out. Collective.
bool has_exit(const Mesh& mesh);

/// The optical depth along the best way to such a wall; 1e30 without one, and 0 in excised cells.
/// It and the opacity per length are [local cell][any number of values]. Collective.
std::vector<double> optical_depths(const Mesh& mesh, const Streaming& streaming,
                                   std::vector<double> opacity);

}  // namespace nuboltz
