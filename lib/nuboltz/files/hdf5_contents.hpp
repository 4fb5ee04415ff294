#pragma once

#include <map>
#include <nuboltz/files/hdf5.hpp>

namespace nuboltz::hdf5 {

/// What a file holds, by the paths under which hard, soft and external links lead to it.
struct Contents {
  /// A link that leads nowhere counts as a dataset, so that reading it fails by name.
  std::vector<std::string> datasets;

  /// Why such a link fails, to follow its path in a sentence.
  std::map<std::string, std::string> broken_links;
};

/// Throws InputError, which starts with `path`.
Contents contents_of(hid_t file, const std::string& path);

}  // namespace nuboltz::hdf5
