#pragma once

#include <array>
#include <nuboltz/microphysics/weak_physics.hpp>
#include <nuboltz/petsc/quadrature.hpp>
#include <nuboltz/support/types.hpp>
#include <span>

namespace nuboltz {

/// The part of a kernel on electrons that is the same for all species, as [degree][bin][bin] in
/// MeV^2. It depends on the matter through T and mu_e alone.
struct ChiralIntegrals {
  std::vector<double> left;   ///< A neutrino couples to it with (C_V + C_A)^2.
  std::vector<double> right;  ///< Likewise with (C_V - C_A)^2. An antineutrino swaps the two.

  /// The kernel's Legendre coefficients Phi_l [cm^3/s].
  [[nodiscard]] std::vector<double> coefficients(const WeakPhysics& physics, Flavour flavour,
                                                 Lepton lepton) const;
};

/// The squared matrix element of two neutrinos of given energies and two massless electrons,
/// integrated with P_l over all angles. Scattering and pairs are two crossings of it.
///
/// What is left is a piecewise polynomial in the energy e of the softer electron: e^3 times one of
/// degree 2 l + 2 up to the softer neutrino's energy, and a quadratic above it. Its coefficients do
/// not depend on the matter, so a kernel of any degree needs only moments of the occupations.
class LeptonPhaseSpace {
 public:
  enum class Channel { scattering, pair };

  /// Aligned: the harder neutrino and the harder electron have the same helicity.
  enum Helicity { aligned, opposed };

  /// The phase space of each pair of the increasing energies, as [harder][softer <= harder].
  static std::vector<LeptonPhaseSpace> of_all(Channel channel, std::span<const double> energies,
                                              Index highest_degree);

  /// How many Gauss points a panel in e needs, and how many moments the soft piece.
  static int energy_points(Index highest_degree) {
    return highest_degree < 1 ? 6 : static_cast<int>(highest_degree) + 5;
  }
  static Index soft_terms(Index highest_degree) { return 2 * highest_degree + 3; }

  /// The integral over e below the softer neutrino's energy `low`, from the moments of
  /// x^3 T_j(2 x - 1), with x = e/low from 0 to 1.
  [[nodiscard]] double soft_part(Helicity helicity, Index degree,
                                 std::span<const double> moments) const;

  /// The integral over e above `low`. For scattering it comes from the moments of 1, d and d^2,
  /// with d = e - low from 0 up. For pairs, from those of u^2, u d and d^2, with u = high - e, and
  /// e from low to high.
  [[nodiscard]] double hard_part(Helicity helicity, Index degree, const Vector3& moments) const {
    return dot(hard_[helicity][degree], moments);
  }

 private:
  std::array<std::vector<double>, 2> soft_;  ///< [helicity][degree][term]
  std::array<std::vector<Vector3>, 2> hard_;
};

}  // namespace nuboltz
