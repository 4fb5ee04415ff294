#pragma once

#include <functional>
#include <memory>
#include <nuboltz/microphysics/rate_model.hpp>

namespace nuboltz {

/// The opacities of an added process, in the fluid's frame [1/cm].
struct AddedOpacity {
  double absorption = 0;  ///< With stimulated absorption. Emission follows from Kirchhoff's law.
  double scattering = 0;  ///< Elastic and isotropic.
};

/// A user's own process, for a species and an energy [MeV].
using AddedInteraction =
    std::function<AddedOpacity(const MatterState& matter, Index species, double energy)>;

using AddedInteractions = std::map<std::string, AddedInteraction>;

/// Another model's rates, with further processes.
class AddedRates : public RateModel {
 public:
  AddedRates(std::unique_ptr<RateModel> base, const EnergyGrid& energy, AddedInteractions added)
      : base_(std::move(base)), energies_(energy.energies()), added_(std::move(added)) {}

  [[nodiscard]] std::string description() const override;
  [[nodiscard]] std::vector<std::string> needed_fields() const override;

  /// This and rates_but_kernels() throw InputError for an opacity that is negative or not finite.
  [[nodiscard]] CellRates rates(const MatterState& matter) const override {
    return with_added(matter, base_->rates(matter));
  }
  [[nodiscard]] CellRates rates_but_kernels(const MatterState& matter) const override {
    return with_added(matter, base_->rates_but_kernels(matter));
  }

  [[nodiscard]] std::map<std::string, double> counts() const override { return base_->counts(); }
  [[nodiscard]] std::vector<std::string> notes() const override { return base_->notes(); }

 private:
  [[nodiscard]] CellRates with_added(const MatterState& matter, CellRates rates) const;

  std::unique_ptr<RateModel> base_;
  std::vector<double> energies_;
  AddedInteractions added_;
};

}  // namespace nuboltz
