#pragma once

#include <nuboltz/collision/collision_method.hpp>
#include <nuboltz/microphysics/added_rates.hpp>
#include <nuboltz/microphysics/rate_model.hpp>
#include <nuboltz/microphysics/weak_physics.hpp>
#include <optional>

namespace nuboltz {

/// Which interactions a run has.
struct InteractionSettings {
  bool is_on = true;
  std::optional<Interactions> processes;  ///< By default the set-up's opacities, or else all.
  AddedInteractions added;
  std::optional<WeakPhysics> physics;
  std::optional<std::string> table;
  std::optional<std::string> source;  ///< The name of the model of the rates.
  bool has_electron_flavour_pairs = true;
  Index legendre_order = 1;
  std::optional<double> kernel_tolerance;  ///< Set if elastic scattering is exact in angle.
  std::optional<bool> dissolves_clusters;  ///< The choice of -light_clusters.
};

/// Adds a choice to -interactions, which `all` does not include. Throws Error unless the name is
/// new, and of a-z, 0-9 and _.
void register_interaction(const std::string& name, AddedInteraction interaction);

/// -interactions, -rates and -light_clusters, for programs that take no other of these options.
std::optional<Interactions> read_processes(Options& options, const std::string& help,
                                           AddedInteractions* added = nullptr);
std::optional<WeakPhysics> read_weak_physics(Options& options);
std::optional<bool> read_dissolves_clusters(Options& options);

/// Throws InputError for options that contradict each other.
InteractionSettings read_interaction_settings(Options& options);

CollisionMethod read_collision_method(Options& options);

}  // namespace nuboltz
