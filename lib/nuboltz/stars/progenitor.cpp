#include <algorithm>
#include <nuboltz/files/quantities.hpp>
#include <nuboltz/files/table_header.hpp>
#include <nuboltz/stars/progenitor.hpp>
#include <nuboltz/stars/progenitor_rows.hpp>
#include <nuboltz/support/constants.hpp>
#include <nuboltz/support/error.hpp>

namespace nuboltz {
namespace {

using TextRows = std::span<const TextRow>;

using constants::mev_per_kelvin;
constexpr double solar_radius_in_km = constants::solar_radius / constants::cm_per_km;

/// A column that a progenitor may have, and what it becomes in a profile.
struct ZoneColumn {
  const char* name;
  const char* target;
  double unit;
  Range range;
  bool is_logarithm = false;
};

constexpr Range radius_range{0, 1e20};
constexpr Range kelvin_range{0, 1e15, true};
constexpr Range speed_range{-constants::light_speed, constants::light_speed, true};

constexpr ZoneColumn radius_in_cm{"radius_cm", "radius", 1 / constants::cm_per_km, radius_range};
constexpr ZoneColumn zone_density{"density", "density", 1, positive};
constexpr ZoneColumn zone_temperature{"temperature", "temperature", mev_per_kelvin, kelvin_range};
constexpr ZoneColumn zone_velocity{"velocity", "velocity", 1 / constants::light_speed, speed_range};
constexpr ZoneColumn zone_fraction{"ye", "electron_fraction", 1, unit_interval};

constexpr ZoneColumn named(const char* name, ZoneColumn column) {
  column.name = name;
  return column;
}

constexpr std::array flash_columns{named("dens", zone_density), named("temp", zone_temperature),
                                   named("velx", zone_velocity), zone_fraction};

/// Of two for the same target, the first is taken.
constexpr std::array mesa_columns{radius_in_cm,
                                  ZoneColumn{"radius", "radius", solar_radius_in_km, {0, 1e9}},
                                  ZoneColumn{"logr", "radius", solar_radius_in_km, {-99, 9}, true},
                                  zone_density,
                                  ZoneColumn{"logrho", "density", 1, {-99, 20}, true},
                                  zone_temperature,
                                  ZoneColumn{"logt", "temperature", mev_per_kelvin, {0, 15}, true},
                                  zone_velocity,
                                  zone_fraction};

void read_column(const ZoneRows& zones, Index field, const ZoneColumn& column, Zones& table) {
  std::vector<double> values = zones.column(field, column.name, column.range);
  for (double& value : values) {
    value = column.unit * (column.is_logarithm ? std::pow(10, value) : value);
  }
  table.columns[column.target] = std::move(values);
}

/// Radius, density and temperature must be among the names, unless the table has them.
void read_named_columns(const ZoneRows& zones, const std::vector<std::string>& names,
                        std::span<const ZoneColumn> columns, const std::string& place,
                        Zones& table) {
  std::map<std::string, std::vector<std::string>> spellings;
  for (const ZoneColumn& column : columns) {
    spellings[column.target].emplace_back(column.name);
    if (std::ranges::count(names, column.name) > 1) {
      throw InputError(place, ": the column ", column.name, " appears twice");
    }
    const auto found = std::ranges::find(names, column.name);
    if (found != names.end() && !table.columns.contains(column.target)) {
      read_column(zones, found - names.begin(), column, table);
    }
  }
  for (const char* target : {"radius", "density", "temperature"}) {
    if (!table.columns.contains(target)) {
      throw InputError(place, ": expected a column ", joined(spellings[target], " or "));
    }
  }
}

/// Radius and velocity are given at the zones' outer edges, from the centre outwards.
void move_to_zone_middles(Zones& table) {
  for (const char* name : {"radius", "velocity"}) {
    if (const auto column = table.columns.find(name); column != table.columns.end()) {
      move_to_middles(column->second);
    }
  }
}

/// Whether the shells' masses fit a zone's own density better than the mean with its neighbour's.
bool has_radii_at_edges(const Zones& table, const std::vector<double>& masses) {
  const std::vector<double>& radii = table.columns.at("radius");
  const std::vector<double>& densities = table.columns.at("density");
  const double unit = masses.back() < 1e10 ? constants::solar_mass : 1;
  Index votes = 0;
  for (std::size_t zone = 1; zone < radii.size(); ++zone) {
    const double volume = 4 * constants::pi / 3 * std::pow(constants::cm_per_km, 3) *
                          (std::pow(radii[zone], 3) - std::pow(radii[zone - 1], 3));
    const double density = unit * (masses[zone] - masses[zone - 1]) / volume;
    const double between = (densities[zone] + densities[zone - 1]) / 2;
    votes += std::abs(density - densities[zone]) <= std::abs(density - between) ? 1 : -1;
  }
  return votes > 0 && radii.front() > 0 && masses.front() < masses.back();
}

/// The zones, once they are known to be a star, with a note of their format.
Zones understood(Zones table, const std::string& path, const char* format) {
  weigh_star(table, path, true, "This format is in cgs and kelvin");
  if (std::ranges::max(table.columns.at("temperature")) < 1e-7) {
    throw InputError(path, ": the temperature looks like MeV or a logarithm, expected kelvin");
  }
  table.notes.push_back(
      text(path, ": read as ", format, table.columns.contains("velocity") ? "" : ", and at rest"));
  return table;
}

/// The rows start at the number of zones.
Zones read_short(const std::string& path, TextRows rows) {
  const ZoneRows zones(path, rows.subspan(1), std::ssize(rows[1].fields));
  Zones table{{}, zones.lines()};
  zones.require_count(rows[0].fields[0], rows[0].line, table);
  Index field = 2;
  for (const auto& column :
       {radius_in_cm, zone_temperature, zone_density, zone_velocity, zone_fraction}) {
    read_column(zones, field++, column, table);
  }
  order_by_radius(table, path);
  std::vector<double> masses = zones.column(1, "mass", non_negative);
  if (table.lines != zones.lines()) {
    std::ranges::reverse(masses);
  }
  if (!has_radii_at_edges(table, masses)) {
    return understood(table, path,
                      "a GR1D progenitor, whose masses do not put its radii at the zones' edges");
  }
  move_to_zone_middles(table);
  return understood(table, path,
                    "a GR1D progenitor, whose masses put its radii at the zones' outer edges");
}

/// What follows "number of WHAT =", if the row starts so.
std::optional<std::string> announced(const TextRow& row, const std::string& what) {
  std::string words = joined(row.fields, "");
  std::erase(words, ' ');
  const std::string start = "numberof" + what + "=";
  return words.starts_with(start) ? std::optional(words.substr(start.size())) : std::nullopt;
}

/// FLASH's own name for a variable that people also write as rho or temperature.
std::string flash_name(const std::string& name) {
  const Label label = read_label(name);
  const bool is_plain = label.quantity != nullptr && label.unit.empty() && !label.is_symbol &&
                        label.logarithm_base == 0;
  const auto* column = std::ranges::find(
      flash_columns, std::string_view(is_plain ? label.quantity->name : ""), &ZoneColumn::target);
  return column != flash_columns.end() ? column->name : name;
}

/// The rows start at the number of variables.
Zones read_flash(const std::string& path, TextRows rows) {
  const std::string place = text(path, ", line ", rows[0].line);
  std::optional<std::string> count;
  Index count_line = 0;
  std::vector<std::string> names{"the radius"};
  std::size_t row = 1;
  for (; row < rows.size() && !looks_numeric(rows[row].fields[0]); ++row) {
    const std::optional<std::string> lines = announced(rows[row], "lines");
    if (const auto given = lines ? lines : announced(rows[row], "points")) {
      count = given;
      count_line = rows[row].line;
    } else {
      names.push_back(rows[row].fields[0]);
    }
  }
  const std::string variables = announced(rows[0], "variables").value_or("");
  if (parse_number(variables) != static_cast<double>(names.size() - 1)) {
    throw InputError(place, ": announces ", variables.substr(0, 40), " variables, but ",
                     names.size() - 1, " names follow");
  }
  for (std::string& name : names) {
    name = std::ranges::count(names, flash_name(name)) > 0 ? name : flash_name(name);
  }
  const ZoneRows zones(path, rows.subspan(row), std::ssize(names));
  Zones table{{}, zones.lines()};
  if (count) {
    zones.require_count(*count, count_line, table);
  }
  read_column(zones, 0, radius_in_cm, table);
  read_named_columns(zones, names, flash_columns, place, table);
  order_by_radius(table, path);
  return understood(table, path, "a FLASH 1d progenitor, with radii at the zones' middles");
}

/// Whether the row is MESA's 1 2 3 ... above a row of names.
bool numbers_columns(TextRows rows, std::size_t row) {
  const std::vector<std::string>& fields = rows[row].fields;
  return row + 1 < rows.size() && fields.size() > 1 && parse_number(fields[0]) == 1 &&
         parse_number(fields.back()) == static_cast<double>(fields.size()) &&
         !parse_number(rows[row + 1].fields[0]);
}

/// The rows start at the numbers of the global items.
Zones read_mesa(const std::string& path, TextRows rows) {
  const std::vector<std::string>& names = rows[4].fields;
  const ZoneRows zones(path, rows.subspan(5), std::ssize(names));
  Zones table{{}, zones.lines()};
  const std::size_t item = std::ranges::find(rows[1].fields, "num_zones") - rows[1].fields.begin();
  if (item < std::min(rows[1].fields.size(), rows[2].fields.size())) {
    zones.require_count(rows[2].fields[item], rows[2].line, table);
  }
  read_named_columns(zones, names, mesa_columns, text(path, ", line ", rows[4].line), table);
  order_by_radius(table, path);
  move_to_zone_middles(table);
  return understood(table, path, "a MESA profile, with radii at the zones' outer edges");
}

}  // namespace

std::optional<Zones> read_progenitor(const std::string& path) {
  const std::vector<TextRow> rows = read_text_rows(path);
  // A title may stand above the format's first line.
  for (std::size_t row = 0; row + 1 < std::min<std::size_t>(rows.size(), 10); ++row) {
    const TextRows rest = TextRows(rows).subspan(row);
    const std::vector<std::string>& fields = rest[0].fields;
    // Only names in the order of a .short file may stand above one.
    if (std::ranges::count(fields, "r_km") > 0 ||
        (is_table_header(fields) && std::ranges::count_if(fields, looks_numeric) == 0 &&
         fields.size() > 2 && read_label(fields[2]).quantity != read_label("r").quantity &&
         rest[1].fields.size() == 1 && looks_numeric(rest[1].fields[0]))) {
      break;
    }
    if (announced(rest[0], "variables")) {
      return read_flash(path, rest);
    }
    if (rest.size() > 4 && numbers_columns(rest, 0) && numbers_columns(rest, 3)) {
      return read_mesa(path, rest);
    }
    if (fields.size() == 1 && parse_number(fields[0]) && rest[1].fields.size() >= 7 &&
        std::fmod(parse_number(rest[1].fields[0]).value_or(0.5), 1) == 0) {
      return read_short(path, rest);
    }
  }
  return std::nullopt;
}

}  // namespace nuboltz
