#include <nuboltz/microphysics/bremsstrahlung.hpp>
#include <nuboltz/microphysics/targets.hpp>

// The symbols and equation numbers are those of Hannestad & Raffelt 1998: x is the pair's energy
// over T, y = m_pi^2/(m_N T), and eta is the nucleons' Fermi energy over T.

namespace nuboltz {
namespace {

/// The effect of the pion's mass on degenerate nucleons, f(u) with u^2 = y/(2 eta).
double pion_suppression(double u2) {
  if (u2 > 1e3) {  // The closed form cancels to order 1/u^4.
    return (112. / 45 - (1408. / 105 - 57088. / 945 / u2) / u2) / (u2 * u2);
  }
  const double u = std::sqrt(u2);
  const double z = 2 * std::sqrt(2 * u2 + 4) / u2;
  return 1 - 5 * u / 6 * std::atan(2 / u) + u2 / (3 * (u2 + 4)) + std::atan(z) / (3 * z);
}

/// g of eq. 52, which normalises the structure function under multiple scattering.
double width_factor(double y, double eta) {
  const double massive = 25 * y * y;
  const double eta_15 = eta * std::sqrt(eta);
  const double alpha_1 = ((1 + eta / 2) / (1 + eta) + (0.5 + eta / 15.6) * massive) / (1 + massive);
  const double alpha_2 = (0.63 + 0.04 * std::pow(eta, 1.45)) / (1 + 0.02 * eta * eta_15);
  const double alpha_3 = 1.2 * std::exp(0.6 * eta - 0.4 * eta_15);
  const double first = alpha_2 * std::pow(y, (1.8 + 0.45 * eta) / (1 + 0.15 * eta_15));
  const double second = alpha_3 * std::pow(y, 2.3 - 0.05 * eta / (1 + 0.025 * eta));
  return (alpha_1 + first) / (1 + second + first * y * y / 13.75);
}

/// n S_sigma [1/(cm^3 MeV)], summed over the kinds of collision.
class SpinStructure {
 public:
  explicit SpinStructure(const MatterState& matter)
      : temperature_(matter.temperature),
        y_(19.4 / temperature_),
        power_(0.67 + 0.18 * std::pow(y_, 0.4)),
        offset_(2 - std::exp(-y_ / 12)) {
    add_gas(1, baryons_of(matter) * matter.x_n);
    add_gas(1, baryons_of(matter) * matter.x_p);
    // Neutrons on protons, with the weight of Thompson, Burrows & Horvath 2000.
    add_gas(28. / 3, baryons_of(matter) * std::sqrt(matter.x_n * matter.x_p));
  }

  [[nodiscard]] double at(double energy) const {
    const double x = energy / temperature_;
    const double log_x = std::log(x);
    const auto x_to = [&](double power) { return std::exp(power * log_x); };
    const auto fourth = [](double value) { return value * value * value * value; };
    const double root_pi = std::sqrt(constants::pi);

    // The limits, eqs. 45 and 46, and what the corrections of eq. 50 share.
    const double classical = 2 * root_pi * (x + offset_) * std::sqrt(x + offset_) *
                             (x * x + 2 * x * y_ + 5 * y_ * y_ / 3 + 1) /
                             (root_pi + fourth(std::pow(constants::pi, 0.125) + x + y_));
    const double degenerate =
        (1 + x * x / (4 * constants::pi * constants::pi)) * x / -std::expm1(-x);
    const double ratio = std::pow(classical / degenerate, power_);
    const double bump = 1 / (3 + (x - 1.2) * (x - 1.2) + 1 / fourth(x));
    const double x_11 = x_to(1.1);
    const double x_093 = x_to(0.93);
    const double floor = 2.3 + 1e-4 * x_11 * x_11 / x;
    const double cutoff = 30 / (30 + 0.005 * x_to(2.8));

    double sum = 0;
    for (const Gas& gas : gases_) {
      const double c = 1.1 * x_11 * gas.h / (floor + gas.h * x_093) * cutoff;
      const double s = classical * std::pow(1 + ratio * gas.degeneracy, -1 / power_) *
                       (1 + gas.bump * bump) * (1 + c * (1 - gas.slope * x_11));  // Eq. 49.
      sum += gas.strength * s / (x * x + gas.half_width * gas.half_width);        // Eq. 35.
    }
    return sum;
  }

 private:
  /// What does not depend on x.
  struct Gas {
    double strength;
    double half_width;
    double degeneracy;  ///< The factor of s_D, to the power -p.
    double bump;        ///< Of F.
    double slope;       ///< Of G.
    double h;
  };

  void add_gas(double weight, double density) {
    if (density < 1) {
      return;  // The rate goes as the square of it, and the fit's powers would overflow.
    }
    const double eta = nucleon_fermi_energy(density) / temperature_;
    const double gamma = 0.163 * eta * std::sqrt(eta) * temperature_;  // Eq. 37.
    const double degenerate =
        3 * std::pow(constants::pi / (2 * eta), 2.5) * pion_suppression(y_ / (2 * eta));
    gases_.push_back(
        {.strength = weight * density * gamma / temperature_,
         .half_width = gamma * width_factor(y_, eta) / 2,
         .degeneracy = std::pow(degenerate, -power_),
         .bump = 1 / ((1 + eta * eta) * (1 + std::pow(y_, 4))),
         .slope = 0.0044 * y_ / (0.8 + 0.06 * std::pow(y_, 1.05)) * std::sqrt(eta) / (eta + 0.2),
         .h = 0.1 * eta / (2.39 + 0.1 * std::pow(eta, 1.1))});
  }

  double temperature_;
  double y_;
  double power_;  ///< p
  double offset_;
  std::vector<Gas> gases_;
};

}  // namespace

std::vector<double> bremsstrahlung_annihilation(const MatterState& matter,
                                                const WeakPhysics& physics,
                                                std::span<const double> energies,
                                                Index highest_degree) {
  using namespace constants;
  // R = G_F^2 (g_A/2)^2 n S_sigma (3 - cos)
  const double scale = pi * physics.strength() * light_speed * hbar_c * hbar_c * hbar_c *
                       physics.axial_coupling * physics.axial_coupling / 4;
  const SpinStructure structure(matter);
  const Index bins = std::ssize(energies);
  std::vector<double> result((highest_degree + 1) * bins * bins);
  for (Index first = 0; first < bins; ++first) {
    for (Index second = 0; second <= first; ++second) {
      result[first * bins + second] = result[second * bins + first] =
          6 * scale * structure.at(energies[first] + energies[second]);
    }
  }
  for (Index entry = 0; highest_degree > 0 && entry < bins * bins; ++entry) {
    result[bins * bins + entry] = -result[entry] / 9;
  }
  return result;
}

}  // namespace nuboltz
