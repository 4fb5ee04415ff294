#pragma once

#include <nuboltz/microphysics/beta.hpp>
#include <nuboltz/microphysics/elastic.hpp>
#include <nuboltz/microphysics/electron_pairs.hpp>
#include <nuboltz/microphysics/electron_scattering.hpp>
#include <nuboltz/microphysics/rate_model.hpp>
#include <nuboltz/support/counter.hpp>
#include <optional>

namespace nuboltz {

/// Weak rates from their formulas; see share/doc/rates.md. Where mu_e or mu_hat is neither needed
/// nor known, `equilibrium_f` has no chemical potential.
class BuiltinRates : public RateModel {
 public:
  /// Throws InputError for a count of species or a degree that does not exist.
  BuiltinRates(RateRequest request, WeakPhysics physics);

  [[nodiscard]] std::string description() const override;
  [[nodiscard]] std::vector<std::string> needed_fields() const override;
  [[nodiscard]] CellRates rates(const MatterState& matter) const override;
  [[nodiscard]] CellRates rates_but_kernels(const MatterState& matter) const override;
  [[nodiscard]] std::map<std::string, double> counts() const override;
  [[nodiscard]] std::vector<std::string> notes() const override;

 private:
  /// Whether any species comes in pairs, and whether nu_e does so without its antiparticle.
  [[nodiscard]] bool has_pairs() const;
  [[nodiscard]] bool has_absent_partner() const;
  [[nodiscard]] bool has_pair_conversion() const {
    return physics_.has_pair_conversion && electron_pairs_ && request_.species > 2;
  }

  [[nodiscard]] CellRates evaluate(const MatterState& matter, bool has_kernels) const;
  void set_equilibrium(const MatterState& matter, CellRates& rates) const;
  void set_elastic(const ElasticScattering::Opacities& opacities, CellRates& rates) const;
  void add_scattering(const MatterState& matter, bool has_kernels, CellRates& rates) const;
  [[nodiscard]] std::vector<double> pair_conversion(const MatterState& matter) const;
  void add_pairs(const MatterState& matter, CellRates& rates) const;
  void count(const SpecialRules& rules) const;

  RateRequest request_;
  WeakPhysics physics_;
  std::optional<BetaProcesses> beta_;
  std::optional<ElasticScattering> elastic_;
  std::optional<ElectronScattering> electron_scattering_;
  std::optional<ElectronPairs> electron_pairs_;
  std::map<std::string, Counter> counts_;
};

}  // namespace nuboltz
