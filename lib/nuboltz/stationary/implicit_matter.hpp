#pragma once

#include <nuboltz/boltzmann/equation.hpp>

namespace nuboltz {

/// The temperature and Ye of a rank's cells, as unknowns of an implicit stage over the whole mesh.
/// For x = (ln T, Ye), each cell has two equations, for energy and for leptons:
///   N (held(x) - start)/h + sum_groups w V C(f, x) = 0.
/// N is the cell's baryons, h the stage's light path, w the exchange_weights(), V the
/// four_volume(), and C the mean collision term.
///
/// Matter that moves has a Passage. Without collisions its ln T, Ye and ln density would go
/// straight from its start to its end, less what it was supplied with; `start` includes that. Its
/// departure d from that way flows with it, which adds N inflow (d - d_upstream) on the left. A
/// long step spans many passages of matter through a cell.
///
/// The unknown Ye may pass an end of the EOS, beyond which the rates go on as they began. settle()
/// then hands the excess of leptons back to the radiation.
class ImplicitMatter {
 public:
  /// The derivatives by x in one cell.
  struct Response {
    MatterSlopes held;                   ///< Of N held/h.
    std::array<MatterPair, 2> upstream;  ///< By side: the diagonal of the same for a neighbour's x.
    std::array<std::vector<double>, 2> rates;  ///< Of V C, as [unknown][group].
  };

  /// Keeps references to both.
  ImplicitMatter(Equation& equation, Environment& environment);

  /// Starts from the environment's matter, which end_step() puts back.
  void begin_step();
  void end_step();

  /// Makes the end of the last stage the start of the step's next part.
  void end_part();

  /// Moves the unknowns as the passage does in this share of the step.
  void follow_passage(double share);

  /// The stage ends at the share `elapsed` of the step. It starts from the step's matter, plus
  /// `reach` times the gain of the last stage.
  void begin_stage(double path, double elapsed, double reach);

  /// The unknowns, as [cell][2]. confine() brings them within the EOS, and move() also brings a
  /// cell's rates to them.
  [[nodiscard]] std::vector<double>& unknowns() { return unknowns_; }
  void confine();
  void move(Index cell);

  /// Computes the rates for the present unknowns. Around them, move() then takes the logarithm of
  /// the absorption as linear in x: it is what restores the Ye of irradiated matter. Collective.
  void update_rates();

  /// Finds what the flow brings to each cell, at the present unknowns. Collective.
  void follow_flow();

  /// Sets a cell's residuals(), which are minus the left side above, from its df/d(c t) by
  /// collisions.
  void take_collisions(Index cell, const double* rate);
  /// Sets them to those of a start that is off by this much in the unknowns.
  void take_error(std::span<const double> error);
  [[nodiscard]] const std::vector<MatterPair>& residuals() const { return residuals_; }

  /// `f` is the cell's mean over directions.
  [[nodiscard]] Response response(Index cell, const double* f) const;
  [[nodiscard]] const std::array<std::vector<double>, 2>& weights() const { return weights_; }

  /// Mends a cell's rate by one step of Newton's method in x, so that what it takes from the matter
  /// suits the matter's state. It then counts as the stage's gain.
  void settle(Index cell, const double* f, double* rate);

  /// How much a cell's error in time counts. Far outside a star that moves, the radiation only
  /// passes through, and nothing depends on it.
  [[nodiscard]] double error_weight(Index cell) const {
    constexpr double thin_density = 1e7;  // [g/cm^3]
    return environment_.passage() ? std::min(densities_[cell] / thin_density, 1.0) : 1;
  }

  /// The own cells whose Ye is held at an end of the EOS.
  [[nodiscard]] Index saturated_cells() const;

 private:
  [[nodiscard]] EosPoint point_at(Index cell, const MatterPair& unknowns) const;
  [[nodiscard]] double potential_at(const EosPoint& point, double second_unknown) const;
  /// A step of this size for a derivative, which stays within the EOS.
  [[nodiscard]] double nudge_at(const MatterPair& unknowns, Index unknown, double size) const;
  /// How far the passage moves the unknowns of a cell.
  [[nodiscard]] MatterPair travel(Index cell) const;
  void find_slopes(const std::vector<Index>& cells);
  [[nodiscard]] MatterPair taken_by(Index cell, const double* rate) const;
  [[nodiscard]] double baryons_per_path(Index cell) const;
  /// The share of a cell's matter that enters through one side in a stage.
  [[nodiscard]] double inflow(Index cell, Index side) const;

  Equation& equation_;
  Environment& environment_;
  const Eos& eos_;
  EosRanges ranges_;
  DetailedBalance balance_;
  std::array<std::vector<double>, 2> weights_;
  double path_ = 0;
  double elapsed_ = 0;

  Matter initial_;
  std::array<std::vector<EosPoint>, 2>
      ends_;                       ///< The matter at the start and the end of the passage.
  std::vector<double> densities_;  ///< Those of the stage.
  std::vector<double> coldest_;    ///< The least ln T that the step's rates may take.
  std::vector<double> unknowns_;

  /// A cell's absorption at the last update_rates(), and the derivatives of its logarithm.
  struct Absorption {
    MatterPair origin;
    std::vector<double> opacity;
    std::array<std::vector<double>, 2> slopes;
    MatterPair slopes_origin;
  };
  std::vector<Absorption> absorption_;
  // Per cell. Amounts are per baryon.
  std::vector<MatterPair> supplied_;
  std::vector<MatterPair> earlier_gains_;  ///< Those of the step's finished parts.
  std::vector<MatterPair> unaided_;   ///< What the stage would end with if the step gained nothing.
  std::vector<MatterPair> advected_;  ///< What the flow adds in the stage.
  std::vector<MatterPair> gains_, start_, held_, residuals_;
};

}  // namespace nuboltz
