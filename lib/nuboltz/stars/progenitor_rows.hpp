#pragma once

#include <nuboltz/files/text_table.hpp>
#include <nuboltz/stars/zones.hpp>
#include <span>

namespace nuboltz {

/// The lines that are neither blank nor comments, in lower case.
std::vector<TextRow> read_text_rows(const std::string& path);

/// The rows of a progenitor's zones. Faults throw InputError, naming the line.
class ZoneRows {
 public:
  /// There must be two or more rows, each with so many fields.
  ZoneRows(std::string path, std::span<const TextRow> rows, Index fields);

  /// Refuses a file that holds another number of zones than a line above them announces. A long
  /// one that is off by one only gets a warning.
  void require_count(const std::string& count, Index line, Zones& zones) const;

  /// The numbers in one field, which must lie in the range.
  [[nodiscard]] std::vector<double> column(Index field, const std::string& name,
                                           const Range& range) const;

  [[nodiscard]] std::vector<Index> lines() const;

 private:
  std::string path_;
  std::span<const TextRow> rows_;
  NumberMarks marks_;
};

}  // namespace nuboltz
