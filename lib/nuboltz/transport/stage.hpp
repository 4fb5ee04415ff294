#pragma once

namespace nuboltz {

/// One evaluation of streaming within a time step.
struct Stage {
  const double* f;
  double step;    ///< c dt
  double weight;  ///< The weight of its rate in the time step; a step's weights add up to 1.

  /// The f at the start of the time step, in the second stage of PD-ARS; else null. On a
  /// changing background that stage is weighted so that the mean of the two conserves. Implicit
  /// stages give it too, if the background changes.
  const double* initial = nullptr;

  /// If set, an array like f for the stage's explicit sum; see RateBatch::is_summed. It may be the
  /// initial f.
  double* destination = nullptr;

  /// The c dt of an implicit time step, for which `step` only sets the limits on the fluxes; else
  /// 0.
  double whole_step = 0;

  bool is_bounded = false;  ///< A promise that f lies in [0, 1], up to round-off.

  [[nodiscard]] bool is_second() const { return initial != nullptr && whole_step == 0; }

  /// c times the time since the start of the background. The Euler step of an implicit stage ends
  /// with the time step, so that all its rates refer to the final mass.
  [[nodiscard]] double start() const {
    return whole_step > 0 ? whole_step - step : (is_second() ? step : 0);
  }
};

}  // namespace nuboltz
