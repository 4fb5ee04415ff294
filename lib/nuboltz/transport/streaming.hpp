#pragma once

#include <functional>
#include <nuboltz/transport/halo.hpp>
#include <nuboltz/transport/momentum_kernel.hpp>
#include <nuboltz/transport/radial_steps.hpp>
#include <nuboltz/transport/spatial_kernel.hpp>

namespace nuboltz {

/// The left-hand side of the Boltzmann equation: advection in space, angle and energy.
///
/// A forward Euler step shorter than longest_step() conserves particles, keeps 0 <= f <= 1, and
/// leaves a constant f constant. Steps are light paths, c dt. All calls are collective.
class Streaming {
 public:
  /// Starts flat, at rest and transparent. Throws InputError if the direction bins do not suit
  /// the mesh.
  Streaming(const PhaseSpace& space, const Scheme& scheme);

  /// A stationary background, per own cell.
  void set_background(std::span<const Frame> frames) { set_background(frames, frames, 0); }

  /// A background that changes during the next step, which must have this duration.
  void set_background(std::span<const Frame> start, std::span<const Frame> end, double duration);

  /// From now on, what enters through an inflow wall has this f of the cell at the wall.
  void hold_inflow(const double* f) { halo_.hold_inflow(f); }

  /// The opacity that damps a flux, per length, as [own cell][group].
  void set_opacity(std::span<const double> opacity);

  /// The step in which the first bin anywhere would be emptied through its spatial faces.
  [[nodiscard]] double longest_step() const { return longest_step_; }

  /// Sets rate = (f after an Euler step - f)/step.
  void rate(const double* f, double step, double* rate) { sweep(f, step, nullptr, rate); }

  /// The same for the second stage of Heun's method, which began at `initial`. On a changing
  /// background it is weighted so that the mean of the two stages conserves particles.
  void second_rate(const double* initial, const double* f, double step, double* rate) {
    sweep(f, step, initial, rate);
  }

  /// A face of an own cell.
  struct Face {
    Index cell;
    Index axis;
    Index side;
  };

  /// Hands over the flux along the axis that a step from f would use, for each face in turn. It
  /// is per bin, and per unit of the energy bin's weight.
  void visit_fluxes(const double* f, double step, std::span<const Face> faces,
                    const std::function<void(const Face&, const double* flux)>& visit);

  [[nodiscard]] const CellCoefficients& coefficients(Index cell) const {
    return coefficients_[cell];
  }

  /// The mean number of momentum substeps per cell and stage so far.
  [[nodiscard]] double mean_substeps() const;

 private:
  void plan_flux_slots();
  void set_drain_times(double duration);
  [[nodiscard]] FaceStencil stencil(const double* f, double step, const Face& face) const;
  void sweep(const double* f, double step, const double* initial, double* rate);
  void prepare_faces(const double* f);
  void weight_second_stage(Index cell, const double* initial, const double* f, double step,
                           double* rate) const;

  const PhaseSpace& space_;
  Scheme scheme_;
  Halo halo_;
  RadialSteps radial_steps_;
  SpatialKernel spatial_;
  MomentumKernel momentum_;

  /// Per axis and face of the whole mesh: the weights of the cells below and above.
  std::array<std::vector<std::array<FaceWeights, 2>>, 3> weights_;
  std::vector<CellCoefficients> coefficients_;
  std::vector<double> drain_time_;    ///< [cell or ghost][direction]
  std::vector<double> root_opacity_;  ///< [cell or ghost][group]
  double longest_step_ = 0;

  /// Each line of cells hands the flux through its last face on in one slot.
  std::vector<std::array<Index, 3>> slot_of_;
  std::vector<double> slots_;
  std::vector<double> net_flux_;
  std::vector<double> outgoing_flux_;

  double substeps_ = 0;
  double cell_stages_ = 0;
};

}  // namespace nuboltz
