#pragma once

#include <nuboltz/files/text_fields.hpp>
#include <span>

// What the lines above a table say of its columns. They come without their comment marks.

namespace nuboltz {

/// The ways in which a line divides into names or units, the likeliest first. Names may hold
/// blanks, so only the number of columns decides.
std::vector<Fields> ways_to_divide(std::string_view line);

/// The name, with its unit, in a journal's line such as "29- 39 E11.4 cm Rad Radius".
std::optional<std::string> byte_description(const std::string& line);

/// The names of a legend with one line for each column, such as "column 2: density [g/cm^3]" or a
/// journal's byte-by-byte description; none if the lines hold no such list.
Fields legend_names(std::span<const std::string> lines);

/// Whether the fields are mostly units.
bool is_unit_row(const Fields& fields);

/// The unit that remarks such as "radius in cm, T [K]" or "units: cgs", or the header of an ECSV
/// file, give the column of this name; empty if they give none, or several.
std::string remarked_unit(std::span<const std::string> lines, const std::string& name);

}  // namespace nuboltz
