#pragma once

#include <map>
#include <nuboltz/files/number_marks.hpp>
#include <nuboltz/support/range.hpp>
#include <nuboltz/support/types.hpp>
#include <vector>

namespace nuboltz {

/// What a text profile or a progenitor gives, in the units of a state file.
struct Zones {
  /// "radius" [km], and fields of /matter and /spacetime.
  std::map<std::string, std::vector<double>> columns{};
  std::vector<Index> lines{};  ///< The line number of each zone.
  bool is_isotropic = false;   ///< Whether the file calls its radii so.
  std::vector<std::string> notes{};
  std::vector<std::string> warnings{};
  std::string unread{};  ///< The list of the columns that were not read.
};

/// The number in a field. Throws InputError with the line unless it lies in the range.
double zone_value(const std::string& field, const NumberMarks& marks, const std::string& name,
                  const Range& range, const std::string& path, Index line);

/// Makes the radius rise. Throws InputError with the line unless it rises or falls strictly.
void order_by_radius(Zones& zones, const std::string& path);

/// Moves a column from the outer edges of the ordered zones to their middles.
void move_to_middles(std::vector<double>& column);

/// Throws InputError if the ordered zones can be no star, and warns if they are an unlikely one.
/// The advice ends either message.
void weigh_star(Zones& zones, const std::string& path, bool has_temperature_unit,
                const std::string& advice);

}  // namespace nuboltz
