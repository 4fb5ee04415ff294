#include <nuboltz/files/quantities.hpp>
#include <nuboltz/files/unit_factor.hpp>
#include <nuboltz/fluid/numerics.hpp>
#include <nuboltz/fluid/outer_layers.hpp>
#include <nuboltz/microphysics/matter.hpp>
#include <nuboltz/stars/composition.hpp>
#include <nuboltz/stars/progenitor_rows.hpp>
#include <nuboltz/support/constants.hpp>
#include <nuboltz/support/error.hpp>
#include <regex>
#include <utility>

namespace nuboltz {
namespace {

/// That of a column such as o16, X_O16 or X(o16); 0 if it names no isotope.
double isotope_mass_number(const std::string& name) {
  static const std::regex isotope(
      R"((?:x[_(]?)?(?:h|he|li|be|b|c|n|o|f|ne|na|mg|al|si|p|s|cl|ar|k|ca|sc|ti|v|cr|mn|fe|co|ni|cu|zn)[-_]?(\d\d?)\)?)");
  std::smatch parts;
  return name.size() < 12 && std::regex_match(name, parts, isotope) ? std::stod(parts[1]) : 0;
}

bool is_mean_mass_number(const std::string& name) {
  return name == "abar" || name == "a_bar" || name == "mean_mass_number";
}

/// A line's fields in lower case, with a unit in brackets joined to the name before it.
Fields column_names(const std::string& line) {
  Fields names;
  for (const std::string& field :
       text_fields(lower_case(std::string(without_comment_marks(line))))) {
    const bool is_unit = !names.empty() && (field.starts_with('[') || field.starts_with('('));
    (is_unit ? names.back() : names.emplace_back()) += field;
  }
  return names;
}

/// Shares a mass fraction between the two stages around its mass number, keeping the ions.
void add_isotope(double mass_number, double fraction, Fuel& fuel) {
  double lighter = 0;  // The share of the stages so far.
  for (std::size_t stage = 0; stage < fuel.size(); ++stage) {
    const double next = (stage + 1 < fuel.size() ? fuel_stages[stage + 1] : nickel).mass_number;
    const double share = std::clamp(
        (1 / mass_number - 1 / next) / (1 / fuel_stages[stage].mass_number - 1 / next), 0.0, 1.0);
    fuel[stage] += fraction * (share - std::exchange(lighter, share));
  }
}

/// The radii [km] in the first column that has any. MESA's are those of the zones' outer edges.
std::vector<double> composition_radii(const ZoneRows& zones, const Fields& names, bool is_mesa,
                                      const std::string& place) {
  for (Index field = 0; field < std::ssize(names); ++field) {
    const Label label = read_label(names[field]);
    if (label.quantity == nullptr || label.is_symbol ||
        !std::string_view(label.quantity->name).ends_with("radius")) {
      continue;
    }
    const std::optional<double> unit = is_mesa && label.unit.empty()
                                           ? constants::solar_radius / constants::cm_per_km
                                           : unit_factor(label.unit, "km");
    if (!unit) {
      throw InputError(place, ": expected the radius with its unit, as in r_km or radius_cm, not ",
                       names[field]);
    }
    const bool is_logarithm = label.logarithm_base > 0;
    std::vector<double> radii =
        zones.column(field, names[field], is_logarithm ? Range{-99, 99} : Range{0, 1e20});
    for (double& radius : radii) {
      radius = *unit * (is_logarithm ? std::pow(label.logarithm_base, radius) : radius);
    }
    return radii;
  }
  throw InputError(place, ": expected a column of radii, such as r_km");
}

std::vector<Fuel> composition_fuels(const ZoneRows& zones, const Fields& names,
                                    const std::string& path, Index header_line) {
  const std::vector<Index> lines = zones.lines();
  std::vector<Fuel> fuels(lines.size());
  std::vector<double> sums(lines.size());
  bool has_isotopes = false;
  for (Index field = 0; field < std::ssize(names); ++field) {
    if (const double mass_number = isotope_mass_number(names[field]); mass_number > 0) {
      if (std::ranges::count(names, names[field]) > 1) {
        throw InputError(path, ", line ", header_line, ": the column ", names[field],
                         " appears twice");
      }
      has_isotopes = true;
      const std::vector<double> fractions = zones.column(field, names[field], mass_fraction);
      for (std::size_t row = 0; row < lines.size(); ++row) {
        add_isotope(mass_number, fractions[row], fuels[row]);
        sums[row] += fractions[row];
      }
    }
  }
  const auto mean = std::ranges::find_if(names, is_mean_mass_number);
  const std::vector<double> means = mean != names.end()
                                        ? zones.column(mean - names.begin(), *mean, {0.99, 400})
                                        : std::vector<double>();
  for (std::size_t row = 0; row < lines.size(); ++row) {
    if (sums[row] > 1.01) {
      throw InputError(path, ", line ", lines[row], ": the mass fractions add up to ", sums[row],
                       ", expected at most 1");
    }
    // Matter that is lighter than helium on average has no iron, whatever isotopes are left out.
    if (!means.empty() && (!has_isotopes || means[row] < fuel_stages[0].mass_number)) {
      add_isotope(means[row], std::max(1 - sums[row], 0.0), fuels[row]);
    }
    for (const double total = std::max(total_of(fuels[row]), 1.0); double& fraction : fuels[row]) {
      fraction /= total;
    }
  }
  return fuels;
}

}  // namespace

Composition::Composition(const std::string& path) {
  // The header is the last line that names a composition, and may be a comment.
  TextRow header{};
  Index number = 0;
  for (const std::string& line : read_table_lines(path)) {
    ++number;
    const Fields names = column_names(line);
    if (std::ranges::any_of(names,
                            [](const std::string& name) {
                              return is_mean_mass_number(name) || isotope_mass_number(name) > 0;
                            }) &&
        std::ranges::any_of(
            names, [](const std::string& name) { return read_label(name).quantity != nullptr; })) {
      header = {number, names};
    }
  }
  if (header.fields.empty()) {
    throw InputError(path,
                     ": expected a header with a radius, and with isotopes such as o16 or "
                     "with abar. -composition also takes estimated and equilibrium");
  }
  std::vector<TextRow> rows = read_text_rows(path);
  std::erase_if(rows, [&](const TextRow& row) { return row.line <= header.line; });
  const ZoneRows zones(path, rows, std::ssize(header.fields));
  const bool is_mesa = header.fields[0] == "zone" && header.line > 4;
  Zones table{{{"radius", composition_radii(zones, header.fields, is_mesa,
                                            text(path, ", line ", header.line))}},
              zones.lines()};
  for (const Fuel& fuel : composition_fuels(zones, header.fields, path, header.line)) {
    for (std::size_t stage = 0; stage < fuel.size(); ++stage) {
      table.columns[fuel_stages[stage].name].push_back(fuel[stage]);
    }
  }
  order_by_radius(table, path);
  radii_ = table.columns["radius"];
  if (is_mesa) {
    move_to_middles(radii_);
  }
  for (std::size_t stage = 0; stage < fractions_.size(); ++stage) {
    fractions_[stage] = table.columns[fuel_stages[stage].name];
  }
}

Fuel Composition::at(double radius) const {
  const numerics::Between place(radii_, radius);
  Fuel fuel{};
  std::ranges::transform(fractions_, fuel.begin(),
                         [&](const std::vector<double>& values) { return place.linear(values); });
  return fuel;
}

FirstFuel::FirstFuel(const std::string& composition) : is_estimated_(composition == "estimated") {
  if (!is_estimated_ && composition != "equilibrium") {
    file_.emplace(composition);
  }
}

Fuel FirstFuel::at(const EosPoint& point, double radius) const {
  const Fuel usual = is_estimated_ ? estimated_fuel(point) : Fuel{};
  return surviving_fuel(file_ ? file_->at(radius) : usual, point.temperature);
}

}  // namespace nuboltz
