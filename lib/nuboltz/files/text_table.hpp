#pragma once

#include <map>
#include <nuboltz/support/range.hpp>
#include <nuboltz/support/types.hpp>
#include <vector>

namespace nuboltz {

/// Columns of numbers under a header of names.
struct TextTable {
  std::map<std::string, std::vector<double>> columns;
  std::vector<Index> lines;          ///< The line number of each row.
  std::vector<std::string> ignored;  ///< Columns that the reader did not ask for.
};

/// Reads the known columns, whose values must lie in their ranges. The header is the line that
/// names the `key` column; it may be a comment, in any case, and follow a title. Fields are divided
/// by spaces, tabs, commas or semicolons; beside semicolons a comma is a decimal mark.
/// Throws InputError with the line; without a header, the message also names what else the file
/// might have been.
TextTable read_text_table(const std::string& path, const std::string& key,
                          const std::map<std::string, Range>& known,
                          const std::string& alternatives);

/// The fields of one line of such a table, without its comment.
std::vector<std::string> text_fields(std::string_view line);

/// The number in a field. Throws InputError with the line unless it lies in the range.
double table_value(const std::string& field, const std::string& name, const Range& range,
                   const std::string& path, Index line);

/// Makes the column r_km rise. Throws InputError with the line unless it rises or falls strictly.
void order_by_radius(TextTable& table, const std::string& path);

}  // namespace nuboltz
