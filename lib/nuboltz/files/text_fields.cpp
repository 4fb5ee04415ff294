#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cmath>
#include <nuboltz/files/text_fields.hpp>
#include <nuboltz/support/error.hpp>
#include <nuboltz/support/text_file.hpp>

namespace nuboltz {
namespace {

constexpr std::size_t nowhere = std::string_view::npos;

bool is_decimal_digit(char letter) { return std::isdigit(static_cast<unsigned char>(letter)) != 0; }

/// A spreadsheet's mark for a cell without a value, which starts as a comment does.
bool is_spreadsheet_error(std::string_view words) {
  return std::ranges::any_of(std::array{"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?"},
                             [&](const char* mark) { return words.starts_with(mark); });
}

std::string_view before_comment(std::string_view line) {
  bool is_quoted = false;
  for (std::size_t place = 0; place < line.size(); ++place) {
    const std::string_view rest = line.substr(place);
    is_quoted = is_quoted != (rest[0] == '"');
    const bool follows_blank = place > 0 && (line[place - 1] == ' ' || line[place - 1] == '\t');
    const bool is_bracketed = place > 0 && (line[place - 1] == '[' || line[place - 1] == '(');
    // A per cent sign with no words behind it is a unit.
    const bool has_words =
        rest[0] == '%' && !trimmed(rest.substr(1)).empty() &&
        std::isalpha(static_cast<unsigned char>(trimmed(rest.substr(1))[0])) != 0;
    if (!is_quoted && ((rest[0] == '#' && !is_bracketed && !is_spreadsheet_error(rest)) ||
                       (follows_blank && (rest[0] == '!' || rest.starts_with("//") ||
                                          (has_words && is_decimal_digit(trimmed(line)[0])))))) {
      return line.substr(0, place);
    }
  }
  return line;
}

/// A line of dashes, the fence of a block of code, or a command of LaTeX's tables.
bool is_ruled(std::string_view line) {
  line = trimmed(line);
  return line.find_first_not_of("-=+|:_~ \t,;\"") == nowhere || line.starts_with("```") ||
         line.starts_with("\\hline") || line.starts_with("\\begin") || line.starts_with("\\end");
}

/// Fortran's fixed widths leave no blank before a minus sign: 1.0E+00-2.0E-01.
void append_separated(std::string_view word, Fields& fields) {
  constexpr std::size_t longest_number = 40;
  for (std::size_t sign = word.find('-', 1); sign < longest_number;
       sign = word.find('-', sign + 1)) {
    const std::string_view rest = word.substr(sign + 1, longest_number);
    if (is_decimal_digit(word[sign - 1]) && rest.find('.') < rest.find('-') && rest.find('.') < 8 &&
        parse_fortran_number(word.substr(0, sign))) {
      fields.emplace_back(word.substr(0, sign));
      word.remove_prefix(sign);
      sign = 0;
    }
  }
  fields.emplace_back(word);
}

/// Whether blanks divide numbers that have commas within them.
bool has_commas_in_numbers(std::string_view line) {
  const Fields words = divided(line, ' ');
  return words.size() > 1 && std::ranges::none_of(words, [](const std::string& word) {
           return word.starts_with(',') || word.ends_with(',') ||
                  (word.find(',') != nowhere && !looks_numeric(word));
         });
}

Fields all_fields(std::string_view line) {
  if (is_comment(line) || is_ruled(line = before_comment(line))) {
    return {};
  }
  const char separator = separator_of(line);
  if (separator != ' ' && (separator != ',' || !has_commas_in_numbers(line))) {
    Fields fields = divided(line, separator);
    // A semicolon may also just end a row, as in MATLAB.
    if (separator == ';' && fields.size() == 2 && fields[1].empty() &&
        trimmed(line).back() == ';') {
      return all_fields(line.substr(0, line.rfind(';')));
    }
    return fields;
  }
  Fields fields;
  for (const std::string& word : divided(line, ' ')) {
    append_separated(word, fields);
  }
  return fields;
}

std::optional<Fields> with_count(Fields fields, Index count) {
  while (std::ssize(fields) > count && fields.back().empty()) {
    fields.pop_back();
  }
  return std::ssize(fields) == count ? std::optional(std::move(fields)) : std::nullopt;
}

/// Where the quotes or brackets that open here close; this place if they do not.
std::size_t end_of_shield(std::string_view line, std::size_t place) {
  constexpr std::string_view openers = "\"'[({$";
  constexpr std::string_view closers = "\"'])}$";
  const std::size_t kind = openers.find(line[place]);
  const bool is_in_word =
      place > 0 && std::isalnum(static_cast<unsigned char>(line[place - 1])) != 0;
  if (kind == nowhere || (line[place] == '\'' && is_in_word)) {
    return place;
  }
  constexpr std::size_t longest = 200;
  int depth = 1;
  for (std::size_t end = place + 1; end < std::min(line.size(), place + longest); ++end) {
    depth += line[end] == closers[kind] ? -1 : (line[end] == openers[kind] ? 1 : 0);
    if (depth == 0) {
      return end;
    }
  }
  return place;
}

std::string unquoted(std::string_view field) {
  field = trimmed(field);
  if (field.size() > 1 && field.front() == '\'' && field.back() == '\'') {
    field = field.substr(1, field.size() - 2);
  }
  return std::string(trimmed(replaced_all(field, "\"", "")));
}

}  // namespace

std::vector<std::string> read_table_lines(const std::string& path) {
  constexpr std::size_t longest_line = 250'000;
  std::vector<std::string> lines = read_text_lines(path);
  for (std::size_t line = 0; line < lines.size(); ++line) {
    if (lines[line].size() > longest_line) {
      throw InputError(path, ", line ", line + 1, ": is longer than the ", longest_line,
                       " characters allowed; expected one line for each zone");
    }
  }
  return lines;
}

bool is_comment(std::string_view line) {
  line = trimmed(line);
  line.remove_prefix(line.starts_with('"') ? 1 : 0);
  return (line.find_first_of("#!%") == 0 && !is_spreadsheet_error(line)) || line.starts_with("//");
}

std::string_view without_comment_marks(std::string_view line) {
  if (is_comment(line)) {
    line.remove_prefix(std::min(line.find_first_not_of("#!%/ \t"), line.size()));
    // A spreadsheet quotes the mark along with the first name.
    if (line.starts_with("\"#")) {
      return line;
    }
  }
  return before_comment(line);
}

Fields divided(std::string_view line, char separator) {
  if (separator == '|' || separator == '&') {
    line = trimmed(line);
    line.remove_prefix(line.starts_with('|') ? 1 : 0);
    line.remove_suffix(line.ends_with("\\\\") ? 2 : 0);
  }
  Fields fields;
  std::size_t start = 0;
  for (std::size_t place = 0; place <= line.size(); ++place) {
    if (place == line.size() || line[place] == separator ||
        (separator == ' ' && line[place] == '\t')) {
      if (separator != ' ' || place > start) {
        fields.push_back(unquoted(line.substr(start, place - start)));
      }
      start = place + 1;
    } else {
      place = end_of_shield(line, place);
    }
  }
  return fields;
}

char separator_of(std::string_view line) {
  for (const char separator : {';', '|', '&', ','}) {
    if (line.find(separator) != nowhere && divided(line, separator).size() > 1) {
      return separator;
    }
  }
  return ' ';
}

Fields text_fields(std::string_view line) {
  Fields fields = all_fields(line);
  while (!fields.empty() && fields.back().empty()) {
    fields.pop_back();
  }
  return fields;
}

std::optional<Fields> text_fields(std::string_view line, Index count) {
  // Single tabs divide cells that may be empty, unless the tabs only align the numbers.
  if (line.find('\t') != nowhere) {
    std::optional<Fields> cells = with_count(divided(before_comment(line), '\t'), count);
    if (cells && std::ranges::none_of(*cells, [](const std::string& cell) {
          return cell.ends_with(',') || cell.ends_with(';') ||
                 (!looks_numeric(cell) && is_number_row(all_fields(cell)));
        })) {
      return cells;
    }
  }
  if (std::optional<Fields> fields = with_count(all_fields(line), count)) {
    return fields;
  }
  // The words in a cell between commas may hold another separator.
  const std::optional<Fields> cells = with_count(divided(before_comment(line), ','), count);
  return cells && std::ranges::count_if(*cells, looks_numeric) * 2 > count ? cells : std::nullopt;
}

std::optional<double> parse_fortran_number(std::string_view word) {
  double value = 0;
  const auto [end, failure] = std::from_chars(word.data(), word.data() + word.size(), value);
  if (failure == std::errc() && end == word.data() + word.size() && std::isfinite(value)) {
    return value;
  }
  const std::size_t sign = word.find_last_of("+-");
  if (sign != nowhere && sign > 0 && sign + 4 == word.size() && is_decimal_digit(word[sign - 1]) &&
      word.find('.') < sign) {
    return parse_number(text(word.substr(0, sign), "e", word.substr(sign)));
  }
  return parse_number(word);
}

bool looks_numeric(std::string_view field) {
  if (parse_fortran_number(field)) {
    return true;
  }
  std::string digits(field);
  for (std::size_t place = digits.size(); place-- > 1;) {
    const std::size_t end =
        std::min(digits.find_first_not_of("0123456789", place + 1), digits.size());
    if (std::string_view(".,' ").find(digits[place]) != nowhere &&
        is_decimal_digit(digits[place - 1]) && (end - place - 1) % 3 == 0 && end > place + 1) {
      digits.erase(place, 1);
    }
  }
  std::ranges::replace(digits, ',', '.');
  return parse_fortran_number(digits).has_value();
}

bool is_number_row(const Fields& fields) {
  const Index numbers = std::ranges::count_if(fields, looks_numeric);
  const Index filled = std::ssize(fields) - std::ranges::count(fields, "");
  return numbers >= 2 &&
         (2 * numbers > filled || looks_numeric(fields[0].substr(0, fields[0].find(':'))));
}

}  // namespace nuboltz
