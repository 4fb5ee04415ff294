#include <nuboltz/collision/matter_equation.hpp>
#include <nuboltz/momentum/species.hpp>
#include <nuboltz/support/constants.hpp>
#include <nuboltz/support/simd.hpp>

namespace nuboltz {
namespace {

/// 1 erg/g [MeV per baryon].
constexpr double erg_per_gram = constants::atomic_mass_unit / constants::erg_per_mev;

/// Per group, the sum over directions of shares (f - base); `base` may be null.
NUBOLTZ_VECTORISED void sum_changes(const BinShape shape, const double* shares, const double* f,
                                    const double* base, double* sums) {
  if (base == nullptr) {
    sum_over_directions(shape, sums, [=](Index direction, Index /*group*/, Index bin) {
      return shares[direction] * f[bin];
    });
    return;
  }
  sum_over_directions(shape, sums, [=](Index direction, Index /*group*/, Index bin) {
    return shares[direction] * (f[bin] - base[bin]);
  });
}

}  // namespace

std::array<std::vector<double>, 2> exchange_weights(const MomentumGrid& momentum) {
  std::array<std::vector<double>, 2> weights;
  for (Index species = 0; species < momentum.species; ++species) {
    for (Index bin = 0; bin < momentum.energy.size(); ++bin) {
      const double states =
          4 * constants::pi * constants::state_density * momentum.energy.weight(bin);
      weights[0].push_back(multiplicity(species, momentum.species) * states *
                           momentum.energy.energies()[bin]);
      weights[1].push_back(lepton_charge(species) * states);
    }
  }
  return weights;
}

MatterEquation::MatterEquation(const MomentumGrid& momentum, const Eos& eos)
    : momentum_(momentum),
      eos_(eos),
      temperatures_(eos.ranges().temperature),
      ranges_{Range{std::log(temperatures_.lower), std::log(temperatures_.upper)},
              eos.ranges().electron_fraction},
      balance_(momentum.energy),
      weights_(exchange_weights(momentum)),
      shares_(momentum.directions.size()),
      initial_(momentum.groups()),
      responses_(initial_),
      sums_(initial_) {}

MatterPair MatterEquation::amounts_at(const Eos& eos, const EosPoint& point) {
  return {erg_per_gram * eos.at(point).energy, point.electron_fraction};
}

void MatterEquation::set(const CellProblem& problem, CellRates& rates, const CellMatter& matter) {
  problem_ = problem;
  rates_ = &rates;
  matter_ = matter;
  for (Index direction = 0; direction < std::ssize(shares_); ++direction) {
    shares_[direction] = momentum_.directions.solid_angle(direction) * problem.inertia[direction] /
                         (4 * constants::pi * matter.lorentz);
  }
  sum_changes(momentum_.shape(), shares_.data(), problem.initial, nullptr, initial_.data());
  std::ranges::transform(rates.absorption, responses_.begin(), [&](double opacity) {
    return problem.path * opacity / (matter.lorentz + problem.path * opacity);
  });
  double fastest = std::ranges::max(rates.absorption);
  for (const Kernel& kernel : rates.kernels) {
    fastest = std::max(
        {fastest, std::ranges::max(kernel.total_gain), std::ranges::max(kernel.total_loss)});
  }
  reach_ = std::min(problem.path * fastest, 1.0);
}

EosPoint MatterEquation::point_at(const MatterPair& unknowns) const {
  return {matter_.density,
          std::clamp(std::exp(unknowns[0]), temperatures_.lower, temperatures_.upper), unknowns[1]};
}

MatterPair MatterEquation::state_at(const EosPoint& point) const {
  return {amounts_at(eos_, point)[0], eos_.neutrino_potential(point)};
}

MatterPair MatterEquation::move_to(const MatterPair& unknowns) {
  unknowns_ = unknowns;
  point_ = point_at(unknowns);
  state_ = state_at(point_);
  balance_.set_emission(point_.temperature, state_[1], *rates_);
  return {state_[0] - matter_.amounts[0], unknowns[1] - matter_.amounts[1]};
}

MatterPair MatterEquation::per_baryon(const double* occupations) const {
  const double volume = constants::atomic_mass_unit / matter_.density;
  return {volume * dot(weights_[0].data(), occupations, momentum_.groups()),
          volume * dot(weights_[1].data(), occupations, momentum_.groups())};
}

MatterPair MatterEquation::taken(const double* f) {
  sum_changes(momentum_.shape(), shares_.data(), f, problem_.initial, sums_.data());
  return per_baryon(sums_.data());
}

MatterPair MatterEquation::modelled() const {
  for (std::size_t group = 0; group < sums_.size(); ++group) {
    sums_[group] = responses_[group] * (rates_->equilibrium_f[group] - initial_[group]);
  }
  return per_baryon(sums_.data());
}

std::array<MatterSlopes, 2> MatterEquation::slopes() const {
  const double temperature = point_.temperature;
  MatterSlopes held{{{}, {0, 1}}};
  MatterSlopes model{};
  for (const Index unknown : {0, 1}) {
    const double nudge = unknowns_[unknown] + 1e-5 < ranges_[unknown].upper ? 1e-5 : -1e-5;
    MatterPair nudged = unknowns_;
    nudged[unknown] += nudge;
    const MatterPair state = state_at(point_at(nudged));
    held[0][unknown] = (state[0] - state_[0]) / nudge;
    const double heating = unknown == 0 ? 1 : 0;
    const double shift = (state[1] - state_[1]) / nudge - heating * state_[1];
    for (Index species = 0, group = 0; species < momentum_.species; ++species) {
      for (const double energy : momentum_.energy.energies()) {
        const double f = rates_->equilibrium_f[group];
        sums_[group] = responses_[group] * f * (1 - f) *
                       (heating * energy + lepton_charge(species) * shift) / temperature;
        ++group;
      }
    }
    const MatterPair change = per_baryon(sums_.data());
    model[0][unknown] = change[0];
    model[1][unknown] = change[1];
  }
  // A table's energy can fall with temperature. Newton's step must still point the usual way.
  held[0][0] = std::max(held[0][0], 1e-4 * temperature);
  return {held, model};
}

}  // namespace nuboltz
