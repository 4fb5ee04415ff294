#pragma once

#include <nuboltz/support/types.hpp>
#include <string>
#include <vector>

namespace nuboltz {

/// The names of the values in a dataset under /restart of format version 1, which stored none.
/// Empty unless that version had such a dataset, with so many values on its last axis.
std::vector<std::string> format_1_names(const std::string& dataset, Index values);

}  // namespace nuboltz
