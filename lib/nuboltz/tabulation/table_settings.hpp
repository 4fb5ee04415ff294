#pragma once

#include <nuboltz/petsc/options.hpp>
#include <nuboltz/tabulation/rate_tabulation.hpp>

namespace nuboltz {

/// What the options say about one axis of a table.
struct AxisSettings {
  std::string prefix;  ///< The start of its options' names, with the dash.
  TableAxis::Scale scale;
  std::optional<double> lower;
  std::optional<double> upper;
  std::optional<Index> count;

  [[nodiscard]] bool is_given() const { return lower || upper || count; }

  /// Even points, with the usual ends and count where none are given. Throws InputError unless they
  /// increase within the limits of the equation of state.
  [[nodiscard]] std::vector<double> points(const Range& usual, Index usual_count,
                                           const Range& limits) const;
};

/// The options that only a table of rates has.
struct RateTableSettings {
  Index species;
  Index bins;
  std::optional<double> energy_min;
  double energy_max;
  std::optional<EnergySpacing> energy_spacing;
  Interactions interactions;
  WeakPhysics physics;
  bool has_scattering_delta;
  AxisSettings eta;
  bool has_pair_kernels = true;
  std::optional<bool> dissolves_clusters{};

  /// The bins that a run has with the same options.
  [[nodiscard]] EnergyGrid energy() const;
};

/// The options of nuboltz-table.
struct TableSettings {
  std::string output;
  bool overwrite;
  std::string eos_table;  ///< Empty for the built-in one.
  AxisSettings density;
  AxisSettings temperature;
  AxisSettings electron_fraction;
  std::optional<RateTableSettings> rates;  ///< If not, the equation of state is written.
};

/// Reads every option, for -help.
void declare_table_options(Options& options);

/// Reads those of the chosen kind of table. Throws InputError.
TableSettings read_table_settings(Options& options);

}  // namespace nuboltz
