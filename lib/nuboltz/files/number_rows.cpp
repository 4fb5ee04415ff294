#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <nuboltz/files/number_rows.hpp>
#include <nuboltz/files/text_fields.hpp>
#include <nuboltz/support/error.hpp>
#include <nuboltz/support/text_file.hpp>

namespace nuboltz {
namespace {

void parse_number_row(std::string_view line, const NumberRow& row, std::vector<double>& numbers) {
  const auto is_blank = [](char letter) {
    return letter == ' ' || letter == '\t' || letter == '\r' || letter == '\x1a';
  };
  line = line.substr(0, line.find('#'));
  numbers.clear();
  const auto* start = std::find_if_not(line.begin(), line.end(), is_blank);
  while (start != line.end()) {
    const auto* end = std::find_if(start, line.end(), is_blank);
    const std::string_view word(start, end);
    const std::optional<double> number = parse_fortran_number(word);
    if (!number) {
      throw InputError(row.place(), ": field ", numbers.size() + 1, " is '", word.substr(0, 40),
                       "', expected a finite number");
    }
    numbers.push_back(*number);
    start = std::find_if_not(end, line.end(), is_blank);
  }
}

}  // namespace

std::string NumberRow::place() const { return text(path, ", line ", line); }

Index NumberRow::whole(Index column, const char* meaning, Index lowest, Index highest) const {
  if (column >= std::ssize(numbers)) {
    throw InputError(place(), ": ends after ", numbers.size(), " fields, before ", meaning,
                     "; is the file cut short?");
  }
  const double value = numbers[column];
  if (value != std::floor(value) || value < static_cast<double>(lowest) ||
      value > static_cast<double>(highest)) {
    throw InputError(place(), ": ", meaning, " is ", exact_text(value),
                     ", expected a whole number from ", lowest, " to ", highest);
  }
  return static_cast<Index>(value);
}

void for_each_number_row(const std::string& path,
                         const std::function<void(const NumberRow&)>& visit) {
  NumberRow row{path, 0, {}};
  std::vector<double> numbers;
  const auto take = [&](std::string_view line) {
    ++row.line;
    parse_number_row(line, row, numbers);
    row.numbers = numbers;
    if (!numbers.empty()) {
      visit(row);
    }
  };
  require_readable_file(path);
  constexpr std::uintmax_t largest_held_whole = std::uintmax_t{16} << 20;
  if (std::filesystem::file_size(path) <= largest_held_whole) {
    std::ranges::for_each(read_text_lines(path), take);
    return;
  }
  constexpr std::string_view byte_order_mark = "\ufeff";
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) {
    take(std::string_view(line).substr(line.starts_with(byte_order_mark) ? byte_order_mark.size()
                                                                         : 0));
  }
}

}  // namespace nuboltz
