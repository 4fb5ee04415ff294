#pragma once

#include <string>

namespace nuboltz {

/// Rewrites the folder's snapshots.xmf, for ParaView, from the snapshot_NNNN.h5 and final.h5 that
/// are there. Of two with the same time it takes the later one; one that cannot be read is left
/// out, with the reason. All references are relative.
///
/// The subfolder xdmf/ gets what a snapshot lacks: Cartesian nodes and vectors, and each species'
/// moments apart. Only a new or changed snapshot is read. Not collective: for one rank.
/// Throws Error if a file cannot be written.
void write_xdmf(const std::string& folder);

}  // namespace nuboltz
