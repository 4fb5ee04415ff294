#pragma once

#include <nuboltz/files/history.hpp>
#include <nuboltz/simulation/evolution.hpp>

namespace nuboltz {

/// Adds each species' luminosity, mean and rms energy in the fluid's frame, on the sphere of an
/// areal radius. Beyond the middle of the last cell they are those of that cell. The mesh must be
/// spherically symmetric. Collective.
void append_sphere_radiation(const Evolution& evolution, double radius, History::Row& row);

}  // namespace nuboltz
