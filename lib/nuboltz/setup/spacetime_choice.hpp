#pragma once

#include <nuboltz/setup/settings.hpp>
#include <nuboltz/setup/setup.hpp>

namespace nuboltz {

/// The black hole that the options lay over a set-up, if any. Throws InputError.
std::optional<KerrHole> added_hole(const Setup& setup, const Settings& settings);

/// The set-up's background with that hole, settled and valid. Throws InputError. Collective.
Background first_background(const Setup& setup, const PhaseSpace& space, const Settings& settings);

/// The settings without merged cells, if the particles have a mass or such a cell is excised.
/// Throws InputError for what the background or that mass does not allow. Collective.
Settings suited_to(const PhaseSpace& space, const Background& background, Settings settings);

}  // namespace nuboltz
