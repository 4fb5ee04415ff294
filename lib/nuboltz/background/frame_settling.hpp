#pragma once

#include <nuboltz/background/background.hpp>
#include <nuboltz/mesh/phase_space.hpp>

namespace nuboltz {

/// Gives excised cells flat space, no opacity, and thin matter that any EOS covers, whatever they
/// had. It also sets each Frame::position. Members of a wrong size are left to require_valid().
void settle_frames(const PhaseSpace& space, Background& background);

/// Where a cell lies along the mesh axes, as radial_axes() takes it.
Vector3 position_of(const Geometry& geometry, const CellIndex& index);
inline Vector3 position_of(const Mesh& mesh, Index cell) {
  return position_of(mesh.geometry_of(cell), mesh.index(cell));
}

/// Whether any rank has an excised cell. Collective.
bool has_excised_cells(const Mesh& mesh, std::span<const Frame> frames);

/// Whether any rank has a metric that is not conformally flat. Collective.
bool has_distortion(const Mesh& mesh, std::span<const Frame> frames);

}  // namespace nuboltz
