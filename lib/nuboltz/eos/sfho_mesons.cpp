#include <nuboltz/eos/sfho_mesons.hpp>
#include <nuboltz/microphysics/nuclear_units.hpp>

// The parameters are those that A. Steiner gives with O2scl, in powers of fm, but with the masses
// of omega and rho in their right order.

namespace nuboltz::nuclear {
namespace {

/// Each coupling over its meson's mass [fm].
constexpr double c_sigma = 3.1791606374;
constexpr double c_omega = 2.2752188529;
constexpr double c_rho = 2.4062374629;

constexpr double g_sigma = c_sigma * 467.45827979 / hbar_c;
constexpr double g_omega = c_omega * 782.501 / hbar_c;

// Each meson's own pressure, in powers of its coupling times its field.
constexpr std::array<double, 5> sigma_terms{
    0, 0, -0.5 / (c_sigma * c_sigma), -7.3536466626e-3 * 939 / hbar_c / 3, 3.8202821956e-3 / 4};
constexpr std::array<double, 5> omega_terms{0, 0, 0.5 / (c_omega * c_omega), 0,
                                            -1.6155896062e-3 / 24};
constexpr std::array<double, 5> rho_terms{0, 0, 0.5 / (c_rho * c_rho), 0, 4.1286242877e-3 / 24};

// The factor of (g rho)^2, in powers of sigma and of omega.
constexpr std::array<double, 7> sigma_mixing{
    0, -0.19308602647, 0.56150318121, 0.28617603774, 2.7717729776, 1.2307286924, 0.61480060734};
constexpr std::array<double, 7> omega_mixing{0, 0, 5.5118461115, 0, -1.8007283681, 0, 426.10479708};

struct PolynomialValue {
  double value = 0;
  double slope = 0;
  double curvature = 0;
};

/// The polynomial of field/scale, with its derivatives by the field.
template <std::size_t size>
PolynomialValue polynomial_of(const std::array<double, size>& terms, double field,
                              double scale = 1) {
  const double inverse = 1 / scale;
  const double x = field * inverse;
  PolynomialValue sum;
  for (auto term = terms.rbegin(); term != terms.rend(); ++term) {
    sum = {sum.value * x + *term, sum.slope * x + sum.value, sum.curvature * x + 2 * sum.slope};
  }
  return {sum.value, sum.slope * inverse, sum.curvature * inverse * inverse};
}

}  // namespace

MesonPressure sfho_mesons(const Vector3& fields) {
  constexpr double per_mev = 1 / hbar_c;
  const double s = fields[0] * per_mev;
  const double w = fields[1] * per_mev;
  const double r = fields[2] * per_mev;
  const PolynomialValue sigma = polynomial_of(sigma_terms, s);
  const PolynomialValue omega = polynomial_of(omega_terms, w);
  const PolynomialValue rho = polynomial_of(rho_terms, r);
  const PolynomialValue by_sigma = polynomial_of(sigma_mixing, s, g_sigma);
  const PolynomialValue by_omega = polynomial_of(omega_mixing, w, g_omega);
  const double mixing = by_sigma.value + by_omega.value;
  const double sigma_rho = 2 * r * by_sigma.slope * per_mev;
  const double omega_rho = 2 * r * by_omega.slope * per_mev;
  return {(sigma.value + omega.value + rho.value + r * r * mixing) * hbar_c,
          {sigma.slope + r * r * by_sigma.slope, omega.slope + r * r * by_omega.slope,
           rho.slope + 2 * r * mixing},
          {{{(sigma.curvature + r * r * by_sigma.curvature) * per_mev, 0, sigma_rho},
            {0, (omega.curvature + r * r * by_omega.curvature) * per_mev, omega_rho},
            {sigma_rho, omega_rho, (rho.curvature + 2 * mixing) * per_mev}}}};
}

}  // namespace nuboltz::nuclear
