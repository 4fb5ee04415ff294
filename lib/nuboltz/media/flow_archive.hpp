#pragma once

#include <nuboltz/flow/flow.hpp>
#include <nuboltz/snapshot/run_archive.hpp>

namespace nuboltz {

/// Stores or restores the whole state. Its datasets are under flow/.
void archive_flow(RunArchive& archive, Flow& flow);

}  // namespace nuboltz
