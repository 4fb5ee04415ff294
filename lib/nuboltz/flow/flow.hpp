#pragma once

#include <nuboltz/flow/flow_equations.hpp>
#include <nuboltz/mesh/clusters.hpp>
#include <nuboltz/spacetime/exchange.hpp>

namespace nuboltz {

struct FlowSettings {
  bool gravitates = true;  ///< Whether the metric is solved for, or else kept.
  bool merges = true;      ///< Whether narrow cells at the origin, axis and poles move as clusters.
  double atmosphere_density = 0;  ///< Thinner cells are reset to this, at rest [g/cm^3].
  Index threads = 1;

  /// With neutrinos, a sphere has a round core, and clusters share one state. Motion within them,
  /// if it is only slowed, parts the trapped neutrinos from their matter, which is unstable.
  bool is_radiative = false;
};

/// Matter and its metric on any mesh, shared among the ranks as that is. Lengths and c t are in km.
/// The Fluid does the same in spherical symmetry, on faces that move.
///
/// Radiation is given as what each own cell holds or gains, or not at all. All calls are
/// collective. One that would take a cell outside the EOS throws an Error that names it, and
/// changes nothing.
class Flow {
 public:
  /// It has no matter until start(), or until state() has been filled. The EOS must outlive it.
  /// `km` is the mesh's unit of length.
  Flow(const Eos& eos, const Mesh& mesh, double km, const FlowSettings& settings);

  /// Solves for the metric of this matter, unless it is kept. In the conformal factor of a neutron
  /// star that fits them, the cells keep their masses; otherwise they keep their densities.
  void start(const std::vector<FlowCell>& cells, std::vector<CellMetric> metric);

  /// Lets the radiation gravitate too.
  void light(std::span<const Exchange> radiation);

  /// The longest stable step, c dt.
  [[nodiscard]] double longest_step() const;

  /// Advances matter and metric by Heun's method. The radiation only gravitates.
  void step(double length, std::span<const Exchange> radiation);

  /// Adds what collisions give, and burns the fuel that is too hot. The metric stays as it is.
  void deposit(std::span<const Exchange> gains);

  /// With `at_faces`, the velocity is that with which matter has passed the faces in the last step;
  /// see Fluid::frames().
  [[nodiscard]] std::vector<Frame> frames(bool at_faces) const;

  /// What all ranks' matter holds. The energy includes that of the radiation, and is the ADM mass
  /// unless the metric is kept.
  [[nodiscard]] FlowTotals totals(std::span<const Exchange> radiation);

  /// The angular momenta about z of all ranks' matter, and of their radiation.
  [[nodiscard]] std::array<double, 2> angular_momenta(std::span<const Exchange> radiation) const;

  /// Within it the matter does not depend on angle; 0 without a round core.
  [[nodiscard]] double core_radius() const;

  [[nodiscard]] const Eos& eos() const { return eos_; }
  [[nodiscard]] const MeasuredMesh& mesh() const { return mesh_; }
  [[nodiscard]] const FlowState& state() const { return state_; }
  [[nodiscard]] FlowState& state() { return state_; }
  [[nodiscard]] const FlowSettings& settings() const { return settings_; }
  [[nodiscard]] FlowSettings& settings() { return settings_; }

 private:
  /// A gain or a content of radiation, as conserved variables in the present metric.
  [[nodiscard]] FlowConserved conserved_in(Index cell, const Exchange& amount) const;
  [[nodiscard]] double stress_in(const FlowState& state, Index cell) const;
  [[nodiscard]] std::vector<MetricSource> sources_of(const FlowState& state,
                                                     std::span<const Exchange> radiation) const;

  /// Returns the net force that it has taken out; see remove_self_force().
  Vector3 find_rates(const FlowState& state, FlowRates& rates);
  void take_densities(const std::vector<FlowCell>& cells);
  void fill_atmosphere(FlowState& state, Index cell) const;

  /// Makes the cells agree with the conserved variables, after filling the atmosphere.
  void recover(FlowState& state) const;

  /// The same with the metric. The energy follows the conformal factor as in an adiabatic change.
  void settle(FlowState& state, std::span<const Exchange> radiation);

  const Eos& eos_;
  FlowSettings settings_;
  MeasuredMesh mesh_;
  Clusters clusters_;
  FlowEquations equations_;
  std::unique_ptr<Xcfc> gravity_;
  FlowState state_;

  // Of the last step.
  std::array<FlowRates, 2> rates_;
  std::array<FlowState, 2> stages_;
};

}  // namespace nuboltz
