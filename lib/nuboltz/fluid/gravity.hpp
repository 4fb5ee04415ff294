#pragma once

#include <memory>
#include <nuboltz/fluid/radial_poisson.hpp>
#include <nuboltz/spacetime/frame.hpp>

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

/// Einstein's constraints in maximal slicing and isotropic coordinates, which in spherical symmetry
/// give the whole metric. The form is the xCFC one of Cordero-Carrion et al. 2009. Space beyond the
/// shells is empty; its extrinsic curvature is taken to leading order in M/r.
///
/// The discrete equations keep the first variation of the mass,
///   dM = sum lapse (d energy + 2 stress d ln conformal_factor) - shift d momentum,
/// with the shift taken at Shells::lever(). Hydrodynamics rests on this to conserve M.
class Gravity {
 public:
  explicit Gravity(const Shells& shells);

  /// The first half of a solve for the metric, which does not read the stresses. `metric` holds the
  /// guess. With `energy_slopes`, a cell's energy is its source's plus slope * ln(solution/guess).
  void solve_conformal_factor(std::span<const GravitySource> sources, RadialMetric& metric,
                              std::span<const double> energy_slopes = {});

  /// The second half of the solve, which needs the new conformal factor.
  void solve_lapse_and_shift(std::span<const GravitySource> sources, RadialMetric& metric);

  /// The metric for given densities, whose proper volumes depend on the solution. Such a problem
  /// has two solutions or none; this gives the one with the weaker field, or throws InputError.
  [[nodiscard]] RadialMetric metric_of(std::span<const StressEnergy> densities);

  [[nodiscard]] std::vector<GravitySource> sources_of(std::span<const StressEnergy> densities,
                                                      const RadialMetric& metric) const;

  /// The ADM mass [km].
  [[nodiscard]] double mass(std::span<const GravitySource> sources,
                            const RadialMetric& metric) const;

  [[nodiscard]] RadialMetric at_faces(const RadialMetric& metric) const;

 private:
  /// conformal_factor^6 K^r_r at each face.
  [[nodiscard]] std::vector<double> curvatures(std::span<const GravitySource> sources) const;

  /// The integral of A_ij A^ij/(16 pi) over each cell.
  [[nodiscard]] std::vector<double> curvature_energies(const std::vector<double>& curvature) const;

  void integrate_shift(const std::vector<double>& curvature, RadialMetric& metric) const;

  Shells shells_;

  /// The volumes in each cell for which its lower and its upper face stand.
  std::vector<std::array<double, 2>> halves_;
  std::unique_ptr<RadialPoisson> poisson_;
};

}  // namespace nuboltz
