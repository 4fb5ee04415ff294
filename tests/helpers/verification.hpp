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

/// One of the two solvers, for the tests that hold both to the same limits.
struct Transport {
  std::string options;
  std::string variant;  ///< For PaperRun.
  std::string label;    ///< Goes before the name of a quantity.

  friend std::ostream& operator<<(std::ostream& stream, const Transport& transport) {
    return stream << (transport.options.empty() ? "boltzmann" : "m1");
  }
};

inline std::vector<Transport> both_transports() {
  return {{"", "", ""}, {" -transport m1 ", "_m1", "M1, "}};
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
