#pragma once

#include <functional>
#include <nuboltz/transport/accounts.hpp>
#include <nuboltz/transport/face_stencils.hpp>
#include <nuboltz/transport/reflected_flux.hpp>
#include <nuboltz/transport/sweep_plan.hpp>

namespace nuboltz {

/// The rates of some consecutive local cells, while they are in the cache.
struct RateBatch {
  Index first_cell;
  Index cells;
  double* rates;   ///< df/d(c t), as [cell][bin]. The sink may change them.
  double seconds;  ///< The wall time that they took, without any wait for other ranks.
};

using RateSink = std::function<void(const RateBatch&)>;

/// The most cells that a sink gets at a time.
Index cells_per_batch(const PhaseSpace& space);

/// The left-hand side of the Boltzmann equation: advection in space, angle and energy. In each bin
/// of a cell,
///   d(M f)/d(c t) = -sum_faces a f_face - sum_edges B f_edge - A Delta(eps^3 f_face)/w,
/// where M, a, B and A are the mass, outward flow, outward turning and heating of CellCoefficients,
/// and w is EnergyGrid::weight(). SpatialKernel gives the first term, and MomentumKernel the
/// others.
///
/// This is Offermans et al., eq. 64, without its source. The paper has no counterpart of
/// EnergyCorrection and MergedCells, which act on the result, nor of the bounds on f.
///
/// A forward Euler step shorter than longest_step() conserves particles and energy, keeps
/// 0 <= f <= 1, and leaves a constant f constant. Steps are lengths, c dt. All calls are
/// collective.
class Streaming {
 public:
  /// Starts flat, at rest and transparent. Throws InputError if the direction bins do not suit
  /// the mesh.
  Streaming(const PhaseSpace& space, const Scheme& scheme);

  /// Sets a stationary metric and velocity, given per local cell.
  void set_background(std::span<const Frame> frames) { set_background(frames, frames, 0); }

  /// Sets a background that changes during the next step, which must have this duration.
  void set_background(std::span<const Frame> start, std::span<const Frame> end, double duration);

  /// The c dt over which the background changes; 0 if it is stationary.
  [[nodiscard]] double duration() const { return duration_; }

  /// From now on, what enters through an inflow wall has this f of the cell at the wall.
  void hold_inflow(const double* f) { halo_.hold_inflow(f); }

  /// Sets the f of those cells to what enters.
  void copy_inflow(double* f) const { halo_.copy_inflow(f); }

  /// Takes the opacity that damps a flux, per length, as [local cell][group].
  void set_opacity(std::span<const double> opacity);

  /// The step in which the first bin anywhere would be emptied through its spatial faces.
  [[nodiscard]] double longest_step() const { return longest_step_; }

  /// Hands over (f after an Euler step - f)/step, once for each local cell. After that, streaming
  /// no longer reads that cell's part of the stage's initial f.
  void rate(const Stage& stage, const RateSink& sink);

  /// Stores that rate for all local cells, in an array like f.
  void rate(const Stage& stage, double* rate);

  /// Closes the step's accounts. Call it after the last stage of each time step.
  void finish_step() { accounts_.finish_step(); }

  /// Hands over the flux along the axis that a step from f would use, for each face in turn. It
  /// is per bin, and per unit of the energy bin's weight.
  void visit_fluxes(const double* f, double step, std::span<const Face> faces,
                    const std::function<void(const Face&, const double* flux)>& visit);

  [[nodiscard]] const CellCoefficients& coefficients(Index cell) const {
    return coefficients_[cell];
  }

  [[nodiscard]] const Accounts& accounts() const { return accounts_; }
  /// After a change to the accounts, set_background() must be called again.
  [[nodiscard]] Accounts& accounts() { return accounts_; }
  [[nodiscard]] const Clusters& clusters() const { return merged_.clusters(); }

  /// The mean number of momentum substeps per cell and stage so far.
  [[nodiscard]] double mean_substeps() const;

  /// This rank's counts so far: momentum substeps, and cells times stages.
  [[nodiscard]] std::array<double, 2>& substep_counts() { return substep_counts_; }

 private:
  /// The energy that leaves through all faces of a cell, and through those of its cluster.
  struct Outflows {
    PerSpecies of_cell{};
    PerSpecies of_cluster{};
  };

  [[nodiscard]] FaceSlot slot(Index number) {
    double* flux = &slots_[2 * number * slot_length_];
    return {flux, flux + slot_length_, &slot_jumps_[number * (space_.momentum.groups() + 1)]};
  }

  /// Adds the energy that leaves through a face, whose flux is in its slot. `seen` is that flux as
  /// the cell sees it.
  void pass_face(const Stage& stage, const Face& face, const Visit& visit, const double* seen,
                 Outflows& outflows);
  void prefetch_for(const Stage& stage, Index cell) const;
  void sweep(const Stage& stage, std::span<const Visit> visits, const RateSink& sink);
  Outflows cross_faces(const Stage& stage, const Visit& visit, double* outgoing);
  void stream_cell(const Stage& stage, const Visit& visit, double* rate);
  void stream_clusters(const Stage& stage, const RateSink& sink);
  void weight_second_stage(const Stage& stage, Index cell, double* rate);

  const PhaseSpace& space_;
  Scheme scheme_;
  CoefficientTable coefficients_;
  Halo halo_;
  MergedCells merged_;
  FaceStencils stencils_;
  SpatialKernel spatial_;
  ReflectedFlux reflected_;
  MomentumKernel momentum_;
  Accounts accounts_;
  double duration_ = 0;
  double longest_step_ = 0;

  SweepPlan plan_;
  Index slot_length_;
  AlignedValues slots_;
  std::vector<double> slot_jumps_;
  std::vector<PerSpecies> slot_energies_;

  // Per merged cell, in the order of Clusters::members(): the energy that it passes out of its
  // cluster, and its rate.
  std::vector<PerSpecies> member_outflows_;
  AlignedValues member_rates_;

  AlignedValues batch_;  ///< Rates for the sink.
  AlignedValues net_flux_;
  AlignedValues outgoing_flux_;
  std::array<AlignedValues, 2> masses_;  ///< Per direction: the mass and its relative growth.
  std::array<double, 2> substep_counts_{};
};

}  // namespace nuboltz
