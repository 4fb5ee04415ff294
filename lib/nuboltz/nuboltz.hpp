#pragma once

// The library for other programs. share/doc/library.md names what is stable among releases; all
// else that these headers declare is internal.

#include <nuboltz/collision/cell_solver.hpp>
#include <nuboltz/diagnostics/diagnostic.hpp>
#include <nuboltz/mesh/cell_map.hpp>
#include <nuboltz/microphysics/builtin_rates.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/problems/program.hpp>
#include <nuboltz/problems/registry.hpp>
#include <nuboltz/setup/refinement_settings.hpp>
#include <nuboltz/simulation/simulation.hpp>
#include <nuboltz/support/version.hpp>
