#include <nuboltz/flavour/conversion.hpp>
#include <nuboltz/support/simd.hpp>
#include <nuboltz/support/small_products.hpp>

namespace nuboltz {

FlavourConversion::FlavourConversion(const MomentumGrid& momentum)
    : momentum_(momentum), states_(momentum.directions.size()), shares_(states_.size()) {}

void FlavourConversion::set_shares(std::span<const double> excess, double removed) {
  const Lobes lobes(excess, states_.data());
  const double sign = lobes.smaller_sign();
  const double of_larger = lobes.larger() > 0 ? removed * lobes.smaller() / lobes.larger() : 0;
  std::ranges::transform(excess, shares_.begin(),
                         [=](double value) { return sign * value > 0 ? removed : of_larger; });
}

NUBOLTZ_VECTORISED void FlavourConversion::set_change(const double* f, double* change) const {
  const Index pair = 2 * momentum_.energy.size();  // A flavour's neutrinos and antineutrinos.
  const bool has_tau = momentum_.species == 6;
  const double* own = f;
  double* result = change;
  for (const double share : shares_) {
    const double third = share / 3;
    if (has_tau) {  // NOLINT(bugprone-branch-clone): the linter does not look into OpenMP's loops.
#pragma omp simd
      for (Index bin = 0; bin < pair; ++bin) {
        const double to_mu = third * (own[bin] - own[pair + bin]);
        const double to_tau = third * (own[bin] - own[2 * pair + bin]);
        result[bin] = -(to_mu + to_tau);
        result[pair + bin] = to_mu;
        result[2 * pair + bin] = to_tau;
      }
    } else {
#pragma omp simd
      for (Index bin = 0; bin < pair; ++bin) {
        const double to_each = third * (own[bin] - own[pair + bin]);
        result[bin] = -2 * to_each;
        result[pair + bin] = to_each;
      }
    }
    own += momentum_.groups();
    result += momentum_.groups();
  }
}

// Each bin goes a part of its way, so that the bounds still hold.
NUBOLTZ_VECTORISED void FlavourConversion::keep_electron_number(double* change) const {
  const Index bins = momentum_.energy.size();
  const Index groups = momentum_.groups();
  const double* weights = momentum_.energy.weights().data();
  double gained = 0;
  double lost = 0;
  for (Index direction = 0; direction < std::ssize(states_); ++direction) {
    const double* own = change + direction * groups;
    const auto of_sign = [=](double sign) {
      return sum_of(bins, [=](Index bin) {
        return weights[bin] *
               (std::max(sign * own[bin], 0.0) + std::max(-sign * own[bins + bin], 0.0));
      });
    };
    gained += states_[direction] * of_sign(1);
    lost += states_[direction] * of_sign(-1);
  }
  if (gained == lost) {
    return;
  }
  const double kept = std::min(gained, lost) / std::max(gained, lost);
  for (Index row = 0; row < 2 * std::ssize(states_); ++row) {
    const double sign = (gained > lost) == (row % 2 == 0) ? 1 : -1;
    const double* electron = change + row / 2 * groups + row % 2 * bins;
    for (Index flavour = momentum_.species / 2 - 1; flavour >= 0; --flavour) {
      double* own = change + row / 2 * groups + (2 * flavour + row % 2) * bins;
      for (Index bin = 0; bin < bins; ++bin) {
        own[bin] *= sign * electron[bin] > 0 ? kept : 1;
      }
    }
  }
}

NUBOLTZ_VECTORISED double FlavourConversion::heavy_difference(const double* values) const {
  const Index bins = momentum_.energy.size();
  const double* weights = momentum_.energy.weights().data();
  double sum = 0;
  for (const double states : states_) {
    sum += states * sum_of(bins, [=, mu = values + 2 * bins, tau = values + 4 * bins](Index bin) {
             return weights[bin] * ((mu[bin] - tau[bin]) - (mu[bins + bin] - tau[bins + bin]));
           });
    values += momentum_.groups();
  }
  return sum;
}

// The shares keep only the sum of the two numbers. Where mu and tau differ, what one has gained
// goes back to the other, from each bin in proportion to what it can give and the other can take.
bool FlavourConversion::keep_heavy_numbers(const double* f, double* change) const {
  const double surplus = momentum_.species == 6 ? heavy_difference(change) / 2 : 0;  // Of mu.
  if (surplus == 0) {
    return true;
  }
  const Index bins = momentum_.energy.size();
  const auto for_each_way = [&](const auto& use) {
    for (Index row = 0; row < 2 * std::ssize(states_); ++row) {
      const bool is_anti = row % 2 == 1;
      const Index mu = row / 2 * momentum_.groups() + (is_anti ? 3 : 2) * bins;
      const Index from = (surplus > 0) != is_anti ? mu : mu + 2 * bins;
      const Index to = 2 * (mu + bins) - from;
      for (Index bin = 0; bin < bins; ++bin) {
        const double room =
            std::min(f[from + bin] + change[from + bin], 1 - (f[to + bin] + change[to + bin]));
        use(from + bin, to + bin, std::max(room, 0.0),
            states_[row / 2] * momentum_.energy.weight(bin));
      }
    }
  };
  double available = 0;
  for_each_way([&](Index /*from*/, Index /*to*/, double room, double states) {
    available += room * states;
  });
  if (!(std::abs(surplus) < available)) {
    return false;
  }
  for_each_way([share = std::abs(surplus) / available, change](Index from, Index to, double room,
                                                               double /*states*/) {
    change[from] -= share * room;
    change[to] += share * room;
  });
  return true;
}

}  // namespace nuboltz
