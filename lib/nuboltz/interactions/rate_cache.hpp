#pragma once

#include <nuboltz/interactions/rate_source.hpp>
#include <nuboltz/microphysics/detailed_balance.hpp>

namespace nuboltz {

/// The rates of a rank's cells, for matter that changes a little in every step.
///
/// A cell's kernels are computed anew once its density, temperature or Ye has changed by a share,
/// the tolerance. Its opacities are far cheaper, and follow 40 times more closely.
class RateCache {
 public:
  /// Keeps references to the space and the source.
  RateCache(const PhaseSpace& space, RateSource& source, double tolerance);

  /// Collective.
  void update(const Background& background);

  /// The same for the kernels alone. update_opacities() must follow, which computes all the rest.
  void update_kernels(const Background& background);
  void update_opacities(const Background& background);

  /// Moves each cell's equilibrium to its present matter, whatever the age of its rates.
  void balance(const Matter& matter);

  /// Makes the next update compute everything.
  void forget() { std::ranges::fill(ages_, Age{}); }

  /// Restoring computes the rates anew, for the matter that they were last computed for.
  void archive(RunArchive& archive, const Background& background);

  /// The rates of each local cell, per length.
  [[nodiscard]] std::vector<CellRates>& rates() { return rates_; }
  [[nodiscard]] const std::vector<CellRates>& rates() const { return rates_; }

  [[nodiscard]] bool is_transparent(Index cell) const { return is_transparent_[cell] != 0; }
  [[nodiscard]] bool are_transparent(Index first_cell, Index cells) const {
    const auto first = is_transparent_.begin() + first_cell;
    return std::find(first, first + cells, 0) == first + cells;
  }

  /// Whether the rates are given as opacities. They then have no kernels, and isotropic_rates()
  /// holds CellRates::set_isotropic() of each cell.
  [[nodiscard]] bool are_given() const { return !source_.has_model(); }
  [[nodiscard]] const double* isotropic_rates(Index cell) const {
    return &isotropic_[cell * 3 * space_.momentum.groups()];
  }

  /// The opacity that damps a flux, as [own cell][group].
  [[nodiscard]] const std::vector<double>& opacity() const { return opacity_; }

 private:
  /// The matter for which a cell's rates were computed.
  struct Age {
    EosPoint kernels{};
    EosPoint opacities{};
  };

  /// Shares the local cells among the threads. Collective.
  void for_each_cell(const std::function<void(Index cell, DetailedBalance&)>& work);
  void compute(const Background& background, Index cell, bool has_kernels,
               DetailedBalance& balance);

  const PhaseSpace& space_;
  RateSource& source_;
  double tolerance_;
  std::vector<DetailedBalance> balances_;  ///< One for each thread.
  std::vector<CellRates> rates_;
  std::vector<double> opacity_;
  std::vector<double> isotropic_;
  std::vector<char> is_transparent_;
  std::vector<Age> ages_;
};

}  // namespace nuboltz
