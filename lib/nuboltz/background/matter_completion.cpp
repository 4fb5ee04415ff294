#include <nuboltz/background/matter_completion.hpp>
#include <nuboltz/microphysics/light_clusters.hpp>

namespace nuboltz {

bool has_eos_points(const Matter& matter) {
  return matter.contains("density") && matter.contains("temperature") &&
         matter.contains("electron_fraction");
}

Index complete_matter(const PhaseSpace& space, const Eos& eos, bool is_strict, Matter& matter,
                      bool dissolves_clusters) {
  const std::vector<EosPoint> points = points_of(matter);
  const std::vector<std::string> known = eos.known_fields();
  const bool has_fractions =
      std::ranges::any_of(matter, [](const auto& field) { return field.first.starts_with("x_"); });
  std::vector<std::pair<double MatterState::*, std::vector<double>*>> missing;
  for (const MatterField& field : matter_fields) {
    const bool is_cluster = MatterState{}.*field.member == 0;
    if (!matter.contains(field.name) && std::ranges::count(known, field.name) > 0 &&
        !(is_cluster && has_fractions)) {
      missing.emplace_back(field.member,
                           &(matter[field.name] = std::vector<double>(points.size())));
    }
  }
  const EosRanges ranges = eos.ranges();
  Index outside = 0;
  for (Index cell = 0; cell < std::ssize(points) && !missing.empty(); ++cell) {
    EosPoint point = points[cell];
    const EosPoint nearest = nearest_within(ranges, point);
    if (!is_strict && (point.density < nearest.density || point.temperature < nearest.temperature ||
                       point.electron_fraction != nearest.electron_fraction)) {
      point = {std::max(point.density, nearest.density),
               std::max(point.temperature, nearest.temperature), nearest.electron_fraction};
      ++outside;
    }
    try {
      const MatterState state =
          dissolves_clusters ? without_light_clusters(eos.matter(point)) : eos.matter(point);
      for (const auto& [member, values] : missing) {
        (*values)[cell] = state.*member;
      }
    } catch (const Error& error) {
      throw InputError("the matter of ", space.describe(cell), ": ", error.what());
    }
  }
  return outside;
}

}  // namespace nuboltz
