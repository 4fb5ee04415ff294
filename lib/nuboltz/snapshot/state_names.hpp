#pragma once

#include <nuboltz/files/hdf5_reader.hpp>
#include <nuboltz/files/quantities.hpp>
#include <nuboltz/snapshot/state_layout.hpp>

namespace nuboltz {

/// Where a file keeps an input, and what that name says of its values.
struct StoredName {
  std::string path;
  Label label{};
};

/// Finds the inputs of a state file, by their own names or by the usual other ones. The rest is
/// named in the remarks. Throws InputError for a dataset that is likely meant as an input, but
/// cannot be taken for one.
std::map<std::string, StoredName> find_inputs(const hdf5::Reader& file, const InputUnits& inputs,
                                              Remarks& remarks);

}  // namespace nuboltz
