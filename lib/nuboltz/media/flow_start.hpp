#pragma once

#include <nuboltz/flow/flow.hpp>
#include <nuboltz/simulation/evolution.hpp>

namespace nuboltz {

/// Throws InputError if a Flow cannot do what the evolution's settings or background ask for.
FlowSettings flow_settings_of(Evolution& evolution);

/// Starts a flow from the evolution's background, with the fuel, the rotation and the perturbations
/// of its settings. Collective.
void start_from(const Evolution& evolution, Flow& flow);

}  // namespace nuboltz
