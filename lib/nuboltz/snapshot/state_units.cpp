#include <algorithm>
#include <nuboltz/files/unit_factor.hpp>
#include <nuboltz/snapshot/state_units.hpp>
#include <nuboltz/support/error.hpp>

namespace nuboltz {
namespace {

/// The attributes that name a unit, by their names: units, Unit, length_units, unit_system.
std::map<std::string, std::string> unit_attributes(const hdf5::Reader& file,
                                                   const std::string& object) {
  std::map<std::string, std::string> found;
  for (const std::string& name : file.attribute_names(object)) {
    const std::string plain = lower_case(trimmed(name));
    if (plain.find("unit") == std::string::npos || plain.find("time") != std::string::npos) {
      continue;
    }
    const double number = file.unchecked_attribute(object, name).value_or(NAN);
    std::string words;
    try {
      words = std::isfinite(number) ? exact_text(number) : *file.text_attribute(object, name);
    } catch (const InputError&) {
      words = "(no single string)";  // It then counts as any unknown unit does.
    }
    if (!words.empty()) {
      found[name] = words;
    }
  }
  return found;
}

bool is_geometric(const Units& units) {
  return std::string_view(units.name) == geometric_units.name;
}

bool names_geometric_units(const std::string& words) {
  const std::string plain = lower_case(words);
  return words == "M" || words == "1/M" || words == "M^-1" || plain.starts_with("geometri") ||
         replaced_all(plain, " ", "").starts_with("g=c=") || plain.starts_with("c=g=");
}

bool names_metric_system(const std::string& words) { return is_among(lower_case(words), "cgs si"); }

/// Nothing if the unit is unknown, or does not fit.
std::optional<double> factor_between(const std::string& given, const std::string& expected,
                                     const Units& units) {
  const bool is_pure = expected == "1" || expected == "rad" || expected == "c";
  const bool is_scaled =
      is_geometric(units) && (expected == units.length_name || expected == units.opacity_name);
  if (names_geometric_units(given) || lower_case(given).starts_with("code")) {
    return is_pure || is_scaled ? std::optional(1.0) : std::nullopt;
  }
  if (given == expected ||
      ((is_pure || is_scaled) && !names_metric_system(given) && unit_factor(given, "1") == 1)) {
    return 1;
  }
  if (expected == units.opacity_name && unit_factor(given, "1/Msun") == 1) {
    return unit_factor(geometric_units.opacity_name, expected);
  }
  return unit_factor(given, expected);
}

class UnitSearch {
 public:
  UnitSearch(const hdf5::Reader& file, const StoredName& stored, const std::string& expected,
             const Units& units, Remarks& remarks)
      : file_(file), path_(stored.path), expected_(expected), units_(units), remarks_(remarks) {
    conversion.logarithm_base = stored.label.logarithm_base;
    if (!stored.label.unit.empty()) {
      take(stored.label.unit);
    }
    for (const auto& [name, words] : unit_attributes(file, path_)) {
      if (is_among(lower_case(trimmed(name)), "unit units")) {
        take(words);
      } else {
        inherit(path_, name, words);
      }
    }
    for (const std::string& group : {group_of(path_), std::string("/")}) {
      for (const auto& [name, words] : unit_attributes(file, group)) {
        inherit(group, name, words);
      }
    }
    if (conversion.factor != 1 || conversion.logarithm_base > 0) {
      remarks.notes.push_back(text(file.place(path_), " is converted from ",
                                   conversion.logarithm_base > 0 ? "the logarithm of " : "",
                                   unit_.empty() ? expected : unit_, " to ", expected));
    }
  }

  Conversion conversion;

 private:
  void warn(const std::string& warning) {
    if (std::ranges::count(remarks_.warnings, warning) == 0) {
      remarks_.warnings.push_back(warning);
    }
  }

  /// A unit that the dataset itself states.
  void take(std::string words) {
    if (const Label label = read_label(text("density [", words, "]")); label.logarithm_base > 0) {
      conversion.logarithm_base = label.logarithm_base;
      words = label.unit.empty() ? expected_ : label.unit;
    }
    const std::optional<double> factor = factor_between(words, expected_, units_);
    if (!factor && expected_ == "1" && !is_unit(words)) {
      warn(text(file_.place(path_), " has the unknown units '", words,
                "', and is read as a pure number"));
      return;
    }
    if (!factor) {
      throw InputError(file_.place(path_), " has the ", is_unit(words) ? "" : "unknown ", "units '",
                       words, "', expected ", expected_, " or another unit of that kind",
                       names_geometric_units(words) ? "; see -units geometric" : "");
    }
    if (conversion.has_unit && std::abs(*factor / conversion.factor - 1) > 1e-12) {
      throw InputError(file_.place(path_), " has two units, '", unit_, "' and '", words, "'");
    }
    unit_ = words;
    conversion.factor = *factor;
    conversion.has_unit = true;
  }

  /// A unit that is stated for many datasets counts for those that it fits.
  void inherit(const std::string& object, const std::string& name, const std::string& words) {
    if (conversion.has_unit || expected_ == "1") {
      return;
    }
    const std::string attribute = text("the attribute ", name, " = '", words, "' of ", object);
    const std::optional<double> factor = factor_between(words, expected_, units_);
    const bool is_temperature = read_label(leaf_of(path_)).quantity == read_label("temp").quantity;
    const bool is_system = names_metric_system(words) || names_geometric_units(words);
    // People who write cgs mean MeV for energies, but may mean either for temperature and speed.
    const bool is_open = names_metric_system(words)
                             ? is_temperature || expected_ == "c"
                             : is_system && !factor && expected_ != "MeV" && !is_geometric(units_);
    if (is_open) {
      throw InputError(file_.place(path_), " needs a units attribute of its own, such as '",
                       expected_, "', as ", attribute, " leaves its unit open");
    }
    const bool is_of_temperature =
        lower_case(name).find("temp") != std::string::npos || unit_factor(words, "K") == 1;
    if (expected_ == "MeV" && !is_temperature && (is_system || is_of_temperature)) {
      return;
    }
    // A file's unit of energy may be that of its densities, and not of particles.
    const bool is_vague = parse_number(words) || (expected_ == "MeV" && object == "/" &&
                                                  !is_of_temperature && factor && factor != 1);
    if ((factor && !is_vague) || (object != "/" && expected_ == units_.opacity_name)) {
      take(words);
    } else if (!is_system && lower_case(words) != units_.name && (is_vague || !is_unit(words))) {
      warn(text(file_.path(), ": ", attribute, " is not understood; a dataset without a units ",
                "attribute of its own is read in the usual unit"));
    }
  }

  const hdf5::Reader& file_;
  const std::string& path_;
  const std::string& expected_;
  const Units& units_;
  Remarks& remarks_;
  std::string unit_;
};

}  // namespace

Conversion conversion_of(const hdf5::Reader& file, const StoredName& stored,
                         const std::string& expected_unit, const Units& units, Remarks& remarks) {
  constexpr double netcdf_gap = 9.969209968386869e36;
  Conversion conversion = UnitSearch(file, stored, expected_unit, units, remarks).conversion;
  conversion.packing_factor = file.number_attribute(stored.path, "scale_factor").value_or(1);
  conversion.packing_offset = file.number_attribute(stored.path, "add_offset").value_or(0);
  if (conversion.packing_factor != 1 || conversion.packing_offset != 0) {
    remarks.notes.push_back(
        text(file.place(stored.path), " is unpacked with its scale_factor and add_offset"));
  }
  conversion.gap_marks = {netcdf_gap};
  for (const char* name : {"_FillValue", "missing_value"}) {
    if (const std::optional<double> mark = file.unchecked_attribute(stored.path, name)) {
      conversion.gap_marks.push_back(*mark);
    }
  }
  return conversion;
}

}  // namespace nuboltz
