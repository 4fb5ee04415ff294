#pragma once

#include <nuboltz/boltzmann/equation.hpp>

namespace nuboltz {

/// Streaming whose limited slopes can be held at those of one field, the anchor a:
///   T_frozen(f) = T(a) + T_1(f) - T_1(a),
/// where T_1 is streaming without slopes. It is conservative and has the accuracy of T near the
/// anchor, but none of the limiters' kinks. All calls are collective.
class FrozenSlopes {
 public:
  /// Without the energy correction in T_1 an iteration converges sooner, and conserves energy only
  /// to first order in f - a.
  FrozenSlopes(Equation& equation, const Scheme& scheme, bool corrects_energy);

  /// Lets the slopes follow f again. The arguments are Stage::step, whole_step and initial.
  void thaw(double path, double whole_path = 0, const double* initial = nullptr);

  /// Makes this f the anchor of a later freeze().
  void remember(const double* f);
  [[nodiscard]] const AlignedValues& anchor() const { return anchor_; }
  void freeze();
  [[nodiscard]] bool is_frozen() const { return is_frozen_; }

  /// That of the term which depends on f.
  [[nodiscard]] const Scheme& scheme() const { return schemes_[is_frozen_ ? 1 : 0]; }

  /// Sets T(f), or T_frozen(f). It books nothing.
  void rate(const double* f, double* rate);

  /// Sets the same, and enters its flows over this light path in the equation's time step.
  void book(const double* f, double path, double* rate);

  /// Calls use(streaming, field, sign) for each term of the sum above.
  void for_each_term(const double* f,
                     const std::function<void(Streaming&, const double*, double)>& use);

 private:
  [[nodiscard]] Stage stage_of(const double* f, double weight) const {
    return {
        .f = f, .step = path_, .weight = weight, .initial = initial_, .whole_step = whole_path_};
  }

  Equation& equation_;
  std::array<Scheme, 2> schemes_;  ///< Those of T and T_1.
  double path_ = 0;
  double whole_path_ = 0;
  const double* initial_ = nullptr;
  bool is_frozen_ = false;
  std::optional<Streaming> plain_;
  AlignedValues anchor_;
  AlignedValues defect_;  ///< T(a) - T_1(a)
};

}  // namespace nuboltz
