#pragma once

#include <string>
#include <vector>

namespace nuboltz {

/// The arguments with each `-options_file F` replaced by the options in F, so that later ones win.
///
/// The files are read here because PETSc stops at a byte-order mark, and passes over a word that
/// belongs to no option. Such a word throws InputError.
std::vector<std::string> expand_options_files(const std::vector<std::string>& arguments);

}  // namespace nuboltz
