#include <nuboltz/collision/isotropic_step.hpp>
#include <nuboltz/support/simd.hpp>
#include <nuboltz/support/small_products.hpp>

namespace nuboltz {

IsotropicStep::IsotropicStep(const AngularBasis& basis, BinShape shape)
    : shares_(basis.weights(0)),
      shape_(shape),
      absorption_(shape.groups),
      scattering_(absorption_),
      source_(absorption_),
      sums_{absorption_, absorption_},
      inverse_(shape.size()) {}

void IsotropicStep::solve_at_rest(const CellProblem& problem, double* f) {
  const double* initial = problem.initial;
  double* mean = sums_[0].data();
  sum_over_directions(shape_, mean,
                      [=, shares = shares_](Index direction, Index /*group*/, Index bin) {
                        return shares[direction] * initial[bin];
                      });
  const double* absorption = absorption_.data();
  const double* scattering = scattering_.data();
  double* source = source_.data();
  double* inverse = inverse_.data();
  const Index groups = shape_.groups;
#pragma omp simd
  for (Index group = 0; group < groups; ++group) {
    source[group] += scattering[group] * (mean[group] + source[group]) / (1 + absorption[group]);
    inverse[group] = 1 / (1 + absorption[group] + scattering[group]);
  }
  for_each_bin(shape_, [=](Index /*direction*/, Index group, Index bin) {
    f[bin] = inverse[group] * (initial[bin] + source[group]);
  });
}

// Its divisions need not wait for the mean.
void IsotropicStep::solve_one_group(const double* initial, double absorption, double scattering,
                                    double emission, double* f) const {
  const double per_mean = scattering / (1 + absorption);
  const double inverse = 1 / (1 + absorption + scattering);
  const double source = emission + per_mean * (dot(shares_, initial, shape_.directions) + emission);
  for_each_bin(shape_, [=](Index /*direction*/, Index /*group*/, Index bin) {
    f[bin] = inverse * (initial[bin] + source);
  });
}

// The mean y obeys <(w + h a)/D> y = <(w z + h j)/D>, with D = w + h (a + s).
void IsotropicStep::solve_moving(const CellProblem& problem, double* f) {
  const double* initial = problem.initial;
  const double* inertia = problem.inertia;
  const double* shares = shares_;
  const double* absorption = absorption_.data();
  const double* scattering = scattering_.data();
  double* source = source_.data();
  double* inverse = inverse_.data();
  for_each_bin(shape_, [=](Index direction, Index group, Index bin) {
    inverse[bin] = 1 / (inertia[direction] + absorption[group] + scattering[group]);
  });
  double* unscattered = sums_[0].data();
  double* kept = sums_[1].data();
  sum_over_directions(shape_, unscattered, [=](Index direction, Index group, Index bin) {
    return shares[direction] * inverse[bin] * (inertia[direction] * initial[bin] + source[group]);
  });
  sum_over_directions(shape_, kept, [=](Index direction, Index group, Index bin) {
    return shares[direction] * inverse[bin] * (inertia[direction] + absorption[group]);
  });
  const Index groups = shape_.groups;
#pragma omp simd
  for (Index group = 0; group < groups; ++group) {
    source[group] += scattering[group] * unscattered[group] / kept[group];
  }
  for_each_bin(shape_, [=](Index direction, Index group, Index bin) {
    f[bin] = inverse[bin] * (inertia[direction] * initial[bin] + source[group]);
  });
}

NUBOLTZ_VECTORISED void IsotropicStep::solve(const CellProblem& problem, double* f) {
  const CellRates& rates = *problem.rates;
  const Index groups = shape_.groups;
  const double* total = rates.elastic.data();
  const double* forward = std::ssize(rates.elastic) > groups ? total + groups : total;
  const double has_forward = forward != total ? 1 : 0;
  const double path = problem.path;
  if (groups == 1 && problem.is_at_rest) {
    solve_one_group(problem.initial, path * rates.absorption[0],
                    path * (total[0] - has_forward * forward[0]), path * rates.emission[0], f);
    return;
  }
#pragma omp simd
  for (Index group = 0; group < groups; ++group) {
    absorption_[group] = path * rates.absorption[group];
    scattering_[group] = path * (total[group] - has_forward * forward[group]);
    source_[group] = path * rates.emission[group];
  }
  if (problem.is_at_rest) {
    solve_at_rest(problem, f);
  } else {
    solve_moving(problem, f);
  }
}

}  // namespace nuboltz
