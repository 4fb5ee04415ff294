#pragma once

#include <nuboltz/eos/eos_data.hpp>

namespace nuboltz {

/// What an EosTable of the source gives at the nodes of `axes`, whose fields are not read.
/// Throws Error if they reach outside the source.
EosData resampled_eos(const EosData& source, const EosData& axes);

}  // namespace nuboltz
