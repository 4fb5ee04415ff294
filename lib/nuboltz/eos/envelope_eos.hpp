#pragma once

#include <nuboltz/eos/fuel.hpp>
#include <nuboltz/eos/ideal_plasma.hpp>

namespace nuboltz {

/// A table, continued to the matter of a star's outer layers; see share/doc/eos.md.
///
/// Without fuel it is the table wherever that reaches. At lower densities and temperatures the
/// nuclei of the nearest state are frozen, as an ideal plasma, and hydrogen makes up a higher Ye.
///
/// Fuel is an ideal plasma too. Its energy counts from that of the table's cold matter, so that
/// nothing jumps where the two meet, and burning adds what it frees. In matter too hot or dense to
/// hold fuel, it fades into the table's state.
class EnvelopeEos final : public Eos {
 public:
  /// The table must outlive it.
  explicit EnvelopeEos(const Eos& table);

  [[nodiscard]] EnvelopeEos with(const Fuel& fuel) const {
    EnvelopeEos copy = *this;
    copy.fuel_ = fuel;
    return copy;
  }

  [[nodiscard]] std::string description() const override { return table_->description(); }
  [[nodiscard]] EosRanges ranges() const override { return ranges_; }
  [[nodiscard]] std::vector<std::string> known_fields() const override {
    return table_->known_fields();
  }
  [[nodiscard]] Thermodynamics at(const EosPoint& point) const override;
  [[nodiscard]] Thermodynamics at_energy(const EosPoint& guess, double energy) const override;
  [[nodiscard]] Thermodynamics at_entropy(const EosPoint& guess, double entropy) const override;

  /// These two take no notice of the fuel.
  [[nodiscard]] MatterState matter(const EosPoint& point) const override;
  [[nodiscard]] double neutrino_potential(const EosPoint& point) const override;

  /// The energy that is left after the matter has expanded and cooled [erg/g].
  [[nodiscard]] double spent_energy(double electron_fraction) const;

  /// What burning all of the fuel would add to the energy [erg/g].
  [[nodiscard]] double latent_energy(double electron_fraction) const;

 private:
  [[nodiscard]] bool is_in_table(const EosPoint& point) const;
  [[nodiscard]] double fuel_share(const EosPoint& point) const;
  [[nodiscard]] double hydrogen_beyond_table(double electron_fraction) const;
  [[nodiscard]] double cold_energy(double electron_fraction) const;
  [[nodiscard]] double fuel_zero(double electron_fraction) const;
  [[nodiscard]] Thermodynamics without_fuel(const EosPoint& point) const;
  [[nodiscard]] Thermodynamics of_fuel(const EosPoint& point, double zero) const;
  [[nodiscard]] Thermodynamics mixed(const EosPoint& point, double zero) const;
  [[nodiscard]] Thermodynamics inverted(const EosPoint& guess, double Thermodynamics::*member,
                                        double target) const;
  [[nodiscard]] Thermodynamics searched(EosPoint point, const Range& range,
                                        double Thermodynamics::*member, double target) const;

  const Eos* table_;
  EosRanges table_ranges_;
  EosRanges ranges_;
  double symmetric_zero_;  ///< The fuel_zero() near Ye = 0.5.
  Fuel fuel_{};
};

/// Calls `use` with the EOS of matter with this fuel, which only an EnvelopeEos can have.
template <class Use>
auto with_fuel(const Eos& eos, const Fuel& fuel, const Use& use) {
  return total_of(fuel) > 0 ? use(dynamic_cast<const EnvelopeEos&>(eos).with(fuel)) : use(eos);
}

}  // namespace nuboltz
