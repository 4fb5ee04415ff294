#pragma once

#include <nuboltz/mesh/clusters.hpp>
#include <nuboltz/transport/energy_correction.hpp>
#include <nuboltz/transport/stage.hpp>

namespace nuboltz {

/// The number, energy and momentum that have so far streamed out of the mesh and the energy grid
/// from a rank's cells, and those that the metric has given.
struct Flows {
  std::array<std::array<Amounts, 2>, 3> out_of_mesh{};  ///< Through the walls, as [axis][side].
  std::array<Amounts, 2> out_of_energy_grid{};
  Amounts from_metric{};
  Amounts into_excised{};
  double angular_momentum =
      0;  ///< About z, through all walls: that of all species, times a length.

  void add(const Flows& other);
};

/// What streaming has handed to the matter of a cell; see Accounts::given_to_matter().
struct MatterGain {
  Index cell;
  Amounts amounts;
};

/// What the stages of one time step have summed over some cells.
struct StreamingSums {
  Flows flows;
  Amounts returned_from_top{};
  std::vector<MatterGain> given;

  void add(const StreamingSums& other);
};

/// One worker's scratch for Accounts, and its sums.
struct AccountsWorkspace {
  AccountsWorkspace(const MomentumGrid& momentum, const Scheme& scheme);

  Tally tally;
  BudgetTally budget_tally;
  EnergyCorrection correction;
  StreamingSums sums;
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

  /// Recomputes each cell's budget(). The CoefficientTable must already be that of these frames.
  void set_background(const FrameHistory& frames);

  /// Records the flux along the axis through a face of a local cell, and returns the energy
  /// in it if the correction needs that.
  PerSpecies pass(const Stage& stage, const Face& face, const double* flux,
                  AccountsWorkspace& work) const;

  /// Books the flux along the axis through a face between an excised cell and another.
  void swallow(const Stage& stage, const Face& face, const double* flux,
               AccountsWorkspace& work) const;

  /// Books what a cell holds, and the energy that it carries, as it is being excised.
  void swallow_cell(Index cell, Amounts held);

  /// Whether any cell of the mesh is excised, or has been.
  [[nodiscard]] bool has_excision() const { return has_excision_; }

  /// Whether the correction needs the energy through every face. If not, only walls need pass().
  [[nodiscard]] bool needs_face_energies() const { return needs_face_energies_; }

  /// Hands to the matter the net flux that a cell's faces reflect, and returns the energy in it.
  PerSpecies pass_reflected(const Stage& stage, Index cell, const double* flux,
                            AccountsWorkspace& work) const;

  /// Takes the opacity per length, as [local cell][group]. In opaque cells, what crosses an end of
  /// the energy grid goes to the matter.
  void set_opacity(std::span<const double> opacity);

  /// Books a cell's budget, and corrects its `rate` for energy. `outflow` is the net energy that
  /// leaves through its faces. budget_of() gives the CellBudget, and is called only if needed.
  template <class Function>
  void close(const Stage& stage, Index cell, const PerSpecies& outflow, const Function& budget_of,
             double* rate, AccountsWorkspace& work) {
    if (is_corrected(cell) || budgets_[cell].shifts_energy || budgets_[cell].has_forces) {
      close_with(stage, cell, outflow, budget_of(), rate, work);
    }
  }

  /// Corrects, like close(), the rate that a merged cell has on its own. That rate only sets the
  /// differences within its cluster, so nothing is booked.
  template <class Function>
  void correct_member(const Stage& stage, double own_step, Index cell, const PerSpecies& outflow,
                      const Function& budget_of, double* rate, AccountsWorkspace& work) const {
    if (needs_face_energies_ && budgets_[cell].shifts_energy) {
      UncorrectedStep step = step_of(stage, cell, rate);
      step.step = own_step;
      work.correction.add(step, shortfall(step, budget_of(), outflow, work.correction));
    }
  }

  /// Corrects the merged cells, which share the energy that their cluster lacks. `rate` is in the
  /// order of Clusters::members(). All ranks must call it.
  void close_clusters(const Stage& stage, double* rate, AccountsWorkspace& work);

  /// Adds a time step's sums to the totals, after its last stage.
  void finish_step(StreamingSums sums);

  /// Per local cell: the energy left unpaid so far in this time step.
  [[nodiscard]] std::vector<PerSpecies>& debts() { return next_carried_; }

  /// Adds `weight` times the energy in the amounts to a cell's debts.
  void owe(Index cell, double weight, const Amounts& amounts) {
    for (Index species = 0; species < space_.momentum.species; ++species) {
      next_carried_[cell][species] += weight * amounts[species][energy_entry];
    }
  }

  /// Takes over the energy that another has left unpaid in this time step.
  void take_debts_from(Accounts& other);

  /// Goes on from the flows() and carried() of an earlier run or mesh.
  void resume(const Flows& flows, std::vector<PerSpecies> carried) {
    flows_ = flows;
    carried_ = std::move(carried);
  }

  /// What the matter gained in the last time step: the momentum that fronts have reflected, and
  /// what has crossed the ends of the energy grid in opaque cells. A cell may occur several times.
  [[nodiscard]] const std::vector<MatterGain>& given_to_matter() const { return given_; }

  /// The sum so far of what the matter has gained through the top of the energy grid.
  [[nodiscard]] Amounts& returned_from_top() { return returned_from_top_; }
  [[nodiscard]] const Amounts& returned_from_top() const { return returned_from_top_; }

  [[nodiscard]] const Flows& flows() const { return flows_; }
  [[nodiscard]] const BudgetCoefficients& budget(Index cell) const { return budgets_[cell]; }

  /// Per local cell: the energy that it should have gained and could not. Later steps try again.
  [[nodiscard]] const std::vector<PerSpecies>& carried() const { return carried_; }

 private:
  [[nodiscard]] bool is_corrected(Index cell) const {
    return needs_face_energies_ &&
           (budgets_[cell].shifts_energy || clusters_.of(cell) != Clusters::none ||
            carried_[cell] != PerSpecies{});
  }
  void close_with(const Stage& stage, Index cell, const PerSpecies& outflow,
                  const CellBudget& budget, double* rate, AccountsWorkspace& work);
  [[nodiscard]] UncorrectedStep step_of(const Stage& stage, Index cell, double* rate) const;
  PerSpecies shortfall(const UncorrectedStep& step, const CellBudget& budget,
                       const PerSpecies& outflow, EnergyCorrection& correction) const;
  void pass_energy_ends(const Stage& stage, Index cell, const CellBudget& budget,
                        StreamingSums& sums) const;
  void correct(const Stage& stage, Index cell, const PerSpecies& lacking, double* rate,
               EnergyCorrection& correction);

  const PhaseSpace& space_;
  const Clusters& clusters_;
  const CoefficientTable& coefficients_;
  bool corrects_;
  /// Per end of the energy grid: whether what crosses it can go to the matter.
  std::array<bool, 2> returns_at_end_;
  bool needs_face_energies_ = false;
  SharedRecords<BudgetCoefficients> budgets_;
  SharedRecords<Matrix4> wall_momenta_;  ///< Tetrad::momenta() on each of Mesh::wall_faces().
  std::vector<Vector3> wall_rotations_;  ///< Likewise rotation_at().
  /// The same on each face that swallow() books.
  std::map<Face, Matrix4> excision_momenta_;
  bool has_excision_ = false;
  Flows flows_;
  Amounts returned_from_top_{};
  std::vector<MatterGain> given_;
  std::vector<double> end_opacity_;  ///< [local cell][end of the energy grid][species]
  std::vector<PerSpecies> carried_;
  std::vector<PerSpecies> next_carried_;
  /// Per cluster: the energy that each species lacks, then the volume.
  std::vector<double> pools_;
};

}  // namespace nuboltz
