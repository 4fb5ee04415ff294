#pragma once

#include <functional>
#include <nuboltz/support/types.hpp>
#include <span>
#include <string>

namespace nuboltz {

/// A line of finite numbers.
struct NumberRow {
  const std::string& path;
  Index line;
  std::span<const double> numbers;

  /// "eos.thermo, line 12", to start a message.
  [[nodiscard]] std::string place() const;

  /// Throws InputError unless the row has this column, with a whole number between the limits.
  [[nodiscard]] Index whole(Index column, const char* meaning, Index lowest, Index highest) const;
};

/// Visits the rows of a file of numbers between blanks, as Fortran prints them. Empty lines and
/// comments after # are skipped. The file may be of any size, but a large one must be plain ASCII
/// or UTF-8. Throws InputError with the line.
void for_each_number_row(const std::string& path,
                         const std::function<void(const NumberRow&)>& visit);

}  // namespace nuboltz
