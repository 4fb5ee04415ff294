#pragma once

#include <nuboltz/stars/tov_star.hpp>
#include <nuboltz/xcfc/xcfc.hpp>

namespace nuboltz {

/// A star in rigid rotation, with the metric of Xcfc. Its matter has enthalpy * lapse/W = constant.
/// That is iterated at a fixed central density and shape (Komatsu, Eriguchi & Hachisu 1989), on a
/// mesh of its own. It does not communicate. Lengths are isotropic and in km.
class RotatingStar {
 public:
  /// The star at rest gives the centre, and the matter at each enthalpy. The ratio is that of the
  /// polar radius to the equatorial one. Throws InputError if there is no such star.
  RotatingStar(const Eos& eos, TovStar at_rest, double axis_ratio);

  /// At a distance from the axis and a height. The vectors have only their third component, along
  /// phi. Outside the star there is no matter, and the velocity is 0.
  struct Point {
    Frame frame;
    std::optional<EosPoint> matter;
  };
  [[nodiscard]] Point at(double distance, double height) const;

  [[nodiscard]] const TovStar& at_rest() const { return at_rest_; }

  // With G = c = 1.
  double radius = 0;  ///< That of the equator.
  double angular_velocity = 0;
  double mass = 0;  ///< The ADM mass.
  double baryon_mass = 0;
  double angular_momentum = 0;

 private:
  /// The logarithms of lapse and conformal factor, and beta^phi times the radius.
  [[nodiscard]] Vector3 potentials_at(double distance, double height) const;
  [[nodiscard]] Point point_with(const Vector3& potentials, double distance, double height) const;

  /// Scales the potentials to the radius, and finds the rotation, that give the star its shape.
  void fit_shape();
  void solve_metric(const Eos& eos, const MeasuredMesh& mesh, Xcfc& gravity);

  TovStar at_rest_;
  double axis_ratio_;
  std::vector<double> log_lapses_;  ///< Those of the star at rest.
  double surface_potential_ = 0;    ///< ln(lapse/W) on the surface.

  // On the cells of one quadrant, with lengths in units of the radius.
  std::vector<double> square_radii_, square_cosines_;
  std::vector<Vector3> potentials_;
};

}  // namespace nuboltz
