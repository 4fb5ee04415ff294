#pragma once

#include <nuboltz/microphysics/table_selection.hpp>
#include <nuboltz/microphysics/tabulated_rate.hpp>
#include <nuboltz/support/counter.hpp>

namespace nuboltz {

/// Rates from a NuLib table; see share/doc/opacity-tables.md.
///
/// If all of the run's bins are bins of the table, they take its numbers. Otherwise the table is
/// interpolated to the bins' energies. Outside any axis the value at its nearer end is used, and
/// the state is counted. Emission and the reverse kernels follow from detailed balance at the
/// matter's own temperature.
class TableRates : public RateModel {
 public:
  /// Move the table in: each array is freed once it is reordered. Throws InputError if the table
  /// lacks a species, or a process that was chosen by name.
  TableRates(NulibTable table, RateRequest request);

  /// Gives all ranks of a node the rates of their leader. The others need only a table without
  /// arrays.
  void share(const NodeRanks& node);

  [[nodiscard]] std::string description() const override { return description_; }
  [[nodiscard]] std::vector<std::string> needed_fields() const override;
  [[nodiscard]] CellRates rates(const MatterState& matter) const override;
  [[nodiscard]] CellRates rates_but_kernels(const MatterState& matter) const override;
  [[nodiscard]] std::map<std::string, double> counts() const override;
  [[nodiscard]] std::vector<std::string> notes() const override { return notes_; }

 private:
  struct CountedAxis {
    TableAxis axis;
    Counter below{};
    Counter above{};

    /// The stencil of a value, which is counted if it is outside.
    [[nodiscard]] TableStencil visit(double value) const;
  };

  /// One opacity or kernel, for all species.
  struct Process {
    SpeciesSources sources;
    std::vector<TableStencil> targets;     ///< The run's bins, or pairs of them.
    std::map<Index, TabulatedRate> rates;  ///< By the table's species, if it is a source.

    /// The rates in a state, as [run's species][degree][target]; empty for a species that takes no
    /// part.
    [[nodiscard]] std::vector<std::vector<double>> at(const TableStencil& state) const;
  };

  std::vector<AxisPlace> place_bins(const NulibTable& table);
  void take_opacities(NulibTable& table, const std::vector<AxisPlace>& bins);
  void take_kernels(NulibTable& table, const std::vector<AxisPlace>& bins);

  /// The chemical potential of nu_e in equilibrium [MeV].
  [[nodiscard]] double chemical_potential(const MatterState& matter,
                                          const TableStencil& state) const;
  void add_kernels(const MatterState& matter, std::vector<Kernel>& kernels) const;

  RateRequest request_;
  std::string description_;
  std::vector<std::string> notes_;

  CountedAxis density_;
  CountedAxis temperature_;
  CountedAxis electron_fraction_;
  CountedAxis energy_;
  CountedAxis kernel_temperature_;
  CountedAxis kernel_eta_;
  bool has_own_bins_ = false;
  Counter unknown_potentials_;

  NodeArray<double> potentials_;
  Process absorption_;
  Process elastic_;
  Process inelastic_;
  Process pairs_;
};

}  // namespace nuboltz
