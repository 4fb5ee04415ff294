#pragma once

#include <algorithm>
#include <nuboltz/microphysics/matter.hpp>
#include <string>

namespace nuboltz {

/// The arguments of an equation of state. The density is the baryon density times the atomic mass
/// unit [g/cm^3], and the temperature is in MeV.
struct EosPoint {
  double density;
  double temperature;
  double electron_fraction;
};

/// The EosPoint of each cell. The matter must have density, temperature and Ye.
inline std::vector<EosPoint> points_of(const Matter& matter) {
  const std::vector<double>& density = matter.at("density");
  const std::vector<double>& temperature = matter.at("temperature");
  const std::vector<double>& electron_fraction = matter.at("electron_fraction");
  std::vector<EosPoint> points(density.size());
  for (std::size_t cell = 0; cell < points.size(); ++cell) {
    points[cell] = {density[cell], temperature[cell], electron_fraction[cell]};
  }
  return points;
}

inline Matter matter_of(std::span<const EosPoint> points) {
  Matter matter;
  for (const auto& [name, member] : {std::pair{"density", &EosPoint::density},
                                     {"temperature", &EosPoint::temperature},
                                     {"electron_fraction", &EosPoint::electron_fraction}}) {
    std::ranges::transform(points, std::back_inserter(matter[name]), member);
  }
  return matter;
}

/// The thermodynamic state of baryons, electrons, positrons and photons; neutrinos are not
/// included.
struct Thermodynamics {
  double temperature;          ///< [MeV]
  double pressure;             ///< [erg/cm^3]
  double energy;               ///< [erg/g]; the energy density is density (c^2 + energy).
  double entropy;              ///< [k_B per baryon]
  double sound_speed_squared;  ///< The relativistic value [c^2].

  /// Set by an inversion that no temperature satisfies. The state is then that of the nearest one,
  /// and the caller must count or refuse it.
  bool is_unreachable = false;
};

/// The states that an equation of state covers.
struct EosRanges {
  Range density;
  Range temperature;
  Range electron_fraction;
};

/// The nearest state among those.
inline EosPoint nearest_within(const EosRanges& ranges, const EosPoint& point) {
  const auto nearest = [](double value, const Range& range) {
    return std::clamp(value, range.lower, range.upper);
  };
  return {nearest(point.density, ranges.density), nearest(point.temperature, ranges.temperature),
          nearest(point.electron_fraction, ranges.electron_fraction)};
}

/// An equation of state. It knows no mesh, and does not communicate. A point outside ranges()
/// throws Error, naming the quantity, its value and its limits.
class Eos {
 public:
  virtual ~Eos() = default;

  /// Names the EOS in one line, for the header of a run.
  [[nodiscard]] virtual std::string description() const = 0;
  [[nodiscard]] virtual EosRanges ranges() const = 0;

  [[nodiscard]] virtual Thermodynamics at(const EosPoint& point) const = 0;

  /// The inverses of at(), to round-off. The point's temperature is a guess, and may be anything;
  /// of several solutions the nearest to it is taken.
  [[nodiscard]] virtual Thermodynamics at_energy(const EosPoint& guess, double energy) const = 0;
  [[nodiscard]] virtual Thermodynamics at_entropy(const EosPoint& guess, double entropy) const = 0;

  /// The matter with its chemical potentials and composition; those that are not known are NaN.
  [[nodiscard]] virtual MatterState matter(const EosPoint& point) const = 0;

  /// The names in matter_fields that matter() gives, in that order.
  [[nodiscard]] virtual std::vector<std::string> known_fields() const {
    std::vector<std::string> names(matter_fields.size());
    std::ranges::transform(matter_fields, names.begin(), &MatterField::name);
    return names;
  }

  /// The chemical potential of nu_e in beta equilibrium, mu_e - mu_hat [MeV].
  [[nodiscard]] virtual double neutrino_potential(const EosPoint& point) const {
    const MatterState state = matter(point);
    return state.mu_e - state.mu_hat;
  }
};

}  // namespace nuboltz
