#pragma once

#include <functional>
#include <nuboltz/transport/accounts.hpp>
#include <nuboltz/transport/face_stencils.hpp>

namespace nuboltz {

/// The left-hand side of the Boltzmann equation: advection in space, angle and energy.
///
/// A forward Euler step shorter than longest_step() conserves particles and energy, keeps
/// 0 <= f <= 1, and leaves a constant f constant. Steps are light paths, c dt. All calls are
/// collective.
class Streaming {
 public:
  /// Starts flat, at rest and transparent. Throws InputError if the direction bins do not suit
  /// the mesh.
  Streaming(const PhaseSpace& space, const Scheme& scheme);

  /// A stationary background, per own cell.
  void set_background(std::span<const Frame> frames) { set_background(frames, frames, 0); }

  /// A background that changes during the next step, which must have this duration.
  void set_background(std::span<const Frame> start, std::span<const Frame> end, double duration);

  /// That of the background; 0 if it is stationary.
  [[nodiscard]] double duration() const { return duration_; }

  /// From now on, what enters through an inflow wall has this f of the cell at the wall.
  void hold_inflow(const double* f) { halo_.hold_inflow(f); }

  /// The opacity that damps a flux, per length, as [own cell][group].
  void set_opacity(std::span<const double> opacity) { stencils_.set_opacity(opacity); }

  /// The step in which the first bin anywhere would be emptied through its spatial faces.
  [[nodiscard]] double longest_step() const { return longest_step_; }

  /// Sets rate = (f after an Euler step - f)/step.
  void rate(const Stage& stage, double* rate);

  /// Call it after the last stage of each time step.
  void finish_step() { accounts_.finish_step(); }

  /// Hands over the flux along the axis that a step from f would use, for each face in turn. It
  /// is per bin, and per unit of the energy bin's weight.
  void visit_fluxes(const double* f, double step, std::span<const Face> faces,
                    const std::function<void(const Face&, const double* flux)>& visit);

  [[nodiscard]] const CellCoefficients& coefficients(Index cell) const {
    return coefficients_[cell];
  }

  [[nodiscard]] const Accounts& accounts() const { return accounts_; }
  /// A background must be set after any change to them.
  [[nodiscard]] Accounts& accounts() { return accounts_; }
  [[nodiscard]] const Clusters& clusters() const { return merged_.clusters(); }

  /// The mean number of momentum substeps per cell and stage so far.
  [[nodiscard]] double mean_substeps() const;

 private:
  /// The energy that leaves through all faces of a cell, and through those of its cluster.
  struct Outflows {
    PerSpecies of_cell{};
    PerSpecies of_cluster{};
  };

  void plan_flux_slots();
  [[nodiscard]] double* flux_slot(const Face& face) {
    return &slots_[slot_of_[face.cell][face.axis] * space_.bins_per_cell()];
  }
  /// Whether no own cell has left the flux through a lower face in its slot.
  [[nodiscard]] bool is_line_start(const Face& face) const {
    return space_.mesh.neighbour(face.cell, face.axis, lower_side) > face.cell;
  }

  /// Adds the energy that leaves through a face, whose flux is in its slot.
  void pass_face(const Stage& stage, const Face& face, Outflows& outflows);
  void stream_cell(const Stage& stage, Index cell, double* rate);
  void stream_clusters(const Stage& stage, double* rate);
  void weight_second_stage(const Stage& stage, Index cell, double* rate) const;

  const PhaseSpace& space_;
  Scheme scheme_;
  std::vector<CellCoefficients> coefficients_;
  Halo halo_;
  MergedCells merged_;
  FaceStencils stencils_;
  SpatialKernel spatial_;
  MomentumKernel momentum_;
  Accounts accounts_;
  double duration_ = 0;
  double longest_step_ = 0;

  /// Each line of cells hands the flux through its last face on in one slot.
  std::vector<std::array<Index, 3>> slot_of_;
  std::vector<double> slots_;
  std::vector<PerSpecies> slot_energies_;
  std::vector<PerSpecies> member_outflows_;  ///< In the order of Clusters::members().
  std::vector<double> net_flux_;
  std::vector<double> outgoing_flux_;

  double substeps_ = 0;
  double cell_stages_ = 0;
};

}  // namespace nuboltz
