#include <algorithm>
#include <nuboltz/files/header_words.hpp>
#include <nuboltz/files/quantities.hpp>
#include <nuboltz/files/table_header.hpp>
#include <nuboltz/files/text_table.hpp>
#include <nuboltz/files/unit_factor.hpp>
#include <nuboltz/support/error.hpp>

namespace nuboltz {
namespace {

using Lines = std::span<const std::string>;

/// Rows above the header would be lost without a word.
void reject_rows_above(Lines lines, const TableHeader& header, const std::string& path) {
  for (Index line = 0; line < header.line; ++line) {
    const Fields fields = text_fields(lines[line]);
    bool counts_columns = true;
    for (std::size_t field = 0; field < fields.size(); ++field) {
      counts_columns = counts_columns && fields[field] == text(field + 1);
    }
    if (fields.size() == header.names.size() && std::ranges::all_of(fields, looks_numeric) &&
        !counts_columns) {
      throw InputError(path, ", line ", line + 1, ": a row of numbers stands above the header");
    }
  }
}

bool has_dimension(const std::string& name) {
  const Quantity* quantity = read_label(name).quantity;
  return quantity != nullptr && std::string_view(quantity->unit) != "1";
}

/// One unit for each name. The row may leave out the index, and blanks cannot show an empty cell.
std::optional<Fields> units_by_column(const std::vector<Fields>& ways, const Fields& names) {
  for (Fields units : ways) {
    if (names[0].empty() && units.size() + 1 == names.size() && !units[0].empty()) {
      units.insert(units.begin(), "");
    }
    if (units.size() == names.size() && is_unit_row(units)) {
      return units;
    }
  }
  for (Fields units : ways) {
    // Cells keep their places, though the last may be empty.
    Fields placed = units;
    placed.resize(names.size());
    bool is_in_place = units.size() < names.size() && is_unit_row(units);
    for (std::size_t column = 0; column < names.size() && is_in_place; ++column) {
      is_in_place = !has_dimension(names[column]) ||
                    (column < units.size() &&
                     unit_factor(units[column], read_label(names[column]).quantity->unit));
    }
    if (is_in_place) {
      return placed;
    }
    std::erase_if(units, [](const auto& unit) { return unit.empty() || unit_factor(unit, "1"); });
    if (std::ssize(units) == std::ranges::count_if(names, has_dimension) && is_unit_row(units)) {
      auto next = units.begin();
      std::ranges::transform(names, placed.begin(),
                             [&](const auto& name) { return has_dimension(name) ? *next++ : ""; });
      return placed;
    }
  }
  return std::nullopt;
}

/// Puts the units behind the names if the line is a row of units, and says whether it is one.
bool take_units(const std::string& line, const std::string& place, TextTable& table) {
  const std::vector<Fields> ways = ways_to_divide(without_comment_marks(line));
  // Between separators the cells keep their places, however many are empty.
  const std::optional<Fields> cells = text_fields(line, std::ssize(table.names));
  const bool is_in_cells =
      cells && !is_number_row(*cells) && std::ranges::count(*cells, "") > 0 &&
      std::ranges::any_of(*cells, is_unit) &&
      std::ranges::all_of(*cells, [](const std::string& cell) {
        return cell.empty() || (is_unit(cell) && (cell == "1" || !looks_numeric(cell)));
      });
  if ((!is_in_cells && std::ranges::none_of(ways, is_unit_row)) ||
      std::ranges::any_of(ways, is_table_header)) {
    return false;
  }
  std::optional<Fields> units = units_by_column(ways, table.names);
  if (is_in_cells) {
    units = cells;
  }
  if (!units && !is_comment(line)) {
    throw InputError(place, ": cannot tell which unit belongs to which column; write - for none");
  }
  if (!units) {
    table.notes.push_back(text(place, ": not read: it has not one unit for each column"));
    return true;
  }
  for (std::size_t column = 0; column < units->size(); ++column) {
    const std::string& unit = (*units)[column];
    std::string& name = table.names[column];
    const bool has_own =
        !read_label(name).unit.empty() && name.find_first_of("[(") != std::string::npos;
    if (read_label(name).quantity != nullptr && !has_own && !unit.empty() &&
        (unit_factor(unit, "1") != 1.0 || !has_dimension(name))) {
      name += unit.find_first_of("[(") == 0 ? " " + unit : text(" [", unit, "]");
    }
  }
  return true;
}

/// Whether a line at the end is no zone: a sum, KEPLER's wind, padding with zeros, or words.
bool is_footer(const Fields& fields) {
  const std::string first = lower_case(fields[0].substr(0, fields[0].find(':')));
  const bool is_padding =
      fields.size() > 2 && std::ranges::all_of(std::span(fields).subspan(1), [](const auto& field) {
        return parse_number(field) == 0.0;
      });
  return is_among(first, "wind total sum mean average") || is_padding ||
         (!looks_numeric(first) && !is_number_row(fields));
}

/// Whether the line gives the columns' types, as in the formats RDB and IPAC.
bool is_type_row(const Fields& fields) {
  return std::ranges::all_of(fields, [](const std::string& field) {
    return is_among(lower_case(field), "n s double float real int long char null float64 int64");
  });
}

void read_rows(Lines lines, const TableHeader& header, const std::string& path, TextTable& table) {
  const Index first_row = header.first_row;
  Index last_row = std::ssize(lines) - 1;
  while (last_row > first_row &&
         (text_fields(lines[last_row]).empty() || is_footer(text_fields(lines[last_row])))) {
    --last_row;
  }
  bool has_units = false;
  for (Index line = header.line + 1; line < std::ssize(lines); ++line) {
    const std::string place = text(path, ", line ", line + 1);
    if (line < std::min(first_row, header.line + 5) && !has_units &&
        take_units(lines[line], place, table)) {
      has_units = true;
      continue;
    }
    const Fields fields = text_fields(lines[line]);
    if (fields.empty() || lines[line] == lines[header.line] ||
        (line < first_row && is_type_row(fields))) {
      continue;
    }
    if (line > last_row) {
      table.notes.push_back(
          text(place, ": the zones end above '", trimmed(lines[line]).substr(0, 30), "'"));
      break;
    }
    if (line < first_row && fields.size() == 1) {
      table.notes.push_back(text(place, ": not read: '", fields[0].substr(0, 30), "'"));
      continue;
    }
    std::optional<Fields> cells = text_fields(lines[line], std::ssize(table.names));
    if (!cells) {
      throw InputError(place, ": has ", fields.size(), " fields, expected the ", table.names.size(),
                       " that line ", header.line + 1, " names");
    }
    table.rows.push_back({line + 1, std::move(*cells)});
  }
  if (!has_units && header.line > 0) {
    take_units("#" + lines[header.line - 1], text(path, ", line ", header.line), table);
  }
}

}  // namespace

TextTable read_text_table(const std::string& path, const std::string& alternatives) {
  const std::vector<std::string> lines = read_table_lines(path);
  const TableHeader header = locate_header(lines);
  if (header.line < 0) {
    throw InputError(path, ": no header row names the columns, as in 'r_km density temperature ",
                     "electron_fraction', nor is it ", alternatives);
  }
  reject_rows_above(lines, header, path);
  TextTable table{
      header.line + 1, header.names, {}, remarks_above(lines, header.first_row, header.line), {}};
  if (header.adds_index) {
    table.notes.push_back(path + ": the first column has no name, and is taken for an index");
  }
  read_rows(lines, header, path, table);
  return table;
}

}  // namespace nuboltz
