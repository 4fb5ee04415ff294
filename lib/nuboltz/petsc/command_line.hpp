#pragma once

#include <string>
#include <vector>

namespace nuboltz {

/// The arguments with each `-options_file F` replaced by the options in F, so that later ones win.
///
/// The files are read here because PETSc stops at a byte-order mark, and passes over a word that
/// belongs to no option. Such a word throws InputError.
std::vector<std::string> expand_options_files(const std::vector<std::string>& arguments);

/// The words of a text, as in an options file. `place` starts the message of an InputError.
std::vector<std::string> words_of_lines(const std::string& lines, const std::string& place);

/// Options by their names in lower case, in their order. One without a value has an empty one.
using OptionList = std::vector<std::pair<std::string, std::string>>;

/// The options among arguments, or in one line of an options file. `place` starts the message of an
/// InputError.
OptionList option_list(const std::vector<std::string>& arguments);
OptionList option_list(const std::string& line, const std::string& place);

}  // namespace nuboltz
