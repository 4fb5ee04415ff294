#pragma once

#include <nuboltz/microphysics/kernel.hpp>
#include <vector>

namespace nuboltz {

/// Processes that couple a run of consecutive groups: inelastic scattering and pairs.
/// The matrices are [degree][column][row]; see CellRates.
struct Coupling {
  Index first_group;
  Index groups;
  std::vector<double> gain;      ///< B
  std::vector<double> blocking;  ///< A

  [[nodiscard]] Index degrees() const { return std::ssize(gain) / (groups * groups); }
};

/// The collision term of one cell in the fluid's frame, per length:
///   C = emission - (absorption + elastic_0) f + sum_l [elastic_l f_l + B_l f_l + f A_l f_l],
/// where f_l is the part of f of Legendre degree l, and A_l and B_l act on its groups.
struct CellRates {
  std::vector<double> emission;    ///< Per group.
  std::vector<double> absorption;  ///< Per group, with stimulated absorption.
  std::vector<double> elastic;     ///< [degree][group], with at least degree 0.
  std::vector<Coupling> couplings;
  std::vector<Kernel> kernels{};
  std::vector<double> equilibrium_f{};  ///< Per group, also where nothing absorbs.

  /// Without any interaction.
  static CellRates transparent(Index groups) {
    const std::vector<double> zeros(groups);
    return {zeros, zeros, zeros, {}};
  }

  [[nodiscard]] Index groups() const { return std::ssize(emission); }
  [[nodiscard]] Index elastic_degrees() const { return std::ssize(elastic) / groups(); }

  /// The rate at which elastic scattering damps the part of f of one degree.
  [[nodiscard]] double elastic_damping(Index degree, Index group) const {
    return elastic[group] - (degree < elastic_degrees() ? elastic[degree * groups() + group] : 0);
  }

  /// The rate at which a flux is damped.
  [[nodiscard]] double transport_opacity(Index group) const {
    return absorption[group] + elastic_damping(1, group);
  }
};

}  // namespace nuboltz
