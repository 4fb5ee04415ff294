#include <algorithm>
#include <cmath>
#include <nuboltz/support/faces.hpp>

namespace nuboltz {
namespace {

/// 1 + q + ... + q^(terms - 1) for q = exp(growth), accurate near q = 1.
double geometric_sum(double growth, Index terms) {
  const auto count = static_cast<double>(terms);
  return growth == 0 ? count : std::expm1(count * growth) / std::expm1(growth);
}

}  // namespace

Faces uniform_faces(double lower, double upper, Index cells) {
  Faces faces(cells + 1);
  for (Index face = 0; face <= cells; ++face) {
    faces[face] = std::lerp(lower, upper, static_cast<double>(face) / static_cast<double>(cells));
  }
  return faces;
}

Faces stretched_faces(double lower, double upper, Index cells, double first_width) {
  const double target = (upper - lower) / first_width;
  double below = -40;
  double above = std::log(target) / static_cast<double>(cells - 1);
  for (int bisection = 0; bisection < 120; ++bisection) {
    const double middle = (below + above) / 2;
    (geometric_sum(middle, cells) < target ? below : above) = middle;
  }
  Faces faces(cells + 1, upper);
  for (Index face = 0; face < cells; ++face) {
    faces[face] = lower + first_width * geometric_sum(above, face);
  }
  return faces;
}

Faces scaled_faces(Faces faces, double factor) {
  for (double& face : faces) {
    face *= factor;
  }
  return faces;
}

bool is_increasing(std::span<const double> faces) {
  const auto out_of_order = [](double left, double right) { return !(left < right); };
  return faces.size() >= 2 && std::isfinite(faces.front()) && std::isfinite(faces.back()) &&
         std::adjacent_find(faces.begin(), faces.end(), out_of_order) == faces.end();
}

bool snap_to_span(Faces& faces, double lower, double span) {
  constexpr double tolerance = 1e-6;
  if (!is_increasing(faces) || std::abs(faces.front() - lower) > tolerance ||
      std::abs(faces.back() - lower - span) > tolerance) {
    return false;
  }
  faces.front() = lower;
  faces.back() = lower + span;
  return is_increasing(faces);
}

Index locate(std::span<const double> faces, double position) {
  return std::upper_bound(faces.begin() + 1, faces.end() - 1, position) - faces.begin() - 1;
}

}  // namespace nuboltz
