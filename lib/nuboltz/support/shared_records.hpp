#pragma once

#include <nuboltz/support/types.hpp>
#include <vector>

namespace nuboltz {

/// A list in which equal neighbours share one record, as the cells of a uniform mesh in flat space
/// do. That saves memory, and a kernel can tell by the address that its last results still hold.
template <class Record>
class SharedRecords {
 public:
  /// Empties the list, and makes room for so many entries.
  void restart(Index entries) {
    records_.clear();
    places_.clear();
    records_.reserve(entries);
  }

  void push_back(const Record& record) {
    if (records_.empty() || !(records_.back() == record)) {
      records_.push_back(record);
    }
    places_.push_back(std::ssize(records_) - 1);
  }

  const Record& operator[](Index entry) const { return records_[places_[entry]]; }

 private:
  std::vector<Record> records_;
  std::vector<Index> places_;
};

}  // namespace nuboltz
