#pragma once

#include <nuboltz/boltzmann/flavour_mixing.hpp>
#include <nuboltz/stepping/integrator.hpp>

namespace nuboltz {

/// Steps that are implicit in streaming too, and so not bound by the light crossing of a cell. Each
/// stage is a solve like that of SteadyState. Throws InputError for what it cannot step.
std::unique_ptr<Integrator> make_implicit_integrator(Equation& equation, FlavourMixing* mixing,
                                                     Environment& environment,
                                                     const Settings& settings);

}  // namespace nuboltz
