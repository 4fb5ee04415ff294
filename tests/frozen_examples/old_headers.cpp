// The headers that held the documented names in release 0.1, by their paths of that release.

#include <nuboltz/collision/cell_solver.hpp>
#include <nuboltz/io/background.hpp>
#include <nuboltz/microphysics/builtin_rates.hpp>
#include <nuboltz/problems/program.hpp>
#include <nuboltz/problems/registry.hpp>
#include <nuboltz/simulation/eos_source.hpp>
#include <nuboltz/simulation/interaction_settings.hpp>
#include <nuboltz/simulation/matter_settings.hpp>
#include <nuboltz/simulation/settings.hpp>
#include <nuboltz/simulation/setup.hpp>
#include <nuboltz/simulation/simulation.hpp>

int main() { return nuboltz::Settings().matter.responds() ? 1 : 0; }
