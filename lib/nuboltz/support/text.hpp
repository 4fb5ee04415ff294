#pragma once

#include <optional>
#include <sstream>
#include <string>
#include <string_view>
#include <vector>

namespace nuboltz {

/// The parts, printed one after the other.
template <class... Parts>
std::string text(const Parts&... parts) {
  std::ostringstream stream;
  stream.imbue(std::locale::classic());
  (stream << ... << parts);
  return stream.str();
}

template <class Items>
std::string joined(const Items& items, std::string_view separator) {
  std::string result;
  std::string_view before;
  for (const auto& item : items) {
    result += text(before, item);
    before = separator;
  }
  return result;
}

/// The shortest decimal form that reads back as the same number.
std::string exact_text(double value);

/// The number rounded to so many significant digits.
std::string rounded_text(double value, int digits);

std::string_view trimmed(std::string_view words);
std::string lower_case(std::string_view words);

std::string replaced_all(std::string_view words, std::string_view from, std::string_view to);

/// Whether the word is one of those that spaces divide in the list.
bool is_among(std::string_view word, std::string_view list);

/// The trimmed fields between separators, empty ones included.
std::vector<std::string> split(std::string_view words, char separator);

/// The finite number that the whole word spells, with an E or a Fortran D exponent.
std::optional<double> parse_number(std::string_view word);

struct Spelling {
  std::string word;
  std::size_t edits;  ///< Levenshtein distance.
};

/// The candidate that takes the fewest edits to reach from the word.
Spelling nearest_spelling(std::string_view word, const std::vector<std::string>& candidates);

}  // namespace nuboltz
