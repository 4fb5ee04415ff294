#pragma once

#include <nuboltz/eos/eos.hpp>
#include <nuboltz/fluid/fluid.hpp>
#include <nuboltz/stars/tov_star.hpp>

namespace nuboltz::test {

/// A cold piecewise polytrope plus an ideal gas of nucleons (Janka, Zwerger & Moenchmeyer 1993).
/// With no cold part it is an ideal gas.
class HybridEos : public Eos {
 public:
  struct Parameters {
    double thermal_index = 1.5;
    double cold_constant = 0;  ///< P/density^soft_index, in cgs.
    double soft_index = 2;
    double stiff_index = 2;  ///< Above the nuclear density.
    double nuclear_density = 2e14;
    double energy_offset = 0;  ///< [erg/g]
    EosRanges ranges{{1e-10, 1e17}, {1e-9, 1e6}, {0.01, 0.6}};
  };

  explicit HybridEos(const Parameters& parameters) : parameters_(parameters) {}

  [[nodiscard]] std::string description() const override { return "hybrid polytrope"; }
  [[nodiscard]] EosRanges ranges() const override { return parameters_.ranges; }
  [[nodiscard]] Thermodynamics at(const EosPoint& point) const override;
  [[nodiscard]] Thermodynamics at_energy(const EosPoint& guess, double energy) const override;
  [[nodiscard]] Thermodynamics at_entropy(const EosPoint& guess, double entropy) const override;

  /// The chemical potentials are those of cold, free particles; they do not enter the pressure.
  [[nodiscard]] MatterState matter(const EosPoint& point) const override;

 private:
  struct Cold {
    double pressure;
    double energy;
    double index;
  };
  [[nodiscard]] Cold cold(double density) const;
  [[nodiscard]] Thermodynamics nearest(EosPoint point, const Cold& part) const;

  Parameters parameters_;
};

/// P = 100 density^2 in units of G = c = Msun = 1.
HybridEos standard_polytrope();

/// 1.28e-3 in the same units: the centre of the star of 1.4 Msun on which codes are compared.
inline constexpr double standard_central_density = 7.90505e14;

/// That star, on this EOS.
TovStar standard_star(const HybridEos& eos);

/// Its matter, cold and at rest, on these faces [km].
Fluid resting_fluid(const HybridEos& eos, const TovStar& star, const Faces& faces);

}  // namespace nuboltz::test
