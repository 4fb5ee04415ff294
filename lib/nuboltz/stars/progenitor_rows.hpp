#pragma once

#include <nuboltz/files/text_table.hpp>
#include <span>

namespace nuboltz {

/// A line that is neither blank nor a comment, in lower case.
struct TextRow {
  Index line;
  std::vector<std::string> fields;
};

std::vector<TextRow> read_text_rows(const std::string& path);

/// The rows of a progenitor's zones. Faults throw InputError, naming the line.
class ZoneRows {
 public:
  /// There must be two or more rows, each with so many fields.
  ZoneRows(std::string path, std::span<const TextRow> rows, Index fields);

  /// Refuses a file that holds another number of zones than a line above them announces.
  void require_count(const std::string& count, Index line) const;

  /// The numbers in one field, which must lie in the range.
  [[nodiscard]] std::vector<double> column(Index field, const std::string& name,
                                           const Range& range) const;

  [[nodiscard]] std::vector<Index> lines() const;

 private:
  std::string path_;
  std::span<const TextRow> rows_;
};

}  // namespace nuboltz
