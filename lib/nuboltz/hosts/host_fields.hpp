#pragma once

#include <nuboltz/simulation/evolution.hpp>

namespace nuboltz {

/// Something that a host can read by name.
struct HostField {
  std::string unit;
  bool is_per_cell;
  std::vector<Index> shape;  ///< That of one cell's values, or of all; slowest axis first.

  /// The values of the own cells, or those that all ranks share. Collective.
  std::function<std::vector<double>(Simulation&)> read;

  [[nodiscard]] Index size() const;
};

/// All that a host can read from this simulation.
std::map<std::string, HostField> host_fields(const Simulation& simulation);

}  // namespace nuboltz
