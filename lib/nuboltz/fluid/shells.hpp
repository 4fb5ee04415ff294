#pragma once

#include <cmath>
#include <nuboltz/support/constants.hpp>
#include <nuboltz/support/faces.hpp>
#include <nuboltz/support/gauss_rule.hpp>

namespace nuboltz {

/// The flat geometry of a row of spherical shells around r = 0, or of slabs of unit area [km].
struct Shells {
  /// Throws InputError unless there are at least 4 cells, and shells start at r = 0.
  explicit Shells(Faces cell_faces, bool planar = false);

  [[nodiscard]] Index cells() const { return cell_count(faces); }
  [[nodiscard]] double width(Index cell) const { return faces[cell + 1] - faces[cell]; }
  [[nodiscard]] double area(double radius) const {
    return is_planar ? 1 : 4 * constants::pi * radius * radius;
  }

  /// The mean radius of a shell's momentum, if the velocity grows as r.
  [[nodiscard]] double lever(Index cell) const {
    return is_planar ? centroids[cell] : mean_squares[cell] / centroids[cell];
  }

  /// The integral of a function of r over the volume between two radii; exact for a cubic.
  template <class Function>
  [[nodiscard]] double integral(double lower, double upper, const Function& function) const {
    return gauss_integral(lower, upper,
                          [&](double radius) { return area(radius) * function(radius); });
  }

  [[nodiscard]] double volume(double lower, double upper) const {
    return integral(lower, upper, [](double) { return 1.0; });
  }

  template <class Function>
  [[nodiscard]] double mean(double lower, double upper, const Function& function) const {
    return integral(lower, upper, function) / volume(lower, upper);
  }

  Faces faces;
  bool is_planar;
  std::vector<double> volumes;
  std::vector<double> centroids;     ///< The mean of r over each volume.
  std::vector<double> mean_squares;  ///< The mean of r^2.
};

}  // namespace nuboltz
