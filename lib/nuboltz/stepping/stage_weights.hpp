#pragma once

#include <nuboltz/support/types.hpp>
#include <vector>

namespace nuboltz {

/// With what weight each stage's two terms enter a step.
struct StageWeights {
  std::vector<double> explicit_term;
  std::vector<double> implicit_term;
};

/// The weights of one of ARKIMEX's tableaux. PETSc does not hand them out, so they are read off one
/// step of a small system in which each stage drives its own unknowns.
StageWeights stage_weights(const char* tableau);

/// For a step of this optical depth, kappa c dt: the relative error of a steady diffusive flux, in
/// f or in what it carries, or the share of a wrong flux that outlasts the step, whichever is
/// largest.
double opaque_flux_error(const char* tableau, double depth);

}  // namespace nuboltz
