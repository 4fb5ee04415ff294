#pragma once

#include <memory>
#include <nuboltz/transport/streaming_worker.hpp>

namespace nuboltz {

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
/// Where the directions hold moments, it is the first two moments of that equation; see
/// MomentFaceKernel and MomentCellKernel. Their bounds are the closure's, and are counted.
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

  /// Sets a background that changes during the next step, which must have this duration. See
  /// FrameHistory::middle.
  void set_background(std::span<const Frame> start, std::span<const Frame> end, double duration,
                      std::span<const Frame> middle = {});

  /// The c dt over which the background changes; 0 if it is stationary.
  [[nodiscard]] double duration() const { return block_.duration; }

  /// From now on, what enters through an inflow wall has this f of the cell at the wall.
  void hold_inflow(const double* f) { block_.halo.hold_inflow(f); }

  /// Sets the f of those cells to what enters.
  void copy_inflow(double* f) const { block_.halo.copy_inflow(f); }

  /// Takes the opacity that damps a flux, per length, as [local cell][group].
  void set_opacity(std::span<const double> opacity);

  /// The step in which the first bin anywhere would be emptied through its spatial faces.
  [[nodiscard]] double longest_step() const { return longest_step_; }

  /// Hands over (f after an Euler step - f)/step, once for each local cell. After that, streaming
  /// no longer reads that cell's part of the stage's initial f.
  void rate(const Stage& stage, const RateSink& sink);

  /// The tasks among which that divides the cells.
  [[nodiscard]] Index tasks() const { return block_.plan.patches() + member_tasks(); }

  /// Stores that rate for all local cells, in an array like f.
  void rate(const Stage& stage, double* rate);

  /// Closes the step's accounts. Call it after the last stage of each time step.
  void finish_step() { block_.accounts.finish_step(std::exchange(sums_, {})); }

  /// What the stages of this time step have booked so far.
  [[nodiscard]] StreamingSums& sums() { return sums_; }

  /// Makes what another's stages have booked in this time step part of its own.
  void take_step_from(Streaming& other) {
    sums_.add(std::exchange(other.sums_, {}));
    block_.accounts.take_debts_from(other.block_.accounts);
  }

  /// Hands over the flux along the axis that a step from f would use, for each face in turn. It
  /// is per bin, and per unit of the energy bin's weight.
  void visit_fluxes(const double* f, double step, std::span<const Face> faces,
                    const std::function<void(const Face&, const double* flux)>& visit);

  [[nodiscard]] const CellCoefficients& coefficients(Index cell) const {
    return block_.coefficients[cell];
  }

  /// A local cell's mass at the end of the background's change.
  [[nodiscard]] Vector4 final_mass(Index cell) const {
    return coefficients(cell).mass_after(duration());
  }

  [[nodiscard]] const Accounts& accounts() const { return block_.accounts; }
  /// After a change to the accounts, set_background() must be called again.
  [[nodiscard]] Accounts& accounts() { return block_.accounts; }
  [[nodiscard]] const Clusters& clusters() const { return block_.merged.clusters(); }

  /// What relates a local cell's conserved moments to the others, at the background's end.
  [[nodiscard]] MomentFrame moment_frame(Index cell) const {
    return block_.moments.frame(cell, duration());
  }

  /// Brings an array like f to the nearest values that a field can have there.
  void confine(double* f) const;

  /// Moves f to the wanted values, as far as its bounds allow and each bin keeps this share.
  void approach(const double* wanted, double least_kept, double* f) const;

  /// Those of the moments from which this rank's booked stages have started.
  [[nodiscard]] Violations& violations() { return violations_; }

  /// The mean number of momentum substeps per cell and stage so far.
  [[nodiscard]] double mean_substeps() const;

  /// This rank's counts so far: momentum substeps, and cells times stages.
  [[nodiscard]] std::array<double, 2>& substep_counts() { return substep_counts_; }

 private:
  [[nodiscard]] bool is_plain() const;
  /// The stage whose f the faces see.
  Stage on_faces(const Stage& stage);
  [[nodiscard]] Index member_tasks() const;
  void sweep(const Stage& stage, Index first_patch, Index patches, const RateSink& sink);
  void cross_interfaces(const Stage& stage);
  void hand_over_members(const RateSink& sink);

  const PhaseSpace& space_;
  Scheme scheme_;
  StreamingBlock block_;
  std::vector<std::unique_ptr<StreamingWorker>> workers_;  ///< One for each thread.
  std::vector<StreamingSums> patch_sums_;                  ///< Those of one stage.
  StreamingSums sums_;
  double longest_step_ = 0;
  std::array<double, 2> substep_counts_{};
  Violations violations_;
};

}  // namespace nuboltz
