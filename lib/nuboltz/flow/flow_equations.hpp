#pragma once

#include <nuboltz/flow/flow_line.hpp>
#include <nuboltz/mesh/level_links.hpp>

namespace nuboltz {

/// The derivatives of a rank's conserved variables by c t.
struct FlowRates {
  /// The energy lacks the work of a changing metric, -2 stress d ln(conformal_factor)/dt.
  std::vector<FlowConserved> cells;

  /// Along each axis of the mesh: the mean of the velocities with which matter passes a cell's
  /// faces.
  std::vector<Vector3> velocities;

  FlowTotals outflow;          ///< Through the open walls.
  double ejected_energy = 0;   ///< The unbound part of that.
  Vector3 momentum_outflow{};  ///< Along x, y and z.
};

/// The relativistic Euler equations on a given conformally flat metric, direction by direction. It
/// is the scheme of Hydrodynamics, for the covariant momenta of the mesh's coordinates. All of
/// their sources are in the pressure of balance, so the angular momentum of axisymmetry has none.
///
/// Where two levels meet, the fine faces own the flux.
class FlowEquations {
 public:
  /// Keeps references to both. Collective.
  FlowEquations(const MeasuredMesh& mesh, const Eos& eos);

  /// Those of a state whose cells agree with its conserved variables. Collective.
  void find_rates(const FlowState& state, FlowRates& rates);

 private:
  void sweep(Index axis, const FlowState& state, FlowRates& rates);
  void cross_face(Index axis, Index face, const FlowState& state, FlowRates& rates);
  void receive(const Face& face, const FlowThroughFace& flow, double force_factor,
               const FlowState& state, FlowRates& rates) const;
  void book_outflow(const Face& face, const FlowThroughFace& flow, double force_factor,
                    const FlowState& state, FlowRates& rates) const;

  const MeasuredMesh& mesh_;
  const Eos& eos_;
  LevelLinks links_;
  std::vector<std::vector<Parabola>> parabolas_;   ///< [level and axis][position + 1]
  std::array<std::vector<Index>, 3> first_cells_;  ///< Those of the lines along each axis.

  // Scratch.
  FlowLine line_;
  std::vector<FlowSample> samples_;
  std::vector<Flattening> flattening_;
  std::vector<FlowThroughFace> fine_flows_, part_flows_;
  std::map<Face, double> coarse_factors_;  ///< FlowLine::force_factor() of the faces with parts.
};

}  // namespace nuboltz
