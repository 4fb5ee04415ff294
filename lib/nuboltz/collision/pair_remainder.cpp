#include <nuboltz/collision/pair_remainder.hpp>
#include <nuboltz/support/simd.hpp>

namespace nuboltz {

PairRemainder::PairRemainder(const AngularModel& model, const MomentumGrid& momentum)
    : shape_(momentum.shape()), means_(shape_.groups), change_(shape_.groups) {
  if (model.highest_degree() == 0) {
    return;
  }
  // Its first modes are those of the model.
  const AngularBasis basis(momentum.directions, 2);
  const Index directions = shape_.directions;
  for (Index group = 0; group < shape_.groups; ++group) {
    const Index bin = group % momentum.energy.size();
    group_weights_.push_back(momentum.energy.weight(bin) * momentum.energy.energies()[bin]);
  }
  mean_weights_.assign(basis.weights(0), basis.weights(0) + directions);
  for (const Index degree : {1, 2}) {
    const Index highest_order = momentum.directions.phi_bins() > 1 ? degree : 0;
    std::vector<std::vector<double>> harmonics;
    for (Index order = -highest_order; order <= highest_order; ++order) {
      harmonics.push_back(mean_harmonic(momentum.directions, degree, order));
    }
    for (Index mode = 1; mode < basis.size(); ++mode) {
      const double* weights = basis.weights(mode);
      std::vector<double> values(directions);
      for (const std::vector<double>& harmonic : harmonics) {
        add_scaled(dot(weights, harmonic.data(), directions), harmonic.data(), directions,
                   values.data());
      }
      if (basis.degree(mode) == degree && degree <= model.highest_degree()) {
        add_scaled(-1, basis.values(mode), directions, values.data());
      }
      if (dot(values.data(), values.data(), directions) > 1e-20) {
        terms_.push_back({degree, {weights, weights + directions}, values});
      }
    }
  }
  gain_.resize(terms_.size() * shape_.groups);
  loss_ = moments_ = gain_;
}

NUBOLTZ_VECTORISED double PairRemainder::project(const double* f) {
  const Index groups = shape_.groups;
  std::ranges::fill(means_, 0);
  std::ranges::fill(moments_, 0);
  add_product(f, groups, shape_.directions, mean_weights_.data(), means_.data());
  double anisotropic = 0;
  for (double* moments = moments_.data(); const Term& term : terms_) {
    add_product(f, groups, shape_.directions, term.weights.data(), moments);
    anisotropic += sum_of(groups, [=, weights = group_weights_.data()](Index group) {
      return weights[group] * std::abs(moments[group]);
    });
    moments += groups;
  }
  return anisotropic / larger(dot(group_weights_.data(), means_.data(), groups), 1e-300);
}

// The partner's holes have minus the moments of its f.
NUBOLTZ_VECTORISED void PairRemainder::set_rates(const CellRates& rates) {
  std::ranges::fill(gain_, 0);
  std::ranges::fill(loss_, 0);
  for (Index first = 0; const Term& term : terms_) {
    for (const Kernel& kernel : rates.kernels) {
      if (kernel.kind == Kernel::Kind::pair && kernel.degrees() > term.degree) {
        const Index bins = kernel.bins;
        const Index matrix = kernel.entry(term.degree, 0, 0);
        const double* partner = &moments_[first + kernel.partner * bins];
        add_product(&kernel.gain[matrix], bins, bins, partner,
                    &gain_[first + kernel.species * bins]);
        add_product(&kernel.loss[matrix], bins, bins, partner,
                    &loss_[first + kernel.species * bins]);
      }
    }
    first += shape_.groups;
  }
}

NUBOLTZ_VECTORISED double PairRemainder::largest_opacity(const CellRates& rates) {
  std::ranges::fill(change_, 0);
  for (const Kernel& kernel : rates.kernels) {
    if (kernel.kind == Kernel::Kind::pair) {
      double* opacity = &change_[kernel.species * kernel.bins];
      add_product(kernel.loss.data(), kernel.bins, kernel.bins,
                  &means_[kernel.partner * kernel.bins], opacity);
      add_scaled(1, kernel.total_gain.data(), kernel.bins, opacity);
    }
  }
  return std::ranges::max(change_);
}

NUBOLTZ_VECTORISED void PairRemainder::add(const CellProblem& problem, const double* f,
                                           bool is_step, double* sum) {
  if (terms_.empty() ||
      std::ranges::count(problem.rates->kernels, Kernel::Kind::pair, &Kernel::kind) == 0) {
    return;
  }
  // Its share of the heating is below the square of the anisotropy. It sets in from this to twice
  // this.
  constexpr double least_anisotropy = 0.02;
  const double share = smaller(project(f) / least_anisotropy - 1, 1);
  if (share <= 0) {
    return;
  }
  set_rates(*problem.rates);
  // The term is explicit, so its path stays a fraction of the pairs' mean free path.
  constexpr double most_depth = 1.0 / 6;
  const double fastest = is_step ? largest_opacity(*problem.rates) : 0;
  const double path =
      share * (fastest * problem.path > most_depth ? most_depth / fastest : problem.path);
  const Index groups = shape_.groups;
  double* change = change_.data();
  for (Index direction = 0; direction < shape_.directions; ++direction) {
    const double* own = f + direction * groups;
    std::fill_n(change, groups, 0.0);
    for (Index first = 0; const Term& term : terms_) {
      const double value = term.values[direction];
      const double* gain = &gain_[first];
      const double* loss = &loss_[first];
#pragma omp simd
      for (Index group = 0; group < groups; ++group) {
        change[group] += value * (gain[group] + own[group] * (loss[group] - gain[group]));
      }
      first += groups;
    }
    add_scaled(-path / problem.inertia[direction], change, groups, sum + direction * groups);
  }
}

}  // namespace nuboltz
