#include <algorithm>
#include <nuboltz/files/header_words.hpp>
#include <nuboltz/files/plausibility.hpp>
#include <nuboltz/files/quantities.hpp>
#include <nuboltz/files/text_table.hpp>
#include <nuboltz/files/unit_factor.hpp>
#include <nuboltz/microphysics/matter.hpp>
#include <nuboltz/spacetime/frame.hpp>
#include <nuboltz/stars/text_profile.hpp>
#include <nuboltz/stars/unread_columns.hpp>
#include <nuboltz/support/error.hpp>

namespace nuboltz {
namespace {

constexpr const char* unit_advice =
    "The header can name a unit or a logarithm, as in r[cm], log10(rho), T[K] or v[cm/s], and so "
    "can a line '# units: cgs'";

/// A column whose name is known.
struct NamedColumn {
  std::size_t place;
  std::string name;
  Label label;
  std::vector<double> values{};
  std::string reading{};  ///< How its values were converted; empty if they were not.

  [[nodiscard]] std::string_view quantity() const { return label.quantity->name; }

  /// The column of the Zones that it can fill.
  [[nodiscard]] std::string target() const {
    for (const char* general : {"radius", "density", "velocity"}) {
      if (quantity().ends_with(general)) {
        return general;
      }
    }
    return label.quantity->name;
  }

  /// Of the columns for one target, that of the least rank is read.
  [[nodiscard]] int rank() const {
    const std::string plain = lower_case(name);
    if (plain == "r_km" || (plain == target() && plain != "radius")) {
      return 0;
    }
    if (label.is_symbol) {
      return name.starts_with('T') ? 4 : 5;
    }
    return quantity() == "isotropic_radius" ? 1 : (quantity() == target() ? 2 : 3);
  }
};

Range range_of_target(const std::string& target) {
  const auto* field = std::ranges::find(matter_fields, target, &MatterField::name);
  if (field != matter_fields.end()) {
    return field->range;
  }
  return target == "radius"     ? Range{0, 1e20}
         : target == "velocity" ? below_light_speed
         : target == "shift"    ? shift_range
                                : metric_range;
}

double largest_size(const std::vector<double>& values) {
  const auto [least, most] = std::ranges::minmax(values);
  return std::max(most, -least);
}

/// A label's unit in the case that it has in the name.
std::string as_written(const std::string& unit, const std::string& name) {
  const std::size_t place = lower_case(name).rfind(unit);
  return place == std::string::npos ? unit : name.substr(place, unit.size());
}

class ProfileReader {
 public:
  ProfileReader(const std::string& path, const Units& units)
      : path_(path),
        units_(units),
        table_(read_text_table(path, "a GR1D .short, FLASH 1d, MESA or KEPLER file")),
        header_place_(text(path, ", line ", table_.header_line)) {}

  Zones read() {
    find_columns();
    if (table_.rows.size() < 2) {
      throw InputError(path_, ": has ", table_.rows.size(), " rows of numbers, expected 2 or more");
    }
    for (const TextRow& row : table_.rows) {
      zones_.lines.push_back(row.line);
      for (const NamedColumn& column : columns_) {
        marks_.observe(row.fields[column.place]);
      }
    }
    zones_.notes = table_.notes;
    std::erase_if(columns_, [&](const NamedColumn& column) { return means_other_thing(column); });
    choose_columns();
    account_for_unread();
    order_by_radius(zones_, path_);
    place_radii();
    weigh_star(zones_, path_,
               chosen_.contains("temperature") && !chosen_.at("temperature").label.unit.empty(),
               unit_advice);
    return std::move(zones_);
  }

 private:
  void find_columns() {
    for (std::size_t place = 0; place < table_.names.size(); ++place) {
      const std::string& name = table_.names[place];
      if (const Label label = read_label(name); label.quantity != nullptr) {
        columns_.push_back({place, name, label});
        is_kepler_ = is_kepler_ || lower_case(name).starts_with("cell outer radius");
      }
    }
    // KEPLER may start with the centre, which is an edge without a zone.
    const auto density = std::ranges::find(columns_, "density", &NamedColumn::quantity);
    if (is_kepler_ && !table_.rows.empty() && density != columns_.end() &&
        is_among(table_.rows[0].fields[0], "0 0:") &&
        !(parse_fortran_number(table_.rows[0].fields[density->place]) > 0.0)) {
      table_.rows.erase(table_.rows.begin());
    }
    std::ranges::stable_sort(columns_, {}, &NamedColumn::rank);
  }

  [[nodiscard]] bool has_column(std::string_view quantity) const {
    return std::ranges::any_of(table_.names, [&](const std::string& name) {
      const Quantity* found = read_label(name).quantity;
      return found != nullptr && found->name == quantity;
    });
  }

  /// Whether a symbol stands for something else here, as t[ms] and an energy u do.
  [[nodiscard]] bool means_other_thing(const NamedColumn& column) const {
    const Label& label = column.label;
    if (!label.is_symbol) {
      return false;
    }
    // Abar is that of the heavy nuclei, and Xh is not hydrogen, only within a whole composition.
    if (column.quantity().ends_with("_heavy") && !(has_column("x_n") && has_column("x_heavy"))) {
      return true;
    }
    return (!label.unit.empty() && !unit_factor(label.unit, label.quantity->unit)) ||
           std::ranges::any_of(table_.rows, [&](const TextRow& row) {
             const std::optional<double> value = marks_.number(row.fields[column.place]);
             return value && !label.quantity->symbol_range.contains(*value);
           });
  }

  /// The unit of a column that states none; empty for the usual one.
  [[nodiscard]] std::string implied_unit(const NamedColumn& column) const {
    const std::string target = column.target();
    const double largest = largest_size(column.values);
    std::string remarked = remarked_unit(table_.remarks, column.name);
    // A remark may be about the file's source, or leave MeV and c out of "cgs".
    const bool is_usual_already =
        (target == "temperature" || target == "velocity" || target.starts_with("mu_")) &&
        unit_factor(remarked, column.label.quantity->unit).value_or(1) < 1e-9 && largest < 1e3 &&
        (target != "velocity" || largest < 1);
    if (!remarked.empty() && !is_usual_already) {
      return remarked;
    }
    if (is_kepler_ && lower_case(column.name).starts_with("cell")) {
      return target == "temperature" ? "K" : "cgs";
    }
    if (target == "temperature" && column.label.logarithm_base > 0 && largest > 1e5) {
      return "K";
    }
    return target == "radius" ? units_.length_name : "";
  }

  /// Fills its values, in the unit of its target.
  void convert(NamedColumn& column) const {
    Label& label = column.label;
    for (const TextRow& row : table_.rows) {
      const double value =
          zone_value(row.fields[column.place], marks_, column.name, any_finite, path_, row.line);
      column.values.push_back(label.logarithm_base > 0 ? std::pow(label.logarithm_base, value)
                                                       : value);
    }
    label.unit = label.unit.empty() ? implied_unit(column) : label.unit;
    const std::string usual = label.quantity->unit;
    std::optional<double> factor = label.unit.empty() ? 1 : unit_factor(label.unit, usual);
    // A fraction has many names for no unit: mol/g, electrons/baryon.
    if (!factor && usual != "1") {
      throw InputError(header_place_, ": the column '", column.name, "' has the unit '", label.unit,
                       "', expected one that converts to ", usual);
    }
    if (column.quantity() == "baryon_number_density") {
      factor = factor.value_or(1) * unit_factor(usual, "g/cm^3").value_or(1);
    }
    for (double& value : column.values) {
      value *= factor.value_or(1);
    }
    if (factor.value_or(1) != 1 || label.logarithm_base > 0) {
      column.reading = text(label.logarithm_base > 0 ? " in logarithms of " : " in ",
                            label.unit.empty() ? usual : as_written(label.unit, column.name));
    }
  }

  /// Other codes leave mass fractions such as -4e-25.
  void remove_round_off(NamedColumn& column) {
    const auto is_round_off = [](double value) { return value < 0 && value > -1e-12; };
    if (column.quantity().starts_with("x_") && std::ranges::any_of(column.values, is_round_off)) {
      std::ranges::replace_if(column.values, is_round_off, 0);
      zones_.notes.push_back(
          text(path_, ": values of ", column.name, " just below 0 are read as 0"));
    }
  }

  void check_values(const NamedColumn& column) const {
    const std::string target = column.target();
    std::string slip = likely_slip(target, column.values);
    const double largest = largest_size(column.values);
    if (!column.reading.empty() && largest > 0 &&
        ((target == "velocity" && largest < 1 / constants::light_speed) ||
         (target == "temperature" && largest < 1e-7))) {
      slip = text("looks like ", column.label.quantity->unit, ", and not like ", column.label.unit);
    }
    if (!slip.empty()) {
      throw InputError(header_place_, ": the column '", column.name, "' ", slip, ". ", unit_advice);
    }
    const Range range = range_of_target(target);
    for (std::size_t row = 0; row < column.values.size(); ++row) {
      if (!range.contains(column.values[row])) {
        throw InputError(path_, ", line ", zones_.lines[row], ": ", column.name, " is '",
                         table_.rows[row].fields[column.place].substr(0, 40), "', expected ",
                         column.reading.empty() ? "a number " : text("it to give a ", target, " "),
                         range.description());
      }
    }
  }

  /// Two columns with an equal claim must agree.
  void require_agreement(const NamedColumn& first, NamedColumn second) const {
    convert(second);
    if (!std::ranges::equal(first.values, second.values, [](double one, double other) {
          return std::abs(one - other) <= 1e-2 * std::abs(one);
        })) {
      throw InputError(header_place_, ": the ", first.target(), " appears twice, as '", first.name,
                       "' and '", second.name, "', with different values; rename one");
    }
  }

  void choose_columns() {
    Fields readings;
    for (NamedColumn& column : columns_) {
      const std::string target = column.target();
      if (const auto first = chosen_.find(target); first != chosen_.end()) {
        if (first->second.rank() == column.rank()) {
          require_agreement(first->second, column);
        }
        continue;
      }
      convert(column);
      remove_round_off(column);
      check_values(column);
      if (column.rank() > 0 || !column.reading.empty()) {
        readings.push_back(text("'", column.name, "' as ", target, column.reading));
      }
      zones_.columns[target] = column.values;
      chosen_.emplace(target, column);
    }
    if (is_kepler_) {
      zones_.notes.push_back(path_ +
                             ": read as a KEPLER dump, with radii at the zones' outer edges");
    } else if (!readings.empty()) {
      zones_.notes.push_back(text(path_, ": read ", joined(readings, ", ")));
    }
  }

  void account_for_unread() {
    std::vector<std::size_t> places;
    for (const auto& [target, column] : chosen_) {
      places.push_back(column.place);
    }
    const std::string unread = unread_columns(table_, places, zones_, header_place_);
    for (const char* needed : {"radius", "density"}) {
      if (!chosen_.contains(needed)) {
        throw InputError(header_place_, ": names no ", needed, ", so the profile has no matter",
                         unread.empty() ? "" : "; not understood: " + unread);
      }
    }
    if (!unread.empty()) {
      (is_kepler_ ? zones_.notes : zones_.warnings)
          .push_back(text(path_, ": not read: the columns ", unread));
    }
    zones_.unread = unread;
  }

  /// Makes the ordered radii those of the zones' middles, and isotropic if there is a metric.
  void place_radii() {
    std::vector<double>& radii = zones_.columns.at("radius");
    const std::string_view kind = chosen_.at("radius").quantity();
    for (const auto& [target, column] : chosen_) {
      if (kind == "outer_radius" && column.quantity().starts_with("outer_")) {
        move_to_middles(zones_.columns.at(target));
      }
    }
    zones_.is_isotropic = kind == "isotropic_radius";
    if (kind == "areal_radius" && chosen_.contains("conformal_factor")) {
      for (std::size_t row = 0; row < radii.size(); ++row) {
        radii[row] /= std::pow(zones_.columns.at("conformal_factor")[row], 2);
      }
      zones_.notes.push_back(path_ + ": its conformal factor makes the areal radii isotropic");
    }
    order_by_radius(zones_, path_);
  }

  std::string path_;
  Units units_;
  TextTable table_;
  std::string header_place_;
  bool is_kepler_ = false;
  NumberMarks marks_;
  std::vector<NamedColumn> columns_;           ///< In the order of their ranks.
  std::map<std::string, NamedColumn> chosen_;  ///< By target.
  Zones zones_;
};

}  // namespace

Zones read_text_profile(const std::string& path, const Units& units) {
  return ProfileReader(path, units).read();
}

}  // namespace nuboltz
