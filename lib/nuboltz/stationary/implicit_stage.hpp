#pragma once

#include <nuboltz/iteration/anderson_snes.hpp>
#include <nuboltz/stationary/correction_map.hpp>
#include <nuboltz/stationary/frozen_slopes.hpp>

namespace nuboltz {

/// Solves f = z + h [T(f) + C(f)] on the whole mesh, with the matter if that responds.
///
/// On a changing background that is (M/M_end) f = z + h [T(f) + (M'/M_end) f + C(f)], for the mass
/// M at the stage's time and its rate M'. So z counts particles, in units of the step's final mass.
///
/// No iteration meets that equation exactly. So the stage also gives an increment, h T + Q, whose
/// flows it books: Q is h C, mended where that is a small difference of large terms. z plus the
/// increment conserves to round-off, and differs from f by what the iteration has left. All calls
/// are collective.
class ImplicitStageSolver {
 public:
  /// Light paths, c dt.
  struct Paths {
    double stage;    ///< h
    double step;     ///< That of the whole time step.
    double limits;   ///< That of the explicit step whose limits on the fluxes apply.
    double elapsed;  ///< From the start of the time step to the end of the stage.
  };

  struct Outcome {
    Index iterations = 0;
    double residual = 0;
    bool has_frozen = false;
  };

  /// Keeps references to the equation, and to the matter and the mixing, which may be null.
  ImplicitStageSolver(Equation& equation, const Scheme& scheme, ImplicitMatter* matter,
                      FlavourMixing* mixing);
  ImplicitStageSolver(const ImplicitStageSolver&) = delete;
  ImplicitStageSolver& operator=(const ImplicitStageSolver&) = delete;
  ~ImplicitStageSolver() = default;

  /// The guess before a solve, and the solution after it.
  [[nodiscard]] Vec f() const { return f_; }

  /// Iterates until the residual is below the tolerance, or stalls with FrozenSlopes. `start` is z,
  /// and `initial` is Stage::initial.
  Outcome solve(const Paths& paths, const double* start, const double* initial, double tolerance);

  /// Multiplies an array like f by the mass at this c t of the step, over the final one.
  void count_in_final_mass(double elapsed, double* values) const;

  /// The same for a field. Conserved moments also go from the final tilt to that of this c t.
  void count_field(double elapsed, double* f) const;

  /// Brings conserved moments from the tilt of the step's start to the final one. What that misses
  /// goes to the backlog, which counts in the final mass.
  void tilt_to_end(double* f, double* backlog) const;

  /// Adds `weight` times the last solve's increment to its z, and books as much of its flows.
  void add_increment(double weight, double* start);

  /// How much of an error in f, and in the matter's unknowns, would outlast a stage, relative to
  /// each cell's spectrum. It overwrites the first.
  [[nodiscard]] double lasting_size(double* error, std::span<const double> matter_error);

 private:
  enum class Verdict { go_on, linearise, freeze, done };

  /// Judges an iterate by its residual.
  Verdict judge(double residual);
  /// Per direction: a cell's mass at this c t of the step, over the final one.
  [[nodiscard]] std::vector<double> mass_shares(Index cell, double elapsed) const;
  /// Adds `factor` times what count_field() adds to count_in_final_mass(), for one cell.
  void add_tilting(Index cell, double elapsed, double factor, const double* f, double* sum) const;
  void subtract_growth(const double* f, double* rate) const;
  /// Brings a cell's rates to the unknowns of its matter, if that responds.
  [[nodiscard]] std::function<void(Index)> matter_mover() const;
  void set_residual_rate(const double* f, double* rate);

  /// Turns a cell's collision term into Q/h. `lacking` is what f lacks to solve the stage, over h.
  void mend_collisions(Index cell, const double* f, const double* lacking, double* rate);

  /// Where a group's moments lack more than a little, the rest goes to its species' fullest group.
  /// It needs the energy correction, which makes up for that.
  void spare_faint_groups(Index cell, double weight, const double* f, double* lacking);

  Equation& equation_;
  ImplicitMatter* matter_;
  std::unique_ptr<ContinuousMixing> mixing_;
  petsc::Vector f_;
  FrozenSlopes slopes_;
  CorrectionMap map_;
  AndersonSnes snes_;
  Paths paths_{};
  const double* start_ = nullptr;
  double tolerance_ = 0;
  std::vector<double> least_so_far_;  ///< Per iteration of this round: the least residual.
  Outcome outcome_;
};

}  // namespace nuboltz
