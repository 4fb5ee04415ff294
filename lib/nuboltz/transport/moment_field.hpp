#pragma once

#include <nuboltz/momentum/moment_recovery.hpp>
#include <nuboltz/transport/coefficients.hpp>
#include <nuboltz/transport/stage.hpp>

namespace nuboltz {

/// The primitive moments of a block's cells in one stage; see closure.hpp. It stays empty for
/// direction bins.
class MomentField {
 public:
  /// Keeps references to both.
  MomentField(const PhaseSpace& space, const CoefficientTable& coefficients)
      : space_(space), coefficients_(coefficients) {}

  /// That of a local cell, at `path` = c t into the step.
  [[nodiscard]] MomentFrame frame(Index cell, double path) const {
    return space_.moment_frame(cell, tilt_of(coefficients_[cell].mass_after(path)));
  }

  /// Recovers them from the stage's f. The result is the stage with them in its place.
  Stage recover(const Stage& stage);

  [[nodiscard]] const double* primitive() const { return primitive_.data(); }

  /// Whether any flux of a local cell is beyond its bound.
  [[nodiscard]] bool needs_mending(Index cell) const { return found_[cell].largest > 0; }

  /// Those of the last recover().
  [[nodiscard]] Violations found() const;

  /// Brings conserved moments of all local cells within the closure's bounds, on the background of
  /// this c t.
  void confine(double path, double* conserved) const;

  /// See Streaming::approach().
  void approach(double path, const double* wanted, double least_kept, double* conserved) const;

 private:
  const PhaseSpace& space_;
  const CoefficientTable& coefficients_;
  AlignedValues primitive_;
  std::vector<Violations> found_;
};

}  // namespace nuboltz
