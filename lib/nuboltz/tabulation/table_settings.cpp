#include <nuboltz/setup/settings.hpp>
#include <nuboltz/support/error.hpp>
#include <nuboltz/tabulation/table_settings.hpp>

namespace nuboltz {
namespace {

enum class TableKind { eos, opacity };

/// `usual` completes the help of the lower end, the upper end and the count.
AxisSettings read_axis_settings(Options& options, const std::string& prefix, const char* unit,
                                TableAxis::Scale scale, const std::array<const char*, 3>& usual) {
  const bool is_linear = scale == TableAxis::Scale::linear;
  const Range range = is_linear ? unit_interval : positive;
  return {prefix, scale,
          options.real({prefix + "_min", unit, text("The first point; ", usual[0])}, range),
          options.real({prefix + "_max", unit, text("The last point; ", usual[1])}, range),
          options.integer({prefix + "_points", "",
                           text(is_linear ? "Even" : "Even in the logarithm", "; ", usual[2])},
                          {2, 1e5})};
}

RateTableSettings read_rate_table_settings(Options& options) {
  constexpr Range energy{0, 1e9};
  options.topic("Rates, for -make opacity");
  return {
      read_species(options).value_or(3),
      options.integer({"-energy_bins", "", "The bins of energy"}, {1, 1000}, 20),
      options.real({"-energy_min", "MeV", "The lowest face; 0 by default, or 0.1 with log spacing"},
                   energy),
      options.real({"-energy_max", "MeV", "The highest face"}, energy, default_energy_max),
      options.choice<EnergySpacing>(
          {"-energy_spacing", "", "By default nulib where it fits, else uniform"},
          {{"nulib", EnergySpacing::nulib},
           {"log", EnergySpacing::log},
           {"uniform", EnergySpacing::uniform}}),
      read_processes(options, "The processes in the table; all by default")
          .value_or(Interactions{}),
      read_weak_physics(options).value_or(WeakPhysics::corrected()),
      options.choice_or_first<bool>(
          {"-scattering_opacity", "",
           "total comes with /scattering_delta; transport is for codes that do not read that"},
          {{"total", true}, {"transport", false}}),
      read_axis_settings(
          options, "-eta", "", TableAxis::Scale::logarithmic,
          {"the kernels' mu_e/T is 0.1 by default", "1000 by default", "81 by default"}),
      options.choice_or_first<bool>({"-pair_form", "",
                                     "emission adds pairs to the heavy-lepton absorption, for "
                                     "codes that read no pair kernels"},
                                    {{"kernels", true}, {"emission", false}}),
      read_dissolves_clusters(options)};
}

std::optional<TableKind> read_table_kind(Options& options) {
  options.topic("The table");
  return options.choice<TableKind>(
      {"-make", "", "The equation of state in stellarcollapse format, or the rates in NuLib's"},
      {{"eos", TableKind::eos}, {"opacity", TableKind::opacity}});
}

TableSettings read_common_table_settings(Options& options) {
  using enum TableAxis::Scale;
  TableSettings settings{};
  settings.output = options.word({"-output", "", "The file to write"}).value_or("");
  settings.overwrite = options.flag({"-overwrite", "", "Replace that file if it exists"});
  settings.eos_table = options
                           .word({"-eos_table", "",
                                  "A table of the equation of state, in place of the built-in one"})
                           .value_or("");
  options.topic("Axes (by default those of the equation of state; for rates as stated, within it)");
  settings.density = read_axis_settings(options, "-density", "g/cm^3", logarithmic,
                                        {"1e6 for rates", "10^15.5 for rates", "82 for rates"});
  settings.temperature = read_axis_settings(options, "-temperature", "MeV", logarithmic,
                                            {"0.05 for rates", "150 for rates", "65 for rates"});
  settings.electron_fraction = read_axis_settings(
      options, "-ye", "", linear, {"0.01 for rates", "0.6 for rates", "51 for rates"});
  return settings;
}

}  // namespace

std::vector<double> AxisSettings::points(const Range& usual, Index usual_count,
                                         const Range& limits) const {
  for (const auto& [end, name] : {std::pair{lower, "_min"}, {upper, "_max"}}) {
    // A limit may be typed as a message prints it.
    if (end && (*end < limits.lower * (1 - 1e-5) || *end > limits.upper * (1 + 1e-5))) {
      throw InputError(prefix, name, ": got ", *end, ", expected a number ", limits.description(),
                       ", as the equation of state covers");
    }
  }
  const Range range{std::clamp(lower.value_or(usual.lower), limits.lower, limits.upper),
                    std::clamp(upper.value_or(usual.upper), limits.lower, limits.upper)};
  if (!(range.lower * (1 + 1e-5) < range.upper)) {
    throw InputError(prefix, "_min, ", prefix, "_max: the axis runs ", range.description(),
                     ", expected it to increase");
  }
  return even_points(range, count.value_or(usual_count), scale);
}

EnergyGrid RateTableSettings::energy() const {
  const double lower =
      energy_min.value_or(energy_spacing == EnergySpacing::log ? default_log_energy_min : 0);
  const EnergySpacing usual = default_spacing(lower, energy_max, bins);
  return EnergyGrid(energy_faces(energy_spacing.value_or(usual), lower, energy_max, bins));
}

void declare_table_options(Options& options) {
  read_table_kind(options);
  read_common_table_settings(options);
  read_rate_table_settings(options);
}

TableSettings read_table_settings(Options& options) {
  const std::optional<TableKind> kind = read_table_kind(options);
  if (!kind) {
    throw InputError("-make: is missing, expected eos or opacity");
  }
  TableSettings settings = read_common_table_settings(options);
  if (settings.output.empty()) {
    throw InputError("-output: is missing, expected the file to write");
  }
  if (kind == TableKind::opacity) {
    settings.rates = read_rate_table_settings(options);
  }
  return settings;
}

}  // namespace nuboltz
