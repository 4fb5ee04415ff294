#include <nuboltz/eos/envelope_eos.hpp>
#include <nuboltz/fluid/gravity_units.hpp>
#include <nuboltz/fluid/numerics.hpp>
#include <nuboltz/fluid/recovery.hpp>

namespace nuboltz {
namespace {

using numerics::cube;
using numerics::square;

/// A state at the very edge of the EOS must survive round-off.
double within_eos(const char* name, double value, const Range& range) {
  const double nearest = std::clamp(value, range.lower, range.upper);
  if (!(std::abs(value - nearest) <= 1e-11 * nearest)) {
    throw Error("the ", name, " would be ", value, ", but the EOS covers ", range.description());
  }
  return nearest;
}

/// The root in z = W |v| of z - momentum/enthalpy(z), after Galeazzi et al. 2013. Its slope is
/// 1 - (v sound_speed)^2, so there is one root, and a step of slope 1 never passes it.
class RecoveryEquation {
 public:
  RecoveryEquation(const Eos& eos, const EosRanges& ranges, const EosPoint& lab, double momentum,
                   double energy)
      : eos_(eos), ranges_(ranges), lab_(lab), momentum_(momentum), energy_(energy) {}

  /// Secant steps within a bracket, which each evaluation narrows.
  FluidCell solve(double z) {
    double lower = 0;
    double upper = Range::unbounded;
    double slope = 1;
    double residual = evaluate(z);
    for (int iteration = 0; iteration < 200; ++iteration) {
      // The thermodynamic state depends on z^2 alone.
      const double error = std::min(std::abs(residual), upper - lower);
      if (error * (2 * z + error) < 1e-14 * (1 + 100 * z * z)) {
        return accepted(z, z - residual);
      }
      (residual < 0 ? lower : upper) = z;
      double next = z - residual / slope;
      if (std::isfinite(upper) && (iteration > 20 || next < lower || next > upper)) {
        next = (lower + upper) / 2;
      }
      const double next_residual = evaluate(next);
      slope = std::clamp((next_residual - residual) / (next - z), 0.01, 2.0);
      z = next;
      residual = next_residual;
    }
    throw Error("no velocity fits the momentum ", momentum_, " c and the energy ", energy_,
                " c^2 per unit of mass");
  }

 private:
  double evaluate(double z) {
    const double lorentz = std::sqrt(1 + z * z);
    const double density =
        std::clamp(lab_.density / lorentz, ranges_.density.lower, ranges_.density.upper);
    asked_ = gravity_units::specific_energy *
             (lorentz * energy_ - z * momentum_ + z * z / (1 + lorentz));
    state_ = eos_.at_energy({density, lab_.temperature, lab_.electron_fraction}, asked_);
    return z - momentum_ / (1 + (state_.energy + state_.pressure / density) /
                                    gravity_units::specific_energy);
  }

  [[nodiscard]] FluidCell accepted(double evaluated, double z) const {
    const double density =
        within_eos("density", lab_.density / std::sqrt(1 + square(evaluated)), ranges_.density);
    require_not_too_hot(state_, asked_);
    return {density, lab_.electron_fraction, z / std::sqrt(1 + z * z), state_};
  }

  const Eos& eos_;
  const EosRanges& ranges_;
  EosPoint lab_;     ///< With the Eulerian density, and a guess of the temperature.
  double momentum_;  ///< Its size, per unit of mass.
  double energy_;    ///< Per unit of mass.

  // Of the last evaluation.
  double asked_ = 0;
  Thermodynamics state_{};
};

}  // namespace

double inertia_of(const FluidCell& cell, double volume) {
  return (cell.stress_energy().energy + cell.thermodynamics.pressure) * volume *
         gravity_units::volume;
}

Conserved conserved_of(const FluidCell& cell, double flat_volume, double conformal_factor) {
  const double stretch = square(conformal_factor);
  const double lorentz = 1 / std::sqrt(1 - square(cell.velocity));
  const double z = lorentz * cell.velocity;
  const double mass = flat_volume * cube(stretch) * lorentz * cell.density / gravity_units::density;
  const double energy = cell.thermodynamics.energy / gravity_units::specific_energy;
  const double work = cell.thermodynamics.pressure / cell.density / gravity_units::specific_energy;
  return {mass, mass * cell.electron_fraction, mass * stretch * (1 + energy + work) * z,
          mass * (lorentz * energy + z * z * (1 / (1 + lorentz) + work / lorentz))};
}

void require_not_too_hot(const Thermodynamics& state, double energy) {
  if (state.is_unreachable && energy - state.energy > 1e-11 * std::abs(energy)) {
    throw Error("the energy would be ", energy, " erg/g, but the EOS reaches only ", state.energy,
                " erg/g, at ", state.temperature, " MeV");
  }
}

FluidCell recovered_cell(const Eos& eos, const EosRanges& ranges, const Conserved& conserved,
                         double flat_volume, double conformal_factor, const FluidCell& guess) {
  const double stretch = square(conformal_factor);
  const double density = conserved.mass / (flat_volume * cube(stretch)) * gravity_units::density;
  const double momentum = std::abs(conserved.momentum) / (stretch * conserved.mass);
  const double energy = conserved.energy / conserved.mass;
  if (!positive.contains(density)) {
    throw Error("the density would be ", density, " g/cm^3");
  }
  if (!std::isfinite(momentum + energy)) {
    throw Error("the momentum or the energy is not finite");
  }
  const double fraction = within_eos("electron fraction", conserved.electrons / conserved.mass,
                                     ranges.electron_fraction);

  // v = S/(E + P), with the guess's pressure.
  const double work = guess.thermodynamics.pressure / density / gravity_units::specific_energy;
  const double speed = momentum / (1 + energy + work);
  const double z = speed >= 0 && speed < 0.99 ? speed / std::sqrt(1 - speed * speed) : momentum;
  FluidCell cell = with_fuel(eos, guess.fuel, [&](const Eos& own) {
    return RecoveryEquation(own, ranges, {density, guess.point().temperature, fraction}, momentum,
                            energy)
        .solve(z);
  });
  cell.velocity = std::copysign(cell.velocity, conserved.momentum);
  cell.turbulence = guess.turbulence;
  cell.fuel = guess.fuel;
  return cell;
}

}  // namespace nuboltz
