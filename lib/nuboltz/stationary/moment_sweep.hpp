#pragma once

#include <petscksp.h>

#include <nuboltz/boltzmann/equation.hpp>
#include <nuboltz/petsc/handles.hpp>

namespace nuboltz {

/// What UpwindSweep is to direction bins: an approximate inverse of streaming and of the loss by
/// collisions. Moments have no upwind side, so it solves the linearised first-order equations
///   sum_faces dF + (4 pi kappa V - d turning + heating) x + M du/h = M rate
/// by a KSP, whose options start with -steady_moments_. x is the change of J and H, F is the flux
/// of MomentFaceKernel, M is 4 pi mass_0, and the rest is as for UpwindSweep. Where J changes fast,
/// 1/h is raised, as in pseudo-transient continuation. All calls are collective.
class MomentSweep {
 public:
  /// Keeps references to the equation and to `fixed`, the rising positions that never change.
  MomentSweep(const Equation& equation, const Scheme& scheme, std::span<const Index> fixed);

  void set_scheme(const Scheme& scheme) { energy_ = both_energy_stencils(space_.momentum, scheme); }

  /// Builds the matrix, with the closure's derivatives at these conserved moments and their rate.
  /// `weights` scale the error of each group, as [local cell][group].
  void linearise(const double* conserved, const double* rate, std::span<const double> weights,
                 double per_path);

  /// Sets the change of the conserved moments that would cancel this rate, if nothing scattered
  /// back.
  void solve(const double* rate, double* change);

 private:
  void create_solver();
  template <Index Axes>
  void add_cell(Index cell, const double* rate, double per_path);
  void add_excised_cell(Index cell);
  void add_heating(Index cell);
  /// Adds a block, [row][column], to the equations of a local cell's group.
  void add(Index cell, Index group, Index other_cell, Index other_group, const double* block);
  [[nodiscard]] bool is_fixed(Index cell, Index group) const {
    return std::ranges::binary_search(fixed_, cell * shape_.size() + group);
  }

  const Equation& equation_;
  const PhaseSpace& space_;
  BinShape shape_;
  std::span<const Index> fixed_;
  Halo halo_;
  std::array<EnergyStencils, 2> energy_;
  std::vector<double> numbers_;  ///< Per cell or ghost: its number in the whole mesh.
  std::vector<double> opacity_;  ///< [cell or ghost][group]
  std::vector<double> primitive_;
  std::vector<double> to_conserved_;  ///< du/dx, as [local cell][group][row][column].
  petsc::Vector scales_, source_, solution_;
  petsc::Matrix matrix_;
  petsc::Handle<KSP, KSPDestroy> krylov_;
};

}  // namespace nuboltz
