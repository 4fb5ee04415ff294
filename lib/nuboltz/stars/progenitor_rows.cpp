#include <algorithm>
#include <nuboltz/stars/progenitor_rows.hpp>
#include <nuboltz/support/error.hpp>

namespace nuboltz {

std::vector<TextRow> read_text_rows(const std::string& path) {
  std::vector<TextRow> rows;
  Index number = 0;
  for (const std::string& line : read_table_lines(path)) {
    TextRow row{++number, text_fields(line)};
    std::ranges::transform(row.fields, row.fields.begin(), lower_case);
    row.fields.erase(row.fields.begin(), std::ranges::find_if_not(row.fields, &std::string::empty));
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
    for (const std::string& field : row.fields) {
      marks_.observe(field);
    }
  }
}

void ZoneRows::require_count(const std::string& count, Index line, Zones& zones) const {
  const double excess = parse_number(count).value_or(-1) - static_cast<double>(rows_.size());
  if (excess == 0) {
    return;
  }
  const std::string words = text(path_, ", line ", line, ": announces ", count.substr(0, 40),
                                 " zones, but ", rows_.size(), " follow");
  if (std::abs(excess) != 1 || rows_.size() < 10) {
    throw InputError(words, excess > 0 ? "; is the file cut short?" : "");
  }
  zones.warnings.push_back(words + "; all of them are read");
}

std::vector<double> ZoneRows::column(Index field, const std::string& name,
                                     const Range& range) const {
  std::vector<double> values;
  for (const TextRow& row : rows_) {
    values.push_back(zone_value(row.fields[field], marks_, name, range, path_, row.line));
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
