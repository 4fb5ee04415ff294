#include <nuboltz/fluid/gravity_units.hpp>
#include <nuboltz/fluid/parcel.hpp>
#include <utility>

namespace nuboltz {
namespace {

/// The vector of this length along another; 0 if that is.
Vector3 with_length(Vector3 vector, double length) {
  const double present = std::sqrt(dot(vector, vector));
  for (double& component : vector) {
    component = present > 0 ? component / present * length : 0;
  }
  return vector;
}

}  // namespace

Parcel::Parcel(const Eos& eos, const EosPoint& point, const Vector3& velocity, double volume)
    : volume_(volume),
      cell_{point.density, point.electron_fraction, std::sqrt(dot(velocity, velocity)),
            eos.at(point)},
      velocity_(velocity),
      mass_(conserved_of(cell_, volume, 1).mass),
      conserved_(content()) {}

Exchange Parcel::content() const {
  const Conserved shown = conserved_of(cell_, volume_, 1);
  return {shown.energy * gravity_units::energy,
          with_length(velocity_, shown.momentum * gravity_units::energy),
          shown.electrons * gravity_units::baryons};
}

void Parcel::resume(const Record& record) {
  volume_ = record.volume;
  mass_ = record.mass;
  velocity_ = record.velocity;
  conserved_ = record.conserved;
  cell_.velocity = std::sqrt(dot(velocity_, velocity_));
  cell_.thermodynamics.energy = record.energy;
}

void Parcel::receive(const Eos& eos, const Exchange& gain) {
  Exchange next = conserved_;
  next.add(1, gain);
  const double momentum = std::sqrt(dot(next.momentum, next.momentum));
  cell_ = recovered_cell(eos, eos.ranges(),
                         {mass_, next.leptons / gravity_units::baryons,
                          momentum / gravity_units::energy, next.energy / gravity_units::energy},
                         volume_, 1, cell_);
  velocity_ = with_length(next.momentum, cell_.velocity);
  conserved_ = next;
}

// The force heats nothing, so the state follows from the gain in the fluid's frame.
Exchange Parcel::receive_held(const Eos& eos, const Exchange& gain) {
  if (velocity_ == Vector3{}) {
    receive(eos, {gain.energy, {}, gain.leptons});
    return {0, {-gain.momentum[0], -gain.momentum[1], -gain.momentum[2]}};
  }
  const double lorentz = 1 / std::sqrt(1 - dot(velocity_, velocity_));
  const double heat = lorentz * (gain.energy - dot(velocity_, gain.momentum));
  EosPoint next = point();
  next.electron_fraction = (conserved_.leptons + gain.leptons) / (mass_ * gravity_units::baryons);
  const double energy = cell_.thermodynamics.energy + heat / (mass_ * gravity_units::mass);
  const Thermodynamics state = eos.at_energy(next, energy);
  require_not_too_hot(state, energy);
  cell_.thermodynamics = state;
  cell_.electron_fraction = next.electron_fraction;
  const Exchange before = std::exchange(conserved_, content());
  Exchange support = conserved_;
  support.add(-1, before);
  support.add(-1, gain);
  return {support.energy, support.momentum};
}

}  // namespace nuboltz
