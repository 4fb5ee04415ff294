#include <algorithm>
#include <nuboltz/files/plausibility.hpp>
#include <nuboltz/stars/zones.hpp>
#include <nuboltz/support/error.hpp>
#include <utility>

namespace nuboltz {

double zone_value(const std::string& field, const NumberMarks& marks, const std::string& name,
                  const Range& range, const std::string& path, Index line) {
  const std::optional<double> value = marks.number(field);
  if (!value || !range.contains(*value)) {
    throw InputError(path, ", line ", line, ": ", name, " is '", field.substr(0, 40), "', ",
                     marks.is_ambiguous(field)
                         ? "whose mark may be a decimal one or group thousands; use decimal points"
                         : "expected a number " + range.description());
  }
  return *value;
}

void order_by_radius(Zones& zones, const std::string& path) {
  const std::vector<double>& radii = zones.columns.at("radius");
  const bool rises = radii.front() < radii.back();
  for (std::size_t row = 1; row < radii.size(); ++row) {
    if (rises ? radii[row] <= radii[row - 1] : radii[row] >= radii[row - 1]) {
      throw InputError(path, ", line ", zones.lines[row], ": the radius is ", radii[row],
                       " km after ", radii[row - 1], ", expected it to ", rises ? "rise" : "fall",
                       " strictly",
                       radii[row] == radii[row - 1] ? "; does it have too few digits?"
                       : radii[row] == radii[0]     ? "; does the file hold several profiles?"
                                                    : "");
    }
  }
  if (!rises) {
    std::ranges::reverse(zones.lines);
    for (auto& [name, column] : zones.columns) {
      std::ranges::reverse(column);
    }
  }
}

void move_to_middles(std::vector<double>& column) {
  double inner = 0;
  for (double& value : column) {
    value = (std::exchange(inner, value) + value) / 2;
  }
}

void weigh_star(Zones& zones, const std::string& path, bool has_temperature_unit,
                const std::string& advice) {
  const auto temperature = zones.columns.find("temperature");
  const std::optional<Doubt> doubt = doubt_about_star(
      zones.columns.at("radius"), zones.columns.at("density"),
      temperature == zones.columns.end() ? std::span<const double>() : temperature->second,
      has_temperature_unit);
  if (!doubt) {
    return;
  }
  const std::string words = text(path, ": the ", doubt->quantity, " ", doubt->cause, ". ", advice);
  if (doubt->is_certain) {
    throw InputError(words);
  }
  zones.warnings.push_back(words);
}

}  // namespace nuboltz
