#include <nuboltz/stars/progenitor_rows.hpp>
#include <nuboltz/support/error.hpp>
#include <nuboltz/support/text_file.hpp>

namespace nuboltz {

std::vector<TextRow> read_text_rows(const std::string& path) {
  std::vector<TextRow> rows;
  Index number = 0;
  for (const std::string& line : read_text_lines(path)) {
    TextRow row{++number, text_fields(lower_case(line))};
    if (!row.fields.empty()) {
      rows.push_back(std::move(row));
    }
  }
  return rows;
}

ZoneRows::ZoneRows(std::string path, std::span<const TextRow> rows, Index fields)
    : path_(std::move(path)), rows_(rows) {
  if (rows.size() < 2) {
    throw InputError(path_, ": has ", rows.size(), " zones, expected 2 or more");
  }
  for (const TextRow& row : rows) {
    if (std::ssize(row.fields) != fields) {
      throw InputError(path_, ", line ", row.line, ": has ", row.fields.size(),
                       " fields, expected ", fields);
    }
  }
}

void ZoneRows::require_count(const std::string& count, Index line) const {
  if (parse_number(count) != static_cast<double>(rows_.size())) {
    throw InputError(path_, ", line ", line, ": announces ", count.substr(0, 40), " zones, but ",
                     rows_.size(), " follow");
  }
}

std::vector<double> ZoneRows::column(Index field, const std::string& name,
                                     const Range& range) const {
  std::vector<double> values;
  for (const TextRow& row : rows_) {
    values.push_back(table_value(row.fields[field], name, range, path_, row.line));
  }
  return values;
}

std::vector<Index> ZoneRows::lines() const {
  std::vector<Index> lines;
  for (const TextRow& row : rows_) {
    lines.push_back(row.line);
  }
  return lines;
}

}  // namespace nuboltz
