#pragma once

#include <limits>
#include <nuboltz/microphysics/kernel.hpp>
#include <vector>

namespace nuboltz {

/// The collision term of one cell in the fluid's frame, per length:
///   C = emission - (absorption + elastic_0) f + sum_l elastic_l f_l + the kernels' terms,
/// where f_l is the part of f of Legendre degree l.
struct CellRates {
  std::vector<double> emission;       ///< Per group: the gain of f per length where f = 0.
  std::vector<double> absorption;     ///< Opacity per group, with stimulated absorption.
  std::vector<double> equilibrium_f;  ///< Fermi-Dirac f per group, also where nothing absorbs.
  std::vector<double> elastic;        ///< elastic_l as [degree][group], with at least degree 0.
  std::vector<Kernel> kernels;

  /// The longest path on which matter can fill a state; see transport_opacity().
  double extent = std::numeric_limits<double>::max();

  /// The rates of a cell without any interaction.
  static CellRates transparent(Index groups) {
    const std::vector<double> zeros(groups);
    return {zeros, zeros, zeros, zeros, {}};
  }

  [[nodiscard]] bool is_transparent() const;
  [[nodiscard]] Index groups() const { return std::ssize(emission); }
  [[nodiscard]] Index elastic_degrees() const { return std::ssize(elastic) / groups(); }

  /// The rate at which elastic scattering damps the part of f of one degree.
  [[nodiscard]] double elastic_damping(Index degree, Index group) const {
    return elastic[group] - (degree < elastic_degrees() ? elastic[degree * groups() + group] : 0);
  }

  /// Per group: the rate at which a small flux on top of the equilibrium is damped. What the
  /// kernels hand from one group's flux to another's is left out. A partner for pairs is in
  /// equilibrium only as far as the matter emits it within the extent: thin, cold matter has
  /// chemical potentials of 20 MeV, but holds no such Fermi sea.
  [[nodiscard]] std::vector<double> transport_opacity() const;

  /// Sets three rows over the groups: emission, absorption, and the elastic damping of a flux.
  void set_isotropic(double* rows) const;

  /// Multiplies every rate, as for another unit of length.
  void scale(double factor);
};

}  // namespace nuboltz
