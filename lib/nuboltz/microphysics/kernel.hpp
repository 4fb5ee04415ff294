#pragma once

#include <nuboltz/momentum/energy_grid.hpp>
#include <nuboltz/support/constants.hpp>
#include <span>

namespace nuboltz {

/// A process that ties one species' bins to those of a partner. It adds
///   (1 - f) sum_l gain_l u_l - f sum_l loss_l v_l
/// to the collision term, where l picks the part of one Legendre degree. For scattering the partner
/// is the species itself, u is its f and v is 1 - f. For pairs the partner is the antiparticle, u
/// is its 1 - f and v is its f.
///
/// The matrices are [degree][partner's bin][own bin], per length, with the partner's phase space.
struct Kernel {
  enum class Kind { scattering, pair };

  /// Turns Phi_l times a bin's weight into a rate per cm.
  static constexpr double phase_space =
      2 * constants::pi * constants::state_density / constants::light_speed;

  Kind kind;
  Index species;
  Index partner;
  Index bins;
  std::vector<double> gain;
  std::vector<double> loss;

  // For the solver's scales, per own bin: sums of degree 0 over the partner's bins, and the share
  // of the loss by which its series can be negative.
  std::vector<double> total_gain{};
  std::vector<double> total_loss{};
  std::vector<double> negative_share{};

  /// 1 if the partner's particles raise the collision term, -1 if they lower it.
  [[nodiscard]] double sign() const { return kind == Kind::scattering ? 1 : -1; }

  [[nodiscard]] Index degrees() const { return std::ssize(gain) / (bins * bins); }
  [[nodiscard]] Index entry(Index degree, Index partner_bin, Index own_bin) const {
    return (degree * bins + partner_bin) * bins + own_bin;
  }

  /// Adds the kernel's effective absorption opacity, gain plus loss, while the partner has this
  /// isotropic f. Both arrays are per group.
  void add_opacity(std::span<const double> f, std::span<double> opacity) const;
};

// These make kernels from the Legendre coefficients of R = sum_l (l + 1/2) Phi_l P_l(cos), in
// cm^3/s. They take only the direction that releases energy, and get the reverse from detailed
// balance at the bins' energies. So particles are conserved and a Fermi-Dirac spectrum is
// stationary, whatever the error of the coefficients. The results are per cm.

/// `downward` is [degree][bin before][bin after]; only entries with after <= before are read.
Kernel scattering_kernel(const EnergyGrid& grid, double temperature, Index species,
                         std::span<const double> downward);

/// `annihilation` is [degree][species' bin][partner's bin]. Appends the kernels of both, or a
/// single symmetrised one if the species stands for its own antiparticle.
void add_pair_kernels(const EnergyGrid& grid, double temperature, Index species, Index partner,
                      std::span<const double> annihilation, std::vector<Kernel>& kernels);

}  // namespace nuboltz
