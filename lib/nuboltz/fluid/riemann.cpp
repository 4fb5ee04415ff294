#include <algorithm>
#include <nuboltz/fluid/riemann.hpp>

namespace nuboltz {
namespace {

/// One side of the Riemann problem.
struct FanSide {
  explicit FanSide(const FaceMatter& matter)
      : velocity(matter.velocity), pressure(matter.pressure) {
    const double lorentz = 1 / std::sqrt(1 - velocity * velocity);
    const double z = lorentz * velocity;
    const double mass = matter.density * lorentz;
    const double enthalpy = matter.density * (1 + matter.energy) + pressure;
    densities = {mass, mass * matter.electron_fraction, enthalpy * lorentz * z,
                 mass * (lorentz * matter.energy + z * z / (1 + lorentz)) + pressure * z * z};
    // The fan must stay open where the EOS has no sound, as in dust or a phase transition.
    const double sound = std::sqrt(
        std::clamp(std::max(matter.sound_speed_squared, pressure / enthalpy), 1e-14, 1.0));
    slowest = (velocity - sound) / (1 - velocity * sound);
    fastest = (velocity + sound) / (1 + velocity * sound);
  }

  // What a wave of this speed sweeps up: speed U - F.
  [[nodiscard]] double swept_energy(double speed) const {
    return speed * (densities.energy + densities.mass) - densities.momentum;
  }
  [[nodiscard]] double swept_momentum(double speed) const {
    return (speed - velocity) * densities.momentum - pressure;
  }

  /// Turns into the state between the wave and the contact.
  void cross_wave(double speed, double contact, double contact_pressure) {
    const double inverse = 1 / (speed - contact);
    const double compression = (speed - velocity) * inverse;
    densities = {compression * densities.mass, compression * densities.electrons,
                 compression * densities.momentum + (contact_pressure - pressure) * inverse,
                 compression * densities.energy +
                     (contact_pressure * contact - pressure * velocity) * inverse};
    velocity = contact;
    pressure = contact_pressure;
  }

  [[nodiscard]] FaceFlux flux(double face_speed) const {
    FaceFlux result{{.energy = pressure * velocity}, pressure, velocity, densities.mass};
    result.flux.add(velocity - face_speed, densities);
    return result;
  }

  double velocity;
  double pressure;
  Conserved densities;
  double slowest;
  double fastest;
};

}  // namespace

FaceFlux hllc_flux(const FaceMatter& lower, const FaceMatter& upper, double face_speed) {
  FanSide left(lower);
  FanSide right(upper);
  const double slowest = std::min(left.slowest, right.slowest);
  const double fastest = std::max(left.fastest, right.fastest);
  if (face_speed <= slowest) {
    return left.flux(face_speed);
  }
  if (face_speed >= fastest) {
    return right.flux(face_speed);
  }
  // The HLL means and fluxes, times the width of the fan.
  const double energy = right.swept_energy(fastest) - left.swept_energy(slowest);
  const double momentum = right.swept_momentum(fastest) - left.swept_momentum(slowest);
  const double energy_flux =
      slowest * right.swept_energy(fastest) - fastest * left.swept_energy(slowest);
  const double momentum_flux =
      slowest * right.swept_momentum(fastest) - fastest * left.swept_momentum(slowest);

  const double sum = energy + momentum_flux;
  const double contact = 2 * momentum / (sum + std::sqrt(sum * sum - 4 * energy_flux * momentum));
  const double pressure = (momentum_flux - energy_flux * contact) / (fastest - slowest);
  const bool is_left = face_speed <= contact;
  FanSide& upwind = is_left ? left : right;
  upwind.cross_wave(is_left ? slowest : fastest, contact, pressure);
  return upwind.flux(face_speed);
}

}  // namespace nuboltz
