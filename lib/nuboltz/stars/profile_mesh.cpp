#include <algorithm>
#include <nuboltz/stars/profile_mesh.hpp>

namespace nuboltz {
namespace {

/// The radius of the first zone whose value is below the limit, or else of the last.
double radius_below(const Zones& zones, const char* column, double limit) {
  const std::vector<double>& values = zones.columns.at(column);
  const auto zone =
      std::find_if(values.begin(), values.end() - 1, [&](double value) { return value < limit; });
  return zones.columns.at("radius")[zone - values.begin()];
}

double with_two_digits(double value) {
  return parse_number(rounded_text(value, 2)).value_or(value);
}

}  // namespace

std::optional<Faces> faces_of_core(const Zones& zones, const Faces& own) {
  constexpr double widest_core = 1e4;         // [km]
  constexpr double collapsed_density = 1e12;  // [g/cm^3]
  constexpr double coldest = 1e-4;            // [MeV]
  const std::vector<double>& density = zones.columns.at("density");
  if (own.back() < 2 * widest_core || density.back() > 1e-4 * density.front() ||
      zones.columns.at("radius").front() > widest_core / 10) {
    return std::nullopt;
  }
  // After collapse the zones resolve what matters, and only the cold ones are left out.
  if (density.front() > collapsed_density) {
    if (!zones.columns.contains("temperature") ||
        zones.columns.at("temperature").back() >= coldest) {
      return std::nullopt;
    }
    const double edge = radius_below(zones, "temperature", coldest);
    const Faces kept(own.begin(), std::ranges::lower_bound(own, edge));
    return kept.size() > 2 ? std::optional(kept) : std::nullopt;
  }
  constexpr Index cells = 100;
  const double edge = with_two_digits(
      std::min(radius_below(zones, "density", 1e-4 * density.front()), widest_core));
  const double width = with_two_digits(radius_below(zones, "density", density.front() / 2) / 10);
  return width < edge / cells ? stretched_faces(0, edge, cells, width)
                              : uniform_faces(0, edge, cells);
}

}  // namespace nuboltz
