#include <algorithm>
#include <nuboltz/files/text_table.hpp>
#include <nuboltz/support/error.hpp>
#include <nuboltz/support/text_file.hpp>

namespace nuboltz {
namespace {

using Fields = std::vector<std::string>;

Fields fields_of(std::string line) {
  std::erase(line, '"');
  Fields fields;
  if (line.find(';') != std::string::npos) {
    std::ranges::replace(line, ',', '.');
    fields = split(line, ';');
  } else if (line.find(',') != std::string::npos) {
    fields = split(line, ',');
  } else {
    std::ranges::replace(line, '\t', ' ');
    fields = split(line, ' ');
    std::erase(fields, "");
  }
  while (!fields.empty() && fields.back().empty()) {
    fields.pop_back();
  }
  return fields;
}

/// A line that may be the header.
struct Header {
  Index line = -1;
  Fields names;
  bool is_comment = true;
  Index unknown_names = 0;

  /// A comment that merely mentions the key has more unknown words than the header.
  [[nodiscard]] bool is_likelier_than(const Header& other) const {
    return other.line < 0 ||
           std::pair(unknown_names, is_comment) <= std::pair(other.unknown_names, other.is_comment);
  }
};

Header find_header(const std::vector<std::string>& lines, const std::string& key,
                   const std::map<std::string, Range>& known) {
  Header best;
  for (Index line = 0; line < std::ssize(lines); ++line) {
    std::string_view content = trimmed(lines[line]);
    const bool is_comment = content.starts_with('#');
    content.remove_prefix(std::min(content.find_first_not_of('#'), content.size()));
    Header candidate{line, text_fields(lower_case(content)), is_comment};
    if (best.line >= 0 && !is_comment && !candidate.names.empty() &&
        parse_number(candidate.names[0]) && std::ssize(candidate.names) > 1) {
      break;
    }
    candidate.unknown_names = std::ranges::count_if(
        candidate.names, [&](const std::string& name) { return !known.contains(name); });
    const bool is_row = std::ssize(candidate.names) - candidate.unknown_names > 1;
    candidate.unknown_names += is_row ? 0 : std::ssize(lines) + std::ssize(known);
    const bool is_below_comment = is_row && !is_comment && best.is_comment;
    if (std::ranges::count(candidate.names, key) > 0 &&
        (is_below_comment || candidate.is_likelier_than(best))) {
      best = candidate;
    }
  }
  return best;
}

/// Returns the columns that are not known. One that looks like a slip of the pen is an error.
Fields check_names(const Fields& names, const std::map<std::string, Range>& known,
                   const std::string& place) {
  Fields absent;
  for (const auto& [name, range] : known) {
    if (std::ranges::count(names, name) > 1) {
      throw InputError(place, ": the column ", name, " appears twice");
    }
    if (std::ranges::count(names, name) == 0 && name.size() > 4) {
      absent.push_back(name);
    }
  }
  Fields ignored;
  for (const std::string& name : names) {
    if (known.contains(name)) {
      continue;
    }
    if (!absent.empty() && nearest_spelling(name, absent).edits <= 2) {
      throw InputError(place, ": unknown column '", name, "'; the nearest known one is ",
                       nearest_spelling(name, absent).word);
    }
    ignored.push_back(name);
  }
  return ignored;
}

/// Rows above the header would be lost without a word.
void reject_rows_above(const std::vector<std::string>& lines, const Header& header,
                       const std::string& path) {
  for (Index line = 0; line < header.line; ++line) {
    const Fields fields = text_fields(lines[line]);
    if (fields.size() == header.names.size() && std::ranges::all_of(fields, [](const auto& field) {
          return parse_number(field).has_value();
        })) {
      throw InputError(path, ", line ", line + 1, ": a row of numbers stands above the header");
    }
  }
}

}  // namespace

std::vector<std::string> text_fields(std::string_view line) {
  return fields_of(std::string(line.substr(0, line.find('#'))));
}

double table_value(const std::string& field, const std::string& name, const Range& range,
                   const std::string& path, Index line) {
  const std::optional<double> value = parse_number(field);
  if (!value || !range.contains(*value)) {
    throw InputError(path, ", line ", line, ": ", name, " is '", field.substr(0, 40),
                     "', expected a number ", range.description());
  }
  return *value;
}

void order_by_radius(TextTable& table, const std::string& path) {
  const std::vector<double>& radii = table.columns.at("r_km");
  const bool rises = radii.front() < radii.back();
  for (std::size_t row = 1; row < radii.size(); ++row) {
    if (rises ? radii[row] <= radii[row - 1] : radii[row] >= radii[row - 1]) {
      throw InputError(path, ", line ", table.lines[row], ": r_km is ", radii[row], " after ",
                       radii[row - 1], ", expected it to ", rises ? "rise" : "fall", " strictly");
    }
  }
  if (!rises) {
    std::ranges::reverse(table.lines);
    for (auto& [name, column] : table.columns) {
      std::ranges::reverse(column);
    }
  }
}

TextTable read_text_table(const std::string& path, const std::string& key,
                          const std::map<std::string, Range>& known,
                          const std::string& alternatives) {
  const std::vector<std::string> lines = read_text_lines(path);
  const Header header = find_header(lines, key, known);
  if (header.line < 0) {
    throw InputError(path, ": no header row names the column ", key, ", nor is it ", alternatives);
  }
  reject_rows_above(lines, header, path);
  TextTable table;
  table.ignored = check_names(header.names, known, text(path, ", line ", header.line + 1));
  for (Index line = header.line + 1; line < std::ssize(lines); ++line) {
    const Fields fields = text_fields(lines[line]);
    if (fields.empty()) {
      continue;
    }
    if (fields.size() != header.names.size()) {
      throw InputError(path, ", line ", line + 1, ": has ", fields.size(), " fields, expected the ",
                       header.names.size(), " that line ", header.line + 1, " names");
    }
    for (std::size_t column = 0; column < fields.size(); ++column) {
      const auto wanted = known.find(header.names[column]);
      if (wanted == known.end()) {
        continue;
      }
      table.columns[wanted->first].push_back(
          table_value(fields[column], wanted->first, wanted->second, path, line + 1));
    }
    table.lines.push_back(line + 1);
  }
  return table;
}

}  // namespace nuboltz
