#pragma once

#include <nuboltz/files/text_fields.hpp>
#include <span>

namespace nuboltz {

/// The line that names the columns of a table. Lines count from 0.
struct TableHeader {
  Index line = -1;  ///< Negative if there is none. For a legend, the line above the rows.
  Fields names{};
  bool is_comment = true;
  bool fits = false;        ///< Whether it has as many names as the first row has fields.
  bool adds_index = false;  ///< Whether it has so only with a first column that has no name.
  Index first_row = 0;      ///< The number of lines if there are no rows.
};

/// Whether the names include a radius, and at least one more Quantity.
bool is_table_header(const Fields& names);

/// The header may be a comment or a legend, and follow a title.
TableHeader locate_header(std::span<const std::string> lines);

/// The short lines above the `end` but for the header, without their comment marks.
Fields remarks_above(std::span<const std::string> lines, Index end, Index header_line);

}  // namespace nuboltz
