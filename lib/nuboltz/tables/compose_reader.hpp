#pragma once

#include <nuboltz/eos/eos_data.hpp>

namespace nuboltz {

/// The text files of CompOSE in a folder: eos.nb, eos.t, eos.yq, eos.thermo and, if it is there,
/// eos.compo. Throws InputError.
EosData read_compose(const std::string& folder);

}  // namespace nuboltz
