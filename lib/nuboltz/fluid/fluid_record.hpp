#pragma once

#include <map>
#include <nuboltz/fluid/fluid.hpp>

namespace nuboltz {

struct FluidDataset {
  std::string unit;
  std::vector<double> values;
  bool is_optional = false;  ///< Whether older snapshots lack it.
};

/// A fluid as named arrays, for a file.
using FluidRecord = std::map<std::string, FluidDataset>;

FluidRecord record_of(const Fluid& fluid);

/// The fluid of a record, which continues bit for bit; the units are not read. Throws InputError
/// with the name of a dataset that is missing, has the wrong size or holds an impossible value.
Fluid restored_fluid(const Eos& eos, const FluidRecord& record);

}  // namespace nuboltz
