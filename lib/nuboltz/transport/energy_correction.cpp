#include <cmath>
#include <nuboltz/momentum/bin_sums.hpp>
#include <nuboltz/support/small_products.hpp>
#include <nuboltz/transport/energy_correction.hpp>

namespace nuboltz {
namespace {

using CorrectionWork = EnergyCorrection::Work;

/// Per species, the sum over its groups of a factor times a sum over directions.
PerSpecies species_sums(const CorrectionWork& work, const AlignedValues& factors,
                        const double* sums) {
  const Index bins = work.momentum->energy.size();
  PerSpecies result{};
  for (Index species = 0; species < work.momentum->species; ++species) {
    result[species] = dot(&factors[species * bins], sums + species * bins, bins);
  }
  return result;
}

// A bin's energy at infinity is k M f, for a particle's energy k and the mass M. Both stages take k
// at the end of the time step, and its change with the M f of the start. Then the mean of the two
// has exactly the energy that their flows give.
//
// Sets the f after the step and the energy that it holds, and returns the growth.
NUBOLTZ_VECTORISED PerSpecies energy_growth(const UncorrectedStep& cell, CorrectionWork& work) {
  const DirectionGrid& grid = work.momentum->directions;
  const BinShape shape = work.momentum->shape();
  const double elapsed = cell.start + cell.step;
  double* mass = work.mass.data();
  double* energy = work.energy.data();
  double* weights = work.weights.data();
  grid.set_states(cell.coefficients->mass_after(elapsed), mass);
  const Vector4& k = cell.budget->momenta[0];
  work.may_be_negative = k[0] < 0 || k[0] * k[0] < k[1] * k[1] + k[2] * k[2] + k[3] * k[3];
  expand(k, grid.components(), grid.size(), energy);
  for_each_strip(grid.size(),
                 [=](const auto strip) { strip.set(weights, strip.of(energy) * strip.of(mass)); });
  const auto sum_with = [&](const auto add_change) {
    sum_rows_over_directions<2>(
        shape, work.sums.data(),
        [=, f = cell.f, rate = cell.rate, step = cell.step,
         least = grid.holds_moments() ? -never : 0, most = grid.holds_moments() ? never : 1,
         after = work.after.data()](const auto place, auto& rows) {
          const auto before = place.of(f);
          const auto own_rate = place.of(rate);
          const auto filled = larger(least, smaller(before + step * own_rate, most));
          rows[0] += place.by_direction(weights) * own_rate;
          rows[1] += place.by_direction(weights) * filled;
          add_change(place, before, rows[0]);
          place.set(after, filled);
        });
  };
  if (cell.coefficients->mass_rate == Vector4{} && cell.budget->energy_rate == Vector4{}) {
    sum_with([](const auto /*place*/, const auto /*f*/, auto& /*sum*/) {});
  } else {
    double* growing = work.mass_rate.data();
    double* shifting = work.shifting.data();
    grid.set_states(cell.coefficients->mass_rate, growing);
    expand(cell.budget->energy_rate, grid.components(), grid.size(), shifting);
    for_each_strip(grid.size(), [=](const auto strip) {
      strip.set(shifting, strip.of(shifting) * (strip.of(mass) - elapsed * strip.of(growing)));
      strip.set(growing, strip.of(energy) * strip.of(growing));
    });
    sum_with([=, initial = cell.initial](const auto place, const auto f, auto& sum) {
      sum += place.by_direction(growing) * f + place.by_direction(shifting) * place.of(initial);
    });
  }
  work.held = species_sums(work, work.bin_energy, &work.sums[shape.groups]);
  return species_sums(work, work.bin_energy, work.sums.data());
}

/// find_transfers() where some directions lose energy at infinity by moving up.
PerSpecies find_weighted_transfers(CorrectionWork& work) {
  const auto [least, most] = std::ranges::minmax(work.energy);
  std::ranges::transform(work.energy, work.senses.begin(),
                         [scale = std::max(most, -least)](double own) { return own / scale; });
  double* moved = work.moved.data() + strip_width;
  for_each_bin(work.momentum->shape(), [&](Index direction, Index group, Index bin) {
    const double sense = work.senses[direction];
    const Index giving = sense * work.rises[group] > 0 ? 0 : 1;
    moved[bin] = sense * work.after[bin + giving] * (1 - work.after[bin + 1 - giving]);
  });
  weighted_sums<1>(work.momentum->shape(), work.weights.data(), work.sums.data(),
                   [=](const auto place) { return place.of(moved); });
  return species_sums(work, work.link_energy, work.sums.data());
}

/// Sets f_a (1 - f_b) on each link, from the bin a that gives to the bin b that takes. Returns the
/// size of the energy that those transfers would add at a strength of 1.
NUBOLTZ_VECTORISED PerSpecies find_transfers(CorrectionWork& work) {
  if (work.momentum->directions.holds_moments()) {  // Only the first row counts particles.
    weighted_sums<1>(work.momentum->shape(), work.weights.data(), work.sums.data(),
                     [after = work.after.data(), rises = work.rises.data(),
                      moved = work.moved.data() + strip_width](const auto place) {
                       const auto is_rising = place.by_group(rises) > 0;
                       const auto lower = place.by_group(after);
                       const auto upper = place.by_group(after + 1);
                       const auto room = larger(0, 1 - larger(is_rising ? upper : lower, 0));
                       const auto giving = is_rising ? place.of(after) : place.of(after + 1);
                       const auto transfer =
                           (is_rising ? lower : upper) > 0 ? room * giving : 0 * giving;
                       place.set(moved, transfer);
                       return transfer;
                     });
    return species_sums(work, work.link_energy, work.sums.data());
  }
  if (work.may_be_negative) {
    return find_weighted_transfers(work);
  }
  weighted_sums<1>(work.momentum->shape(), work.weights.data(), work.sums.data(),
                   [after = work.after.data(), rises = work.rises.data(),
                    moved = work.moved.data() + strip_width](const auto place) {
                     const auto lower = place.of(after);
                     const auto upper = place.of(after + 1);
                     const auto is_rising = place.by_group(rises) > 0;
                     const auto giving = is_rising ? lower : upper;
                     const auto transfer = giving - giving * (is_rising ? upper : lower);
                     place.set(moved, transfer);
                     return transfer;
                   });
  return species_sums(work, work.link_energy, work.sums.data());
}

NUBOLTZ_VECTORISED void apply_transfers(const PerSpecies& strengths, CorrectionWork& work,
                                        double* rate) {
  const BinShape shape = work.momentum->shape();
  const Index bins = work.momentum->energy.size();
  double* gained = work.sums.data();
  double* lost = gained + shape.groups;
  for (Index species = 0, first = 0; first < shape.groups; ++species, first += bins) {
    for_each_strip(bins, [=, &work, strength = strengths[species]](const auto strip) {
      strip.set(gained + first, strength * strip.of(&work.link_below[first]));
      strip.set(lost + first, strength * strip.of(&work.link_above[first]));
    });
  }
  for_each_strip(shape.groups, [=, moved = work.moved.data() + strip_width](const auto strip) {
    const auto from_below = strip.of(gained);
    const auto to_above = strip.of(lost);
    for (Index first = 0; first < shape.size(); first += shape.groups) {
      strip.add(rate + first,
                from_below * strip.of(moved + first - 1) - to_above * strip.of(moved + first));
    }
  });
}

}  // namespace

EnergyCorrection::EnergyCorrection(const MomentumGrid& momentum) : work_{} {
  work_.momentum = &momentum;
  work_.mass.resize(momentum.directions.size());
  work_.mass_rate = work_.energy = work_.weights = work_.shifting = work_.senses = work_.mass;
  if (momentum.energy.is_massive()) {
    massive_.emplace(momentum);
  }
  const EnergyGrid& grid = momentum.energy;
  const auto link_states = [&](Index bin) {
    return bin >= 0 && bin + 1 < grid.size() ? std::min(grid.weight(bin), grid.weight(bin + 1)) : 0;
  };
  for (Index group = 0; group < momentum.groups(); ++group) {
    const Index bin = group % grid.size();
    const Index above = std::min(bin + 1, grid.size() - 1);
    work_.link_energy.push_back(link_states(bin) * (grid.energies()[above] - grid.energies()[bin]));
    work_.link_below.push_back(link_states(bin - 1) / grid.weight(bin));
    work_.link_above.push_back(link_states(bin) / grid.weight(bin));
    work_.bin_energy.push_back(grid.weight(bin) * grid.energies()[bin]);
  }
  work_.rises.resize(momentum.groups());
  work_.sums.resize(2 * momentum.groups());
  work_.after.resize(momentum.shape().size() + strip_width);
  work_.moved = work_.after;
}

PerSpecies EnergyCorrection::growth(const UncorrectedStep& cell) {
  return massive_ ? massive_->growth(cell) : energy_growth(cell, work_);
}

PerSpecies EnergyCorrection::add(const UncorrectedStep& cell, const PerSpecies& energy) {
  if (massive_) {
    return massive_->add(cell, energy);
  }
  const Index bins = work_.momentum->energy.size();
  for (Index species = 0; species < work_.momentum->species; ++species) {
    std::fill_n(&work_.rises[species * bins], bins, energy[species]);
  }
  const PerSpecies sizes = find_transfers(work_);
  PerSpecies unpaid{};
  PerSpecies strengths{};  // Per c t, and upwards.
  for (Index species = 0; species < work_.momentum->species; ++species) {
    const double wanted = cell.step * std::abs(energy[species]);
    const double sign = energy[species] > 0 ? 1 : -1;
    if (wanted > energy_noise * std::abs(work_.held[species])) {
      const bool suffices = sizes[species] >= wanted;
      const double share = suffices ? wanted / sizes[species] : (sizes[species] > 0 ? 1 : 0);
      strengths[species] = sign * share / cell.step;
      unpaid[species] = suffices ? 0 : energy[species] - strengths[species] * sizes[species];
    }
  }
  apply_transfers(strengths, work_, cell.rate);
  return unpaid;
}

}  // namespace nuboltz
