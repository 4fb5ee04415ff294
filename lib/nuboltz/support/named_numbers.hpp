#pragma once

#include <string>
#include <vector>

namespace nuboltz {

/// A number of a run's state, under the name by which files know it.
struct NamedNumber {
  std::string name;  ///< Without a comma.
  std::string unit;
  double* value;
};

using NamedNumbers = std::vector<NamedNumber>;

/// Appends the parts, each with this prefix before its name.
inline void append(NamedNumbers& numbers, const std::string& prefix, const NamedNumbers& parts) {
  for (const NamedNumber& part : parts) {
    numbers.push_back({prefix + part.name, part.unit, part.value});
  }
}

}  // namespace nuboltz
