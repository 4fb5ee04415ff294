#pragma once

#include <helpers/files.hpp>

namespace nuboltz::test {

/// A profile of four columns, much like a supernova's core some time after bounce.
inline constexpr const char* core_rows =
    "r_km density temperature electron_fraction\n"
    "0 3e14 12 0.3\n12 1e14 20 0.24\n25 4e12 10 0.12\n50 2e11 5 0.14\n100 3e9 2.2 0.35\n";

/// "-profile FILE ", for a new file with these rows.
inline std::string profile_option(const Scratch& scratch, const std::string& rows) {
  return "-profile " + scratch.write("profile.txt", rows) + " ";
}

/// "-initial_file FILE ", for a new file.
inline std::string state_option(const Scratch& scratch, const UserFile& file) {
  file.write(scratch.path("state.h5"));
  return "-initial_file " + scratch.path("state.h5") + " ";
}

}  // namespace nuboltz::test
