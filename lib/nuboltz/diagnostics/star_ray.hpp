#pragma once

#include <nuboltz/mesh/rays.hpp>
#include <nuboltz/simulation/evolution.hpp>

namespace nuboltz {

/// A star along one of the Rays, as if each cell filled a whole shell. Radii are areal, and lengths
/// in the run's unit.
class StarRay {
 public:
  struct Shell {
    double radius;   ///< That of its middle.
    double stretch;  ///< The square of the conformal factor.
    double density;
    double mass;     ///< Of its baryons [g].
    double infall;   ///< [g/s]
    double heating;  ///< In the fluid's frame [erg/s].
  };
  struct Gain {
    double radius;
    double heating;
  };
  struct Star {
    double radius;
    double mass;
  };

  StarRay(const Rays::Ray& line, std::vector<Shell> shells)
      : line_(&line), shells_(std::move(shells)) {}

  [[nodiscard]] const Rays::Ray& line() const { return *line_; }

  /// Interpolates values that belong to the cells' outer faces.
  [[nodiscard]] double on_sphere(const std::vector<double>& values, double radius) const;
  [[nodiscard]] double infall(double radius) const;

  /// Where the optical depth of these opacities reaches 2/3; 0 if it never does.
  [[nodiscard]] double neutrinosphere(const std::vector<double>& opacities) const;

  /// The gain region reaches from the edge down to where the sum of the net heating is largest.
  [[nodiscard]] Gain gain(double edge) const;

  /// What is denser than star_density.
  [[nodiscard]] Star star() const;

 private:
  const Rays::Ray* line_;
  std::vector<Shell> shells_;
};

/// They refer to the lines. Collective.
std::vector<StarRay> star_rays(const Evolution& evolution, const Rays& lines);

}  // namespace nuboltz
