#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cmath>
#include <iomanip>
#include <nuboltz/support/text.hpp>
#include <numeric>

namespace nuboltz {
namespace {

std::size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : from) {
    std::size_t diagonal = row[0]++;
    for (std::size_t column = 1; column < row.size(); ++column) {
      const std::size_t replaced = diagonal + (letter == to[column - 1] ? 0 : 1);
      diagonal = row[column];
      row[column] = std::min({replaced, row[column] + 1, row[column - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

std::string exact_text(double value) {
  std::array<char, 32> digits{};
  return {digits.data(), std::to_chars(digits.begin(), digits.end(), value).ptr};
}

std::string rounded_text(double value, int digits) {
  return text(std::setprecision(digits), value);
}

std::string_view trimmed(std::string_view words) {
  constexpr std::string_view blanks = " \t\r\n\f\v";
  const std::size_t first = words.find_first_not_of(blanks);
  if (first == std::string_view::npos) {
    return {};
  }
  return words.substr(first, words.find_last_not_of(blanks) + 1 - first);
}

std::string lower_case(std::string_view words) {
  std::string result(words);
  for (char& letter : result) {
    letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  }
  return result;
}

std::string replaced_all(std::string_view words, std::string_view from, std::string_view to) {
  std::string result;
  for (std::size_t at = words.find(from); at != std::string_view::npos; at = words.find(from)) {
    result.append(words.substr(0, at)).append(to);
    words.remove_prefix(at + from.size());
  }
  return result.append(words);
}

bool is_among(std::string_view word, std::string_view list) {
  while (!list.empty()) {
    const std::string_view entry = list.substr(0, list.find(' '));
    if (entry == word) {
      return true;
    }
    list.remove_prefix(std::min(entry.size() + 1, list.size()));
  }
  return false;
}

std::vector<std::string> split(std::string_view words, char separator) {
  std::vector<std::string> fields;
  while (true) {
    const std::size_t end = words.find(separator);
    fields.emplace_back(trimmed(words.substr(0, end)));
    if (end == std::string_view::npos) {
      return fields;
    }
    words.remove_prefix(end + 1);
  }
}

std::optional<double> parse_number(std::string_view word) {
  std::string digits = lower_case(word);
  if (digits.find_first_not_of("0123456789+-.ed") != std::string::npos) {
    return std::nullopt;
  }
  std::replace(digits.begin(), digits.end(), 'd', 'e');
  // Unlike from_chars, a stream takes a leading plus and numbers that underflow.
  std::istringstream stream(digits);
  stream.imbue(std::locale::classic());
  double value = 0;
  if (stream >> value && stream.eof() && std::isfinite(value)) {
    return value;
  }
  return std::nullopt;
}

Spelling nearest_spelling(std::string_view word, const std::vector<std::string>& candidates) {
  Spelling best{"", std::string::npos};
  for (const std::string& candidate : candidates) {
    const std::size_t edits = edit_distance(word, candidate);
    if (edits < best.edits) {
      best = {candidate, edits};
    }
  }
  return best;
}

}  // namespace nuboltz
