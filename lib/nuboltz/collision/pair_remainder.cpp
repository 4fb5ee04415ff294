#include <nuboltz/collision/kernel_products.hpp>
#include <nuboltz/collision/pair_remainder.hpp>
#include <nuboltz/momentum/bin_sums.hpp>

namespace nuboltz {

PairRemainder::PairRemainder(const AngularModel& model, const MomentumGrid& momentum)
    : shape_(momentum.shape()),
      opacity_(shape_.groups),
      paths_(shape_.directions),
      change_(shape_.size()) {
  if (model.highest_degree() == 0 || model.has_nodes()) {
    return;
  }
  // Its first modes are those of the model.
  const AngularBasis basis(momentum.directions, 2);
  const Index directions = shape_.directions;
  for (Index group = 0; group < shape_.groups; ++group) {
    const Index bin = group % momentum.energy.size();
    group_weights_.push_back(momentum.energy.weight(bin) * momentum.energy.energies()[bin]);
  }
  weights_.assign(basis.weights(0), basis.weights(0) + directions);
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
        ++terms_[degree - 1];
        weights_.insert(weights_.end(), weights, weights + directions);
        values_.insert(values_.end(), values.begin(), values.end());
      }
    }
  }
  gain_.resize((terms_[0] + terms_[1]) * shape_.groups);
  loss_ = gain_;
  moments_.resize(gain_.size() + shape_.groups);
}

NUBOLTZ_VECTORISED double PairRemainder::project(const double* f) {
  const Index groups = shape_.groups;
  sum_weighted_bins(1 + terms_[0] + terms_[1], shape_, weights_.data(), f, moments_.data());
  double anisotropic = 0;
  for (Index first = groups; first < std::ssize(moments_); first += groups) {
    anisotropic +=
        sum_of(groups, [weights = group_weights_.data(), moments = &moments_[first]](Index group) {
          return weights[group] * std::abs(moments[group]);
        });
  }
  return anisotropic / larger(dot(group_weights_.data(), moments_.data(), groups), 1e-300);
}

// The partner's holes have minus the moments of its f.
NUBOLTZ_VECTORISED void PairRemainder::set_rates(const CellRates& rates) {
  const Index groups = shape_.groups;
  std::ranges::fill(gain_, 0);
  std::ranges::fill(loss_, 0);
  for (const Kernel& kernel : rates.kernels) {
    for (const Index degree : {1, 2}) {
      if (kernel.kind == Kernel::Kind::pair && kernel.degrees() > degree &&
          terms_[degree - 1] > 0) {
        const Index first = (degree - 1) * terms_[0] * groups;
        const double* partner = &moments_[groups + first];
        add_products(
            kernel, degree,
            {{partner, partner}, {&gain_[first], &loss_[first]}, terms_[degree - 1], groups});
      }
    }
  }
  add_scaled(-1, gain_.data(), std::ssize(gain_), loss_.data());
}

NUBOLTZ_VECTORISED double PairRemainder::largest_opacity(const CellRates& rates) {
  std::ranges::fill(opacity_, 0);
  for (const Kernel& kernel : rates.kernels) {
    if (kernel.kind == Kernel::Kind::pair) {
      double* opacity = &opacity_[kernel.species * kernel.bins];
      add_product(kernel.loss.data(), kernel.bins, kernel.bins,
                  &moments_[kernel.partner * kernel.bins], opacity);
      add_scaled(1, kernel.total_gain.data(), kernel.bins, opacity);
    }
  }
  return std::ranges::max(opacity_);
}

// It takes a few terms at a time, whose rates then stay in registers.
NUBOLTZ_VECTORISED void PairRemainder::add_terms(const CellProblem& problem, double path,
                                                 const double* f, double* sum) {
  const BinShape shape = shape_;
  const Index terms = terms_[0] + terms_[1];
  double* paths = paths_.data();
  for_each_strip(shape.directions, [=, inertia = problem.inertia](const auto strip) {
    strip.set(paths, -path / strip.of(inertia));
  });
  Index done = 0;
  const auto take = [&]<Index Count>(std::integral_constant<Index, Count> /*at_once*/) {
    for (; done + Count <= terms; done += Count) {
      for_each_strip(
          shape.groups,
          [=, values = &values_[done * shape.directions], gains = &gain_[done * shape.groups],
           losses = &loss_[done * shape.groups], change = change_.data(), is_first = done == 0,
           is_last = done + Count == terms]<class Lane>(const Strip<Lane> strip) {
            std::array<Lane, Count> gain;
            std::array<Lane, Count> loss;
            for (Index term = 0; term < Count; ++term) {
              gain[term] = strip.of(gains + term * shape.groups);
              loss[term] = strip.of(losses + term * shape.groups);
            }
            for (Index direction = 0, bin = 0; direction < shape.directions;
                 ++direction, bin += shape.groups) {
              Lane own = is_first ? Lane{} : strip.of(change + bin);
              for (Index term = 0; term < Count; ++term) {
                own += values[term * shape.directions + direction] *
                       (gain[term] + strip.of(f + bin) * loss[term]);
              }
              is_last ? strip.add(sum + bin, paths[direction] * own) : strip.set(change + bin, own);
            }
          });
    }
  };
  take(std::integral_constant<Index, 4>());
  take(std::integral_constant<Index, 2>());
  take(std::integral_constant<Index, 1>());
}

void PairRemainder::add(const CellProblem& problem, const double* f, bool is_step, double* sum) {
  if (gain_.empty() ||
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
  add_terms(problem, path, f, sum);
}

}  // namespace nuboltz
