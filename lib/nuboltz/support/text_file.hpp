#pragma once

#include <string>
#include <vector>

namespace nuboltz {

/// The lines of a text file of at most 64 MiB, as people save it: UTF-8 or UTF-16, with or without
/// a byte-order mark, with any line ending. Typographic minus signs and spaces become plain ones.
/// Throws InputError for a file that is missing, too large or not text.
std::vector<std::string> read_text_lines(const std::string& path);

/// Throws InputError unless the path leads to a regular file that can be read.
void require_readable_file(const std::string& path);

}  // namespace nuboltz
