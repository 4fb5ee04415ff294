#pragma once

#include <nuboltz/eos/eos.hpp>
#include <nuboltz/microphysics/nuclides.hpp>

namespace nuboltz {

/// One state of the model, in the units of Thermodynamics and EosData.
struct ModelState {
  double pressure;
  double energy;
  double entropy;
  double mu_n;
  MatterState matter;
};

/// The physics of the built-in equation of state, evaluated without a table. States are found by
/// cooling from the highest temperature, so many temperatures cost little more than the lowest.
/// Anything outside the ranges throws Error.
class EosModel {
 public:
  static constexpr EosRanges ranges{{1e3, 3.0652976970004535e15}, {0.01, 150}, {0.01, 0.6}};

  /// The temperatures [MeV] must increase.
  explicit EosModel(const std::vector<double>& temperatures);

  /// One state for each temperature.
  [[nodiscard]] std::vector<ModelState> states(double density, double electron_fraction) const;

 private:
  struct Stage {
    nuclear::ThermalWeights weights;
    bool is_wanted;
  };

  std::vector<Stage> stages_;  ///< From hot to cold.
};

}  // namespace nuboltz
