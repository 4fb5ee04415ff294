#pragma once

#include <memory>
#include <nuboltz/setup/settings.hpp>
#include <nuboltz/setup/setup.hpp>
#include <nuboltz/stars/stellar_model.hpp>
#include <string>

namespace nuboltz {

/// Both throw InputError for a file that cannot be used.
std::unique_ptr<Setup> state_file_setup(const std::string& path, const Units& units);
std::unique_ptr<Setup> profile_setup(const std::string& path, const Settings& settings);

/// As a profile, for a star that is computed.
using StarMaker = StellarModel (*)(const Eos& eos);
std::unique_ptr<Setup> star_setup(const std::string& description, StarMaker make_star,
                                  const Units& units);

}  // namespace nuboltz
