#pragma once

#include <nuboltz/momentum/momentum_grid.hpp>

// A particle with a mass moves with (1, w n), where w is its speed. So what is a polynomial in n
// for one without also depends on the momentum bin.

namespace nuboltz {

/// The degree in n of each quadratic_term().
inline constexpr std::array<Index, quadratic_terms> term_degrees{0, 1, 2, 1, 2, 2, 1, 2, 2, 2};

/// values[bin] = rows_0 time[momentum bin] + rows_i space[momentum bin] n^i, where `rows` are
/// the components or the linear integrals of the directions, times these coefficients.
inline void expand_with_mass(const MomentumGrid& momentum, const Vector4& coefficients,
                             const double* rows, const double* time, const double* space,
                             double* values) {
  const Index directions = momentum.directions.size();
  const Index bins = momentum.energy.size();
  for (Index direction = 0; direction < directions; ++direction) {
    const double even = coefficients[0] * rows[direction];
    const double odd = coefficients[1] * rows[directions + direction] +
                       coefficients[2] * rows[2 * directions + direction] +
                       coefficients[3] * rows[3 * directions + direction];
    for (Index species = 0; species < momentum.species; ++species, values += bins) {
      for (Index bin = 0; bin < bins; ++bin) {
        values[bin] = (time != nullptr ? time[bin] : 1) * even + space[bin] * odd;
      }
    }
  }
}

/// The integral of coefficients_b (1, w n)^b over each bin's solid angle: its states for a
/// CellCoefficients::mass, or its flow for that of a face.
inline void set_massive_integrals(const MomentumGrid& momentum, const Vector4& coefficients,
                                  double* values) {
  expand_with_mass(momentum, coefficients, momentum.directions.linear_integrals(), nullptr,
                   momentum.energy.speeds().data(), values);
}

/// k_b (E, p n)^b: each bin's energy at infinity for a Tetrad::killing_energy().
inline void set_massive_energies(const MomentumGrid& momentum, const Vector4& k, double* values) {
  expand_with_mass(momentum, k, momentum.directions.components(),
                   momentum.energy.total_energies().data(), momentum.energy.energies().data(),
                   values);
}

}  // namespace nuboltz
