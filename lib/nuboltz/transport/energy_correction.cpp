#include <cmath>
#include <nuboltz/support/simd.hpp>
#include <nuboltz/support/small_products.hpp>
#include <nuboltz/transport/energy_correction.hpp>

namespace nuboltz {
namespace {

using CorrectionWork = EnergyCorrection::Work;

/// Sets the masses at the end of the Euler step, and the energies at the end of the time step.
void expand_states(const UncorrectedStep& cell, CorrectionWork& work) {
  const DirectionGrid& grid = work.momentum->directions;
  expand(cell.coefficients->mass_after(cell.start + cell.step), grid.linear_integrals(),
         grid.size(), work.mass.data());
  expand(cell.budget->momenta[0], grid.components(), grid.size(), work.energy.data());
}

/// Per species, the sum over its bins of term(direction, group, bin) times a factor for each group.
template <class Term>
PerSpecies species_sums(CorrectionWork& work, const AlignedValues& per_group, const Term term) {
  double* sums = work.sums.data();
  sum_over_directions(work.momentum->shape(), sums, term);
  const double* factors = per_group.data();
  const Index bins = work.momentum->energy.size();
  PerSpecies result{};
  for (Index species = 0; species < work.momentum->species; ++species) {
    result[species] = dot(factors + species * bins, sums + species * bins, bins);
  }
  return result;
}

// A bin's energy at infinity is k M f, for a particle's energy k and the mass M. Both stages take k
// at the end of the time step, and its change with the M f of the start. Then the mean of the two
// has exactly the energy that their flows give.
NUBOLTZ_VECTORISED PerSpecies energy_growth(const UncorrectedStep& cell, CorrectionWork& work) {
  expand_states(cell, work);
  const double* mass = work.mass.data();
  const double* energy = work.energy.data();
  const double* rate = cell.rate;
  if (cell.coefficients->mass_rate == Vector4{} && cell.budget->energy_rate == Vector4{}) {
    return species_sums(work, work.bin_energy, [=](Index direction, Index /*group*/, Index bin) {
      return energy[direction] * mass[direction] * rate[bin];
    });
  }
  const DirectionGrid& grid = work.momentum->directions;
  double* mass_rate = work.mass_rate.data();
  double* shifting = work.weights.data();
  expand(cell.coefficients->mass_rate, grid.linear_integrals(), grid.size(), mass_rate);
  expand(cell.budget->energy_rate, grid.components(), grid.size(), shifting);
  const double elapsed = cell.start + cell.step;
  const double* f = cell.f;
  const double* initial = cell.initial;
  return species_sums(work, work.bin_energy, [=](Index direction, Index /*group*/, Index bin) {
    return energy[direction] * (mass[direction] * rate[bin] + mass_rate[direction] * f[bin]) +
           shifting[direction] * (mass[direction] - elapsed * mass_rate[direction]) * initial[bin];
  });
}

/// Sets the upward transfer through each link at a strength of 1. Returns the energy that the cell
/// holds, and that which those transfers would add. A bin gives at most its particles, and takes at
/// most its holes.
NUBOLTZ_VECTORISED std::array<PerSpecies, 2> find_transfers(const UncorrectedStep& cell,
                                                            CorrectionWork& work) {
  expand_states(cell, work);
  const double* mass = work.mass.data();
  const double* energy = work.energy.data();
  const double* f = cell.f;
  const double* rate = cell.rate;
  const double step = cell.step;
  double* after = work.after.data();
  const PerSpecies held =
      species_sums(work, work.bin_energy, [=](Index direction, Index /*group*/, Index bin) {
        after[bin] = larger(0, smaller(f[bin] + step * rate[bin], 1));
        return energy[direction] * mass[direction] * after[bin];
      });
  const double* link_states = work.link_states.data();
  const double* rises = work.rises.data();
  double* moved = work.moved.data() + 1;
  return {held, species_sums(work, work.link_energy, [=](Index direction, Index group, Index bin) {
            const double lower = after[bin];
            const double upper = after[bin + 1];
            const double transfer =
                link_states[group] * (rises[group] > 0 ? lower * (1 - upper) : upper * (lower - 1));
            moved[bin] = transfer;
            return energy[direction] * mass[direction] * transfer;
          })};
}

NUBOLTZ_VECTORISED void apply_transfers(const CorrectionWork& work, double* rate) {
  const double* moved = work.moved.data() + 1;
  const double* strength = work.strength.data();
  const double* per_weight = work.per_weight.data();
  for_each_bin(work.momentum->shape(), [=](Index /*direction*/, Index group, Index bin) {
    rate[bin] += strength[group] * per_weight[group] * (moved[bin - 1] - moved[bin]);
  });
}

}  // namespace

EnergyCorrection::EnergyCorrection(const MomentumGrid& momentum) : work_{} {
  work_.momentum = &momentum;
  work_.mass.resize(momentum.directions.size());
  work_.mass_rate = work_.energy = work_.weights = work_.mass;
  const EnergyGrid& grid = momentum.energy;
  for (Index group = 0; group < momentum.groups(); ++group) {
    const Index bin = group % grid.size();
    const Index above = std::min(bin + 1, grid.size() - 1);
    work_.link_states.push_back(above > bin ? std::min(grid.weight(bin), grid.weight(above)) : 0);
    work_.link_energy.push_back(grid.energies()[above] - grid.energies()[bin]);
    work_.bin_energy.push_back(grid.weight(bin) * grid.energies()[bin]);
    work_.per_weight.push_back(1 / grid.weight(bin));
  }
  work_.rises.resize(momentum.groups());
  work_.strength = work_.sums = work_.rises;
  work_.after.resize(momentum.shape().size() + 1);
  work_.moved = work_.after;
}

PerSpecies EnergyCorrection::growth(const UncorrectedStep& cell) {
  return energy_growth(cell, work_);
}

PerSpecies EnergyCorrection::add(const UncorrectedStep& cell, const PerSpecies& energy) {
  // Less than this share of the cell's energy is round-off, which a full gas would amplify.
  constexpr double noise = 1e-14;
  const Index bins = work_.momentum->energy.size();
  for (Index species = 0; species < work_.momentum->species; ++species) {
    std::fill_n(&work_.rises[species * bins], bins, energy[species]);
  }
  const auto [held, most] = find_transfers(cell, work_);
  PerSpecies unpaid{};
  for (Index species = 0; species < work_.momentum->species; ++species) {
    const double wanted = cell.step * energy[species];
    double share = 0;
    if (std::abs(wanted) > noise * std::abs(held[species])) {
      // Within an ergosphere a particle that moves up can lose energy at infinity.
      const bool helps = most[species] != 0 && (most[species] > 0) == (wanted > 0);
      const bool suffices = helps && std::abs(most[species]) >= std::abs(wanted);
      share = suffices ? wanted / most[species] : static_cast<double>(helps);
      unpaid[species] = suffices ? 0 : energy[species] - share * most[species] / cell.step;
    }
    std::fill_n(&work_.strength[species * bins], bins, share / cell.step);
  }
  apply_transfers(work_, cell.rate);
  return unpaid;
}

}  // namespace nuboltz
