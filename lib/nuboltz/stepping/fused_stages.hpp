#pragma once

#include <nuboltz/boltzmann/equation.hpp>
#include <nuboltz/petsc/handles.hpp>

namespace nuboltz {

/// Stage 1 or 2 of PD-ARS, in one pass over the cells from one vector to the other. On entry to the
/// second, `to` holds the f of the step's start.
void take_pdars_stage(Equation& equation, bool is_second, double path, Vec from, Vec to);

/// Lazy vectors for ARKIMEX with PD-ARS. Each of TS's vectors holds not f, but the weights of a sum
/// over a few fields: the stages, and their rates of streaming. So TS's copies and sums cost
/// nothing. Only when a stage is solved is its sum formed, cell by cell, as streaming gives the
/// rate.
class FusedStages {
 public:
  explicit FusedStages(Equation& equation);

  /// TS's solution, and a vector like it for its residuals.
  [[nodiscard]] Vec weights() const { return weights_; }
  [[nodiscard]] Vec residual() const { return residual_; }

  /// Makes TS's solution stand for this f.
  void begin_step(Vec f, double duration);

  /// Makes `rate` stand for the streaming of a stage, counted from 0.
  static void name_rate(Index stage, Vec rate);

  /// Solves stage 1 or 2, whose equation TS gives as derivative = shift (guess - sum), and makes
  /// the guess stand for the result. That of the second replaces f. Throws Error for a sum that is
  /// not that of PD-ARS.
  void solve(Index stage, Vec guess, Vec derivative, double shift);

 private:
  Equation& equation_;
  petsc::Vector weights_;
  petsc::Vector residual_;
  petsc::Vector middle_;  ///< The f of stage 1.
  Vec f_ = nullptr;
  double duration_ = 0;
};

}  // namespace nuboltz
