#include <nuboltz/collision/pair_remainder.hpp>
#include <nuboltz/support/simd.hpp>

namespace nuboltz {

PairRemainder::PairRemainder(const AngularModel& model, const MomentumGrid& momentum)
    : shape_(momentum.shape()), moments_(shape_.groups), change_(shape_.groups) {
  if (model.highest_degree() == 0) {
    return;
  }
  // Its first modes are those of the model.
  const AngularBasis basis(momentum.directions, 2);
  const Index directions = shape_.directions;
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
  loss_ = gain_;
}

// The partner's holes have minus the moments of its f.
void PairRemainder::set_rates(const CellRates& rates, const double* f) {
  std::ranges::fill(gain_, 0);
  std::ranges::fill(loss_, 0);
  for (Index first = 0; const Term& term : terms_) {
    std::ranges::fill(moments_, 0);
    add_product(f, shape_.groups, shape_.directions, term.weights.data(), moments_.data());
    for (const Kernel& kernel : rates.kernels) {
      if (kernel.kind == Kernel::Kind::pair && kernel.degrees() > term.degree) {
        const Index bins = kernel.bins;
        const Index matrix = kernel.entry(term.degree, 0, 0);
        const double* partner = &moments_[kernel.partner * bins];
        add_product(&kernel.gain[matrix], bins, bins, partner,
                    &gain_[first + kernel.species * bins]);
        add_product(&kernel.loss[matrix], bins, bins, partner,
                    &loss_[first + kernel.species * bins]);
      }
    }
    first += shape_.groups;
  }
}

double PairRemainder::largest_opacity(const CellRates& rates, const double* f) {
  std::ranges::fill(moments_, 0);
  std::ranges::fill(change_, 0);
  add_product(f, shape_.groups, shape_.directions, mean_weights_.data(), moments_.data());
  for (const Kernel& kernel : rates.kernels) {
    if (kernel.kind == Kernel::Kind::pair) {
      double* opacity = &change_[kernel.species * kernel.bins];
      add_product(kernel.loss.data(), kernel.bins, kernel.bins,
                  &moments_[kernel.partner * kernel.bins], opacity);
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
  set_rates(*problem.rates, f);
  // The term is explicit, so its path stays a fraction of the pairs' mean free path.
  constexpr double most_depth = 1.0 / 6;
  const double fastest = is_step ? largest_opacity(*problem.rates, f) : 0;
  const double path = fastest * problem.path > most_depth ? most_depth / fastest : problem.path;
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
