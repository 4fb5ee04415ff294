#pragma once

#include <nuboltz/support/types.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

// The fields of one line of a table.

namespace nuboltz {

using Fields = std::vector<std::string>;

/// As read_text_lines, but throws InputError for a line that is too long to be one of a table.
std::vector<std::string> read_table_lines(const std::string& path);

/// Whether the line starts with #, !, % or //.
bool is_comment(std::string_view line);

/// The line without the marks that make it a comment, and without a comment at its end.
std::string_view without_comment_marks(std::string_view line);

/// The trimmed fields between separators, without their quotes. Quotes and brackets shield a
/// separator. A space stands for any run of spaces and tabs.
Fields divided(std::string_view line, char separator);

/// The first of ; | & , that divides the line, or else a space.
char separator_of(std::string_view line);

/// The fields of a line of data, without empty ones at the end. A comment has none, and neither
/// has a ruled line.
Fields text_fields(std::string_view line);

/// The same if there are so many, counting empty cells; else nothing.
std::optional<Fields> text_fields(std::string_view line, Index count);

/// As parse_number, and also 1.5-120, which Fortran prints for an exponent of three digits.
std::optional<double> parse_fortran_number(std::string_view word);

/// Whether the field is a number, with a decimal mark and thousands' marks of any kind.
bool looks_numeric(std::string_view field);

/// Whether the fields look like a row of data.
bool is_number_row(const Fields& fields);

}  // namespace nuboltz
