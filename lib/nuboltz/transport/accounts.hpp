#pragma once

#include <nuboltz/mesh/clusters.hpp>
#include <nuboltz/transport/energy_correction.hpp>
#include <nuboltz/transport/stage.hpp>

namespace nuboltz {

/// What streaming has carried out of a rank's cells so far, and what the metric has given them.
struct Flows {
  std::array<std::array<Amounts, 2>, 3> out_of_mesh{};  ///< [axis][side]
  std::array<Amounts, 2> out_of_energy_grid{};
  Amounts from_metric{};
};

/// What streaming has handed to the matter of a cell; see Accounts::given_to_matter().
struct MatterGain {
  Index cell;
  Amounts amounts;
};

/// Follows number, energy and momentum through the stages of streaming: it sums what leaves, and
/// corrects each cell's rate so that energy is conserved.
///
/// In a stage, call pass() for the faces of a cell and then close() for it. Then call
/// close_clusters().
class Accounts {
 public:
  Accounts(const PhaseSpace& space, const Scheme& scheme, const Clusters& clusters,
           const CoefficientTable& coefficients);

  /// The coefficients must be those of these frames.
  void set_background(const FrameHistory& frames);

  /// Takes note of the flux along the axis through a face of an own cell, and returns the energy
  /// in it if the correction needs that.
  PerSpecies pass(const Stage& stage, const Face& face, const double* flux);

  /// If not, pass() is needed only on walls.
  [[nodiscard]] bool needs_face_energies() const { return needs_face_energies_; }

  /// Hands to the matter the net flux that a cell's faces reflect, and returns the energy in it.
  PerSpecies pass_reflected(const Stage& stage, Index cell, const double* flux);

  /// The opacity is per length, as [own cell][group]. In opaque cells, what crosses an end of the
  /// energy grid goes to the matter.
  void set_opacity(std::span<const double> opacity);

  /// `outflow` is the net energy that leaves through the cell's faces, and `end_values` are those
  /// of MomentumKernel. `rate` is the cell's.
  void close(const Stage& stage, Index cell, const PerSpecies& outflow, const double* end_values,
             double* rate);

  /// The same for the rate that a merged cell has on its own. That only shapes its cluster, so
  /// nothing is booked.
  void correct_member(const Stage& stage, double own_step, Index cell, const PerSpecies& outflow,
                      const double* end_values, double* rate);

  /// Corrects the merged cells, which share what each cluster lacks. Their rates are in their
  /// order. Collective.
  void close_clusters(const Stage& stage, double* rate);

  /// After the last stage of a time step.
  void finish_step();

  /// Goes on from the flows() and carried() of an earlier run or mesh.
  void resume(const Flows& flows, std::vector<PerSpecies> carried) {
    flows_ = flows;
    carried_ = std::move(carried);
  }

  /// In the last time step: the momentum that fronts have reflected, and what has crossed the ends
  /// of the energy grid in opaque cells. A cell may occur several times.
  [[nodiscard]] const std::vector<MatterGain>& given_to_matter() const { return given_; }

  /// The part of all that so far which came through the top of the energy grid.
  [[nodiscard]] Amounts& returned_from_top() { return returned_from_top_; }
  [[nodiscard]] const Amounts& returned_from_top() const { return returned_from_top_; }

  [[nodiscard]] const Flows& flows() const { return flows_; }
  [[nodiscard]] const BudgetCoefficients& budget(Index cell) const { return budgets_[cell]; }

  /// Per own cell: the energy that it should have gained and could not. Later steps try again.
  [[nodiscard]] const std::vector<PerSpecies>& carried() const { return carried_; }

 private:
  [[nodiscard]] UncorrectedStep step_of(const Stage& stage, Index cell, double* rate) const;
  PerSpecies shortfall(const UncorrectedStep& step, const CellBudget& budget,
                       const PerSpecies& outflow);
  void pass_energy_ends(const Stage& stage, Index cell, const CellBudget& budget);
  void correct(const Stage& stage, Index cell, const PerSpecies& lacking, double* rate);

  const PhaseSpace& space_;
  const Clusters& clusters_;
  const CoefficientTable& coefficients_;
  bool corrects_;
  std::array<bool, 2> returns_at_end_;  ///< Per end of the energy grid.
  bool needs_face_energies_ = false;
  SharedRecords<BudgetCoefficients> budgets_;
  SharedRecords<Matrix4> wall_momenta_;  ///< In the order of Mesh::wall_faces().
  Tally tally_;
  BudgetTally budget_tally_;
  EnergyCorrection correction_;
  Flows flows_;
  Flows step_flows_;  ///< Kept apart until the step ends, to keep round-off small.
  Amounts returned_from_top_{};
  std::vector<MatterGain> given_;
  std::vector<MatterGain> step_given_;
  std::vector<double> end_opacity_;  ///< [own cell][end of the energy grid][species]
  std::vector<PerSpecies> carried_;
  std::vector<PerSpecies> next_carried_;
  std::vector<double> pools_;  ///< Per cluster: what each species lacks, then the volume.
};

}  // namespace nuboltz
