#include <cmath>
#include <nuboltz/mesh/angle_ends.hpp>
#include <nuboltz/support/constants.hpp>
#include <nuboltz/support/text.hpp>

namespace nuboltz {
namespace {

/// That of two decimals.
constexpr double angle_rounding = 0.005;

double rounded_or_same(double angle, double meant) {
  return std::abs(angle - meant) < angle_rounding ? meant : angle;
}

std::string stretch_to(Faces& faces, double lower, double upper) {
  const double front = faces.front();
  const double back = faces.back();
  if (!(lower < upper) || (front == lower && back == upper)) {
    return "";
  }
  const bool is_round_off = std::abs(front - lower) + std::abs(back - upper) < 1e-12;
  for (double& face : faces) {
    face = is_round_off ? face : std::lerp(lower, upper, (face - front) / (back - front));
  }
  faces.front() = lower;
  faces.back() = upper;
  return is_round_off ? ""
                      : text("from ", front, " to ", back, " are stretched to run from ",
                             rounded_text(lower, 9), " to ", rounded_text(upper, 9));
}

/// Of the span of a wedge, the upper end that it means.
double wedge_end(const Faces& faces, double wedges) {
  return faces.front() + 2 * constants::pi / wedges;
}

double nearest_wedges(const Faces& faces) {
  return std::max(1.0, std::round(2 * constants::pi / (faces.back() - faces.front())));
}

}  // namespace

std::string snap_colatitudes(Faces& faces) {
  constexpr double equator = constants::pi / 2;
  const auto snapped = [](double angle) {
    return rounded_or_same(angle, std::round(angle / equator) * equator + 0.0);
  };
  return stretch_to(faces, snapped(faces.front()), snapped(faces.back()));
}

std::string snap_azimuths(Faces& faces) {
  const double wedges = nearest_wedges(faces);
  return wedges > 16 ? ""
                     : stretch_to(faces, faces.front(),
                                  rounded_or_same(faces.back(), wedge_end(faces, wedges)));
}

Index wedges_in_circle(const Faces& faces) {
  const double wedges = nearest_wedges(faces);
  return wedges < 1e6 && std::abs(faces.back() - wedge_end(faces, wedges)) < 1e-12
             ? static_cast<Index>(wedges)
             : 0;
}

}  // namespace nuboltz
