#pragma once

#include <helpers/programs.hpp>

// `share/quickstart verify` sets NUBOLTZ_VERIFY to a folder. The tests then run at full size, and
// leave their results there.

namespace nuboltz::test {

bool is_full_size();

template <class Value>
Value by_size(Value small, Value full) {
  return is_full_size() ? full : small;
}

/// A run of a shipped options file. At full size its final state is kept under that name.
class PaperRun : public FinishedRun {
 public:
  /// `when_small` shrinks the case for the quick tests. A `variant` is part of the kept name.
  PaperRun(const std::string& name, const std::string& when_small, const std::string& options = "",
           const std::string& variant = "");
};

/// Both fail on NaN, and add a row to the table of results. A limit lies about a tenth above the
/// measured error, which is that of the grid; share/doc/verification.md has each.
void expect_below(const std::string& quantity, double value, double limit);
void expect_above(const std::string& quantity, double value, double limit);

}  // namespace nuboltz::test
