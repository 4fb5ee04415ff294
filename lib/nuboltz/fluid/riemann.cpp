#include <algorithm>
#include <nuboltz/fluid/riemann.hpp>

namespace nuboltz {
namespace {

/// One side of the Riemann problem.
struct FanSide {
  explicit FanSide(const FaceMatter& matter)
      : velocity(matter.velocity), pressure(matter.pressure) {
    const double sideways =
        matter.sliding[0] * matter.sliding[0] + matter.sliding[1] * matter.sliding[1];
    const double speed = velocity * velocity + sideways;  // Squared.
    const double lorentz = 1 / std::sqrt(1 - speed);
    const double z = lorentz * lorentz * speed;  // Squared.
    const double mass = matter.density * lorentz;
    const double enthalpy = matter.density * (1 + matter.energy) + pressure;
    const double inertia = enthalpy * lorentz * lorentz;
    densities = {mass, mass * matter.electron_fraction, inertia * velocity,
                 mass * (lorentz * matter.energy + z / (1 + lorentz)) + pressure * z};
    sliding = {inertia * matter.sliding[0], inertia * matter.sliding[1]};
    // The fan must stay open where the EOS has no sound, as in dust or a phase transition.
    const double sound =
        std::clamp(std::max(matter.sound_speed_squared, pressure / enthalpy), 1e-14, 1.0);
    const double spread =
        std::sqrt(sound * (1 - speed) * (1 - velocity * velocity - sideways * sound));
    slowest = (velocity * (1 - sound) - spread) / (1 - speed * sound);
    fastest = (velocity * (1 - sound) + spread) / (1 - speed * sound);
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
    sliding = {compression * sliding[0], compression * sliding[1]};
    velocity = contact;
    pressure = contact_pressure;
  }

  [[nodiscard]] FaceFlux flux(double face_speed) const {
    FaceFlux result{{.energy = pressure * velocity}, pressure, velocity, densities.mass};
    result.flux.add(velocity - face_speed, densities);
    result.sliding = {(velocity - face_speed) * sliding[0], (velocity - face_speed) * sliding[1]};
    return result;
  }

  double velocity;
  double pressure;
  Conserved densities;
  std::array<double, 2> sliding{};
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

// It is written as the left flux and a change, so that equal sides give exactly their own.
FaceFlux hlle_flux(const FaceMatter& lower, const FaceMatter& upper, double face_speed) {
  const FanSide left(lower);
  const FanSide right(upper);
  const double slowest = std::min({left.slowest, right.slowest, face_speed}) - face_speed;
  const double fastest = std::max({left.fastest, right.fastest, face_speed}) - face_speed;
  const double share = -slowest / (fastest - slowest);
  FaceFlux result = left.flux(face_speed);
  const FaceFlux other = right.flux(face_speed);
  for (const auto member :
       {&Conserved::mass, &Conserved::electrons, &Conserved::momentum, &Conserved::energy}) {
    result.flux.*member += share * (other.flux.*member - result.flux.*member -
                                    fastest * (right.densities.*member - left.densities.*member));
  }
  for (std::size_t axis = 0; axis < 2; ++axis) {
    result.sliding[axis] += share * (other.sliding[axis] - result.sliding[axis] -
                                     fastest * (right.sliding[axis] - left.sliding[axis]));
  }
  for (const auto member : {&FaceFlux::pressure, &FaceFlux::velocity, &FaceFlux::density}) {
    result.*member += share * (other.*member - result.*member);
  }
  return result;
}

void stratify(FaceMatter& face, double pressure_step, double radius_ratio) {
  const double sound = face.sound_speed_squared;
  const double speed = face.velocity * face.velocity;
  double step = -2 * std::log(radius_ratio);  // Of ln density.
  if (speed < sound) {
    const double stiffness = (face.density * (1 + face.energy) + face.pressure) * sound;
    const double adiabatic = pressure_step / std::max(stiffness, face.pressure);
    step = std::lerp(adiabatic, step, speed / sound);
  }
  face.energy += step * face.pressure / face.density;
  face.density *= std::exp(step);
}

}  // namespace nuboltz
