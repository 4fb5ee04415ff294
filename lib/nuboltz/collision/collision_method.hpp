#pragma once

#include <nuboltz/microphysics/kernel.hpp>
#include <nuboltz/petsc/options.hpp>

namespace nuboltz {

/// What a cell's implicit solve couples (Offermans et al.). The rest is applied explicitly.
enum class CollisionMode {
  msmg,  ///< Multi-species, multi-group: everything.
  ssmg,  ///< Single-species, multi-group: no pairs.
  sssg   ///< Single-species, single-group: neither pairs nor inelastic scattering.
};

enum class JacobianForm {
  low_rank,  ///< The unknowns are the angular moments.
  full       ///< The unknowns are all bins, and the Jacobian is dense.
};

/// The beginnings of the options of a cell's SNES and its fallback.
inline const std::vector<std::string> cell_solver_prefixes{"-snes_", "-ksp_", "-pc_", "-npc_",
                                                           "-fallback_"};

struct CollisionMethod {
  CollisionMode mode = CollisionMode::msmg;
  JacobianForm jacobian = JacobianForm::low_rank;
};

inline bool is_implicit(const Kernel& kernel, CollisionMode mode) {
  return mode == CollisionMode::msmg ||
         (mode == CollisionMode::ssmg && kernel.kind == Kernel::Kind::scattering);
}

inline const Choices<CollisionMode>& collision_mode_choices() {
  static const Choices<CollisionMode> choices{
      {"msmg", CollisionMode::msmg}, {"ssmg", CollisionMode::ssmg}, {"sssg", CollisionMode::sssg}};
  return choices;
}

}  // namespace nuboltz
