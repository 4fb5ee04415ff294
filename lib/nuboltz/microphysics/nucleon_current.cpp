#include <nuboltz/microphysics/nucleon_current.hpp>
#include <nuboltz/petsc/quadrature.hpp>

namespace nuboltz {
namespace {

// Anomalous magnetic moments.
constexpr double proton_moment = 1.793;
constexpr double neutron_moment = -1.913;
constexpr double isovector_moment = proton_moment - neutron_moment;

double strange_part(const WeakPhysics& physics) {
  return physics.has_strangeness ? physics.strange_coupling : 0;
}

/// The cross section on a nucleon at rest (Llewellyn Smith 1972) over its limit for an infinite
/// mass, to all orders in e = energy/mass. `parity` multiplies the vector-axial interference.
double finite_mass_factor(const NucleonCurrent& current, double parity, double e,
                          bool is_transport) {
  thread_local const std::vector<QuadratureNode> versines = GaussRule(24).on(0, 2);
  const auto [vector, axial, magnetic] = current;
  double sum = 0;
  for (const auto [versine, weight] : versines) {
    const double kept = 1 / (1 + e * versine);  // The share of the energy that the lepton keeps.
    const double transfer = versine * kept;     // Q^2/(2 energy^2)
    const double tau = e * e * transfer / 2;    // Q^2/(4 mass^2)
    const double mean = (1 + kept) / 2;
    const double a = (1 + tau) * axial * axial + 4 * tau * vector * magnetic +
                     (1 - tau) * (tau * magnetic * magnetic - vector * vector);
    const double b = 4 * parity * e * axial * (vector + magnetic);
    const double c = 2 * (axial * axial + vector * vector + tau * magnetic * magnetic);
    sum += (is_transport ? versine : 1) * weight * kept * kept *
           (transfer * (a + b * mean) + c * mean * mean);
  }
  return sum / (is_transport ? 4 * (vector * vector + 5 * axial * axial) / 3
                             : 2 * (vector * vector + 3 * axial * axial));
}

}  // namespace

NucleonCurrent NucleonCurrent::charged(const WeakPhysics& physics) {
  return {1, physics.axial_coupling, isovector_moment};
}

NucleonCurrent NucleonCurrent::neutral_on_neutron(const WeakPhysics& physics) {
  return {-0.5, -(physics.axial_coupling + strange_part(physics)) / 2,
          -isovector_moment / 2 - 2 * physics.sin2_weinberg * neutron_moment};
}

NucleonCurrent NucleonCurrent::neutral_on_proton(const WeakPhysics& physics) {
  return {0.5 - 2 * physics.sin2_weinberg, (physics.axial_coupling - strange_part(physics)) / 2,
          isovector_moment / 2 - 2 * physics.sin2_weinberg * proton_moment};
}

double NucleonCurrent::correction(const WeakPhysics& physics, Lepton lepton, double energy,
                                  CrossSection kind) const {
  const bool is_transport = kind == CrossSection::transport;
  const double e = 2 * energy / (constants::neutron_mass + constants::proton_mass);
  const double recoil = finite_mass_factor({vector, axial, 0}, 0, e, is_transport);
  const double both =
      finite_mass_factor(*this, lepton == Lepton::neutrino ? 1 : -1, e, is_transport);
  return (physics.has_recoil ? recoil : 1) * (physics.has_weak_magnetism ? both / recoil : 1);
}

}  // namespace nuboltz
