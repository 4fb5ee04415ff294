#pragma once

#include <memory>
#include <nuboltz/fluid/shells.hpp>
#include <nuboltz/spacetime/frame.hpp>
#include <span>

namespace nuboltz {

/// What the Eulerian observer sees of matter or radiation [erg/cm^3].
struct StressEnergy {
  double energy = 0;    ///< The energy density, with the rest mass.
  double momentum = 0;  ///< The radial, orthonormal momentum density times c.
  double stress = 0;    ///< The trace of the stress; for radiation it equals the energy.
};

/// The stress-energy of a perfect fluid, in the units of an Eos; the velocity is radial [c].
StressEnergy fluid_stress_energy(double density, double energy, double pressure, double velocity);

/// One cell's source of gravity: integrals over its proper volume, in gravity_units.
struct GravitySource {
  double energy = 0;
  double momentum = 0;  ///< Covariant: the orthonormal one times conformal_factor^2.
  double stress = 0;
};

GravitySource gravity_source(const StressEnergy& densities, double flat_volume,
                             double conformal_factor);

/// A conformally flat metric at a row of cells or of faces.
struct RadialMetric {
  /// Starts as flat space.
  explicit RadialMetric(Index size = 0)
      : conformal_factor(size, 1), lapse(size, 1), shift_over_radius(size, 0) {}

  /// The Frame at a cell or face of this radius [km], with the fluid at rest.
  [[nodiscard]] Frame frame(Index place, double radius) const;

  std::vector<double> conformal_factor;
  std::vector<double> lapse;
  std::vector<double> shift_over_radius;  ///< beta^r/r [1/km]
};

/// Finds the metric of a row of shells from their sources.
class Gravity {
 public:
  explicit Gravity(Shells shells) : shells_(std::move(shells)) {}
  virtual ~Gravity() = default;

  /// The first half of a solve for the metric, which does not read the stresses. `metric` holds the
  /// guess. With `energy_slopes`, a cell's energy is its source's plus slope * ln(solution/guess).
  virtual void solve_conformal_factor(std::span<const GravitySource> sources, RadialMetric& metric,
                                      std::span<const double> energy_slopes) = 0;

  /// The second half of the solve, which needs the new conformal factor.
  virtual void solve_lapse_and_shift(std::span<const GravitySource> sources,
                                     RadialMetric& metric) = 0;

  /// The metric for given densities, whose proper volumes depend on the solution. Of two solutions
  /// it gives the one with the weaker field. Throws InputError if there is none.
  [[nodiscard]] virtual RadialMetric metric_of(std::span<const StressEnergy> densities) = 0;

  /// The mass that an observer at infinity measures [km].
  [[nodiscard]] virtual double mass(std::span<const GravitySource> sources,
                                    const RadialMetric& metric) const = 0;

  [[nodiscard]] virtual RadialMetric at_faces(const RadialMetric& metric) const = 0;

  [[nodiscard]] std::vector<GravitySource> sources_of(std::span<const StressEnergy> densities,
                                                      const RadialMetric& metric) const;

 protected:
  Shells shells_;
};

/// The registered theory of gravity of this name: "cfc", or "none" for flat space.
std::unique_ptr<Gravity> make_gravity(const std::string& name, const Shells& shells);

}  // namespace nuboltz
