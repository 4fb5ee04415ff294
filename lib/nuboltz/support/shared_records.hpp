#pragma once

#include <algorithm>
#include <nuboltz/support/threads.hpp>
#include <vector>

namespace nuboltz {

/// A list in which equal neighbours share one record, as the cells of a uniform mesh in flat space
/// do. That saves memory, and a kernel can tell by the address that its last results still hold.
template <class Record>
class SharedRecords {
 public:
  /// Makes the list anew from record_of(entry), which so many threads call.
  template <class Function>
  void assign(Index threads, Index entries, const Function& record_of) {
    constexpr Index most_at_once = 1024;
    records_.clear();
    places_.clear();
    records_.reserve(entries);
    std::vector<Record> made(std::min(entries, most_at_once));
    for (Index first = 0; first < entries; first += most_at_once) {
      made.resize(std::min(entries - first, most_at_once));
      share_entries(threads, std::ssize(made),
                    [&](Index entry, Index /*thread*/) { made[entry] = record_of(first + entry); });
      for (const Record& record : made) {
        if (records_.empty() || !(records_.back() == record)) {
          records_.push_back(record);
        }
        places_.push_back(std::ssize(records_) - 1);
      }
    }
  }

  const Record& operator[](Index entry) const { return records_[places_[entry]]; }

 private:
  std::vector<Record> records_;
  std::vector<Index> places_;
};

}  // namespace nuboltz
