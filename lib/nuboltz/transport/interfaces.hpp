#pragma once

#include <nuboltz/mesh/level_links.hpp>
#include <nuboltz/transport/coefficients.hpp>

namespace nuboltz {

/// The faces at which two levels meet. The fine cell computes the coefficients and the flux, and
/// the coarse one takes them as its FacePart. So both see the same, and what leaves one enters the
/// other. Only these faces store a flux. All calls but the getters are collective.
class Interfaces {
 public:
  explicit Interfaces(const PhaseSpace& space);

  /// The faces of local cells that have a coarser cell beyond.
  [[nodiscard]] const std::vector<Face>& fine_faces() const { return links_.fine_faces(); }

  /// Brings the parts up to these frames.
  void set_background(const FrameHistory& frames);
  [[nodiscard]] std::span<const FacePart> parts_of(Index cell) const;

  /// Where the flux along the axis through one of fine_faces() goes, before share_fluxes().
  [[nodiscard]] double* fine_flux(Index number) { return &fine_fluxes_[number * bins_]; }
  void share_fluxes();
  [[nodiscard]] const double* flux(const FacePart& part) const {
    return &fluxes_[part.row * bins_];
  }

 private:
  const Mesh& mesh_;
  Index bins_;
  LevelLinks links_;
  std::vector<FacePart> parts_;
  std::vector<Index> first_parts_;  ///< Per local cell, and one more.
  AlignedValues fine_fluxes_, fluxes_;
};

}  // namespace nuboltz
