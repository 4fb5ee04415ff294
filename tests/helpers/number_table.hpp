#pragma once

#include <helpers/files.hpp>
#include <nuboltz/files/text_fields.hpp>

namespace nuboltz::test {

/// The rows of numbers in a text file, without its header and comments.
inline std::vector<std::vector<double>> number_table(const std::string& path) {
  std::vector<std::vector<double>> rows;
  for (const std::string& line : read_table_lines(path)) {
    if (const Fields fields = text_fields(line); is_number_row(fields)) {
      std::vector<double>& numbers = rows.emplace_back();
      for (const std::string& field : fields) {
        numbers.push_back(std::stod(field));
      }
    }
  }
  return rows;
}

}  // namespace nuboltz::test
