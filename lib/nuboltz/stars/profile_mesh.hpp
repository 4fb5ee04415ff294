#pragma once

#include <nuboltz/stars/zones.hpp>
#include <nuboltz/support/faces.hpp>
#include <optional>

namespace nuboltz {

/// Radial faces [km] for the core of a whole star, whose envelope is far too wide and cold for
/// neutrinos to matter. Nothing if the zones are no such star. `own` has one cell for each zone.
std::optional<Faces> faces_of_core(const Zones& zones, const Faces& own);

}  // namespace nuboltz
