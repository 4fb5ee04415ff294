#pragma once

#include <nuboltz/files/text_fields.hpp>

namespace nuboltz {

/// A line of data.
struct TextRow {
  Index line;
  Fields fields;
};

/// Rows of fields under a header that names a radius and at least one more Quantity.
struct TextTable {
  Index header_line = 0;
  Fields names;               ///< With the entry of a row of units behind them, in brackets.
  std::vector<TextRow> rows;  ///< Each has one field for each name.
  Fields remarks;             ///< The other lines above the rows, without comment marks.
  Fields notes;               ///< What was left out or assumed.
};

/// Finds the header, which may be a comment or a legend and follow a title, and the rows. Throws
/// InputError with the line; without a header, the message also names what else the file might
/// have been.
TextTable read_text_table(const std::string& path, const std::string& alternatives);

}  // namespace nuboltz
