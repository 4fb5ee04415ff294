#pragma once

#include <petscksp.h>

#include <nuboltz/microphysics/cell_rates.hpp>
#include <nuboltz/transport/streaming.hpp>

namespace nuboltz {

/// An UpwindSweep misses the part of f that scatters again and again. This class finds it from the
/// diffusion equation for the mean over directions, with all coupling between groups: diffusion
/// synthetic acceleration (Alcouffe 1977). For a sweep's mean change d, the isotropic correction x
/// solves
///   sum_faces [area (x - x_beyond)/(3 tau) + drift x_upwind] + H x + V K x = V (kappa - K) d.
/// tau is the optical depth across a face, drift the fluid's outward flow, H the advection in
/// energy, V the four_volume(), K minus the derivative of the collision term, and kappa the sweep's
/// opacity. Offermans et al. have no stationary solver.
///
/// All calls are collective. The KSP takes options that start with -steady_diffusion_.
class DiffusionCorrection {
 public:
  /// Keeps references to all arguments but the scheme and the opacity, which is the sweep's.
  DiffusionCorrection(const PhaseSpace& space, const Scheme& scheme, const Streaming& streaming,
                      std::span<const Frame> frames, std::span<const CellRates> rates,
                      std::span<const double> opacity);

  /// Builds the matrix, with the kernels' derivatives at this f. `weights` scale the error of each
  /// unknown, as [local cell][group].
  void linearise(const double* f, std::span<const double> weights);

  /// Adds the correction to a sweep's change of f.
  void add_to(double* change);

 private:
  void create_solver();
  void add_entry(Index cell, Index group, Index other_cell, Index other_group, double value);
  void add_face(const Face& face);
  void add_heating(Index cell);
  void add_collisions(Index cell);

  /// Calls use(group, other group, rate) for the derivatives of minus the collision term.
  template <class Use>
  void for_each_rate(Index cell, const Use& use) const;

  const PhaseSpace& space_;
  const Streaming& streaming_;
  std::span<const Frame> frames_;
  std::span<const CellRates> rates_;
  Index groups_;
  std::array<EnergyStencils, 2> energy_;
  std::vector<double> shares_;   ///< Per direction: its share of the sphere.
  std::vector<double> numbers_;  ///< Per cell or ghost: its number in the whole mesh.
  std::vector<double> opacity_;  ///< [cell or ghost][group]
  std::vector<double> mean_f_;   ///< The mean over directions, as [local cell][group].
  petsc::Vector scales_;
  petsc::Vector row_scales_;
  petsc::Vector source_;
  petsc::Vector correction_;
  petsc::Matrix matrix_;
  petsc::Handle<KSP, KSPDestroy> krylov_;
};

}  // namespace nuboltz
