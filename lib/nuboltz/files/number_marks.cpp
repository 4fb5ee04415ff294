#include <algorithm>
#include <nuboltz/files/number_marks.hpp>
#include <nuboltz/files/text_fields.hpp>

namespace nuboltz {
namespace {

/// Whether the mark stands between groups of three digits, as in 12,345,678.9.
bool may_group(std::string_view field, char mark) {
  field.remove_prefix(field.starts_with('-') || field.starts_with('+') ? 1 : 0);
  const std::size_t first = field.find_first_not_of("0123456789");
  if (first < 1 || first > 3 || field[first] != mark || field[0] == '0') {
    return false;
  }
  field.remove_prefix(first);
  while (field.starts_with(mark) &&
         std::min(field.find_first_not_of("0123456789", 1), field.size()) == 4) {
    field.remove_prefix(4);
  }
  return field.empty() ||
         (field.find_first_of(".,") == 0 && field.find(mark) == std::string_view::npos);
}

/// Whether the field has just this one mark, which may be of either meaning.
bool is_open(std::string_view field, char mark) {
  return may_group(field, mark) && field.find_first_of(".,") == field.find_last_of(".,");
}

}  // namespace

void NumberMarks::observe(std::string_view field) {
  for (const char mark : {'.', ','}) {
    if (field.find(mark) != std::string_view::npos && !is_open(field, mark)) {
      Use& use = mark == '.' ? point_ : comma_;
      (may_group(field, mark) ? use.groups_thousands : use.is_decimal) = true;
    }
  }
}

bool NumberMarks::is_ambiguous(std::string_view field) const {
  const auto is_in_doubt = [](const Use& own, const Use& other) {
    return own.is_decimal == own.groups_thousands && (own.is_decimal || other.is_decimal);
  };
  return (is_open(field, ',') && is_in_doubt(comma_, point_)) ||
         (is_open(field, '.') && is_in_doubt(point_, comma_));
}

std::optional<double> NumberMarks::number(std::string_view field) const {
  if (is_ambiguous(field)) {
    return std::nullopt;
  }
  std::string digits(field);
  for (const char mark : {'.', ',', ' ', '\''}) {
    const bool is_decimal = (mark == '.' || mark == ',') && is_open(field, mark) &&
                            !(mark == '.' ? point_ : comma_).groups_thousands;
    if (may_group(field, mark) && !is_decimal) {
      std::erase(digits, mark);
    }
  }
  std::ranges::replace(digits, ',', '.');
  return parse_fortran_number(digits);
}

}  // namespace nuboltz
