#include <nuboltz/microphysics/correlations.hpp>
#include <nuboltz/microphysics/elastic.hpp>
#include <nuboltz/microphysics/nucleon_current.hpp>
#include <nuboltz/microphysics/targets.hpp>

namespace nuboltz {
namespace {

/// i_l(y)/i_0(y) for the modified spherical Bessel functions, up to a degree of at least 1.
std::vector<double> bessel_ratios(double y, Index highest_degree) {
  std::vector<double> values(highest_degree + 1, 1);
  const auto odd = [](Index degree) { return static_cast<double>(2 * degree + 1); };
  if (y > 20 + static_cast<double>(highest_degree * highest_degree)) {
    values[1] = 1 - 1 / y;  // Upwards, errors grow only as exp(l^2/y).
    for (Index degree = 1; degree < highest_degree; ++degree) {
      values[degree + 1] = values[degree - 1] - odd(degree) / y * values[degree];
    }
    return values;
  }
  // The continued fraction of i_l/i_(l-1), from far enough up to have forgotten its start.
  double ratio = 0;
  for (Index degree = highest_degree + 12 + std::lround(6 * std::sqrt(y)); degree > 0; --degree) {
    ratio = y / (odd(degree) + y * ratio);
    if (degree <= highest_degree) {
      values[degree] = ratio;
    }
  }
  for (Index degree = 1; degree <= highest_degree; ++degree) {
    values[degree] *= values[degree - 1];
  }
  return values;
}

/// The means over directions of (1 + cos) exp(-y (1 - cos)) P_l(cos). That of the exponential and
/// P_l alone is exp(-y) i_l(y), so these are sums of positive terms.
std::vector<double> form_factor_moments(double mass_number, double energy, Index highest_degree) {
  const double y = 4 * 3.70e-6 * std::cbrt(mass_number * mass_number) * energy * energy;
  const double isotropic = y > 0 ? -std::expm1(-2 * y) / (2 * y) : 1;
  const std::vector<double> bessel = bessel_ratios(y, highest_degree + 1);
  std::vector<double> moments{isotropic * (1 + bessel[1])};
  for (Index degree = 1; degree <= highest_degree; ++degree) {
    const auto l = static_cast<double>(degree);
    const double neighbours = (l + 1) * bessel[degree + 1] + l * bessel[degree - 1];
    moments.push_back(isotropic * (bessel[degree] + neighbours / (2 * l + 1)));
  }
  return moments;
}

/// The cross section of a point-like nucleus over the energy squared [cm^2/MeV^2].
double coherent_strength(const WeakPhysics& physics, double mass_number, double charge) {
  const double weak_charge = mass_number - (2 - 4 * physics.sin2_weinberg) * charge;
  return physics.strength() * weak_charge * weak_charge / 4;
}

}  // namespace

std::vector<double> nuclear_shape(double mass_number, double energy, Index highest_degree) {
  std::vector<double> shape = form_factor_moments(mass_number, energy, highest_degree);
  const double total = shape[0];
  for (double& moment : shape) {
    moment /= total;
  }
  return shape;
}

ElasticScattering::ElasticScattering(std::span<const double> energies, const WeakPhysics& physics,
                                     Index highest_degree)
    : energies_(energies.begin(), energies.end()),
      physics_(physics),
      highest_degree_(highest_degree) {
  for (const Lepton lepton : {Lepton::neutrino, Lepton::antineutrino}) {
    Corrections& corrections = lepton == Lepton::neutrino ? neutrino_ : antineutrino_;
    for (const double energy : energies) {
      const auto of = [&](const NucleonCurrent& current) {
        return current.correction(physics, lepton, energy, NucleonCurrent::CrossSection::transport);
      };
      corrections.neutron.push_back(of(NucleonCurrent::neutral_on_neutron(physics)));
      corrections.proton.push_back(of(NucleonCurrent::neutral_on_proton(physics)));
    }
  }
}

ElasticScattering::Opacities ElasticScattering::opacities(const MatterState& matter,
                                                          SpecialRules& rules) const {
  std::vector<double> coherent((highest_degree_ + 1) * energies_.size());
  add_light_clusters(matter, coherent);
  add_heavy_nuclei(matter, rules, coherent);
  Opacities result{coherent, coherent};
  const double response = physics_.has_nucleon_correlations ? axial_response(matter, rules) : 1;
  add_nucleons(matter, response, neutrino_, result.neutrino);
  add_nucleons(matter, response, antineutrino_, result.antineutrino);
  return result;
}

std::vector<double> ElasticScattering::nucleon_transport(const MatterState& matter,
                                                         Lepton lepton) const {
  SpecialRules counted;  // By opacities().
  std::vector<double> degrees(2 * energies_.size());
  add_nucleons(matter, physics_.has_nucleon_correlations ? axial_response(matter, counted) : 1,
               lepton == Lepton::neutrino ? neutrino_ : antineutrino_, degrees);
  std::vector<double> transport(energies_.size());
  std::ranges::transform(std::span(degrees).first(transport.size()),
                         std::span(degrees).last(transport.size()), transport.begin(),
                         std::minus());
  return transport;
}

// Point-like and coherent: proportional to 1 + cos.
void ElasticScattering::add_light_clusters(const MatterState& matter,
                                           std::vector<double>& opacities) const {
  const auto cluster = [&](double fraction, double mass_number, double charge) {
    return fraction / mass_number * coherent_strength(physics_, mass_number, charge);
  };
  const double scale =
      baryons_of(matter) * (cluster(matter.x_alpha, 4, 2) + cluster(matter.x_deuteron, 2, 1) +
                            cluster(matter.x_triton, 3, 1) + cluster(matter.x_helion, 3, 2));
  const Index bins = std::ssize(energies_);
  for (Index bin = 0; bin < bins; ++bin) {
    const double total = scale * energies_[bin] * energies_[bin];
    opacities[bin] += total;
    opacities[bins + bin] += total / 3;
  }
}

void ElasticScattering::add_heavy_nuclei(const MatterState& matter, SpecialRules& rules,
                                         std::vector<double>& opacities) const {
  const double nuclei = heavy_nuclei_of(matter, rules);
  if (nuclei == 0) {
    return;
  }
  const double scale = nuclei * coherent_strength(physics_, matter.a_heavy, matter.z_heavy);
  const Index bins = std::ssize(energies_);
  for (Index bin = 0; bin < bins; ++bin) {
    const double energy = energies_[bin];
    const double structure =
        physics_.has_ion_correlations ? ion_structure_factor(matter, energy, rules) : 1;
    const std::vector<double> moments =
        form_factor_moments(matter.a_heavy, energy, highest_degree_);
    for (Index degree = 0; degree <= highest_degree_; ++degree) {
      opacities[degree * bins + bin] += scale * energy * energy * structure * moments[degree];
    }
  }
}

// Proportional to C_V^2 S_V (1 + cos) + C_A^2 S_A (3 - cos). Pauli blocking is the response of an
// ideal gas. The fit of S_A holds that already, so the two do not multiply.
void ElasticScattering::add_nucleons(const MatterState& matter, double response,
                                     const Corrections& corrections,
                                     std::vector<double>& opacities) const {
  const Index bins = std::ssize(energies_);
  const auto add = [&](double fraction, const NucleonCurrent& current,
                       const std::vector<double>& correction) {
    const double targets = baryons_of(matter) * fraction;
    const double unblocked = unblocked_nucleons(targets, matter.temperature);
    const double vector = current.vector * current.vector * unblocked;
    const double axial = current.axial * current.axial * std::min(unblocked, response * targets);
    for (Index bin = 0; bin < bins; ++bin) {
      const double scale = physics_.strength() * energies_[bin] * energies_[bin] * correction[bin];
      opacities[bin] += scale * (vector + 3 * axial);
      opacities[bins + bin] += scale * (vector - axial) / 3;
    }
  };
  add(matter.x_n, NucleonCurrent::neutral_on_neutron(physics_), corrections.neutron);
  add(matter.x_p, NucleonCurrent::neutral_on_proton(physics_), corrections.proton);
}

}  // namespace nuboltz
