#include <nuboltz/collision/isotropic_step.hpp>
#include <nuboltz/momentum/bin_sums.hpp>
#include <nuboltz/support/constants.hpp>

namespace nuboltz {

IsotropicStep::IsotropicStep(const MomentumGrid& momentum)
    : directions_(momentum.directions),
      shape_(momentum.shape()),
      rates_(3 * shape_.groups),
      factors_(rates_),
      sums_(4 * shape_.groups),
      inverse_(shape_.size()) {
  for (Index direction = 0; direction < shape_.directions; ++direction) {
    shares_.push_back(directions_.solid_angle(direction) / (4 * constants::pi));
  }
}

NUBOLTZ_VECTORISED void IsotropicStep::solve_at_rest(const CellProblem& problem,
                                                     const double* rates, const double* weights,
                                                     double* f) {
  const Index groups = shape_.groups;
  const double* initial = problem.initial;
  double* mean = sums_.data();
  double* source = factors_.data();
  double* inverse = source + groups;
  weighted_sums<1>(shape_, shares_.data(), mean,
                   [=](const auto place) { return place.of(initial); });
  for_each_strip(groups, [=, path = problem.path](const auto strip) {
    const auto emission = path * strip.of(rates);
    const auto resistance = 1 + path * strip.of(rates + groups);
    const auto scattering = path * strip.of(rates + 2 * groups);
    strip.set(source, emission + scattering / resistance * (strip.of(mean) + emission));
    strip.set(inverse, 1 / (resistance + scattering));
  });
  weighted_sums(directions_.used_components(), shape_, weights, sums_.data(),
                [=](const auto place) {
                  const auto before = place.of(initial);
                  const auto after = place.by_group(inverse) * (before + place.by_group(source));
                  place.set(f, after);
                  return after - before;
                });
}

// The mean y obeys <(w + h a)/D> y = <(w z + h j)/D>, with D = w + h (a + s).
NUBOLTZ_VECTORISED void IsotropicStep::solve_moving(const CellProblem& problem, const double* rates,
                                                    const double* weights, double* f) {
  const Index groups = shape_.groups;
  const double* initial = problem.initial;
  const double* inertia = problem.inertia;
  double* source = factors_.data();
  const double* absorption = source + groups;
  const double* scattering = absorption + groups;
  double* inverse = inverse_.data();
  double* sums = sums_.data();
  for_each_strip(3 * groups, [=, path = problem.path](const auto strip) {
    strip.set(source, path * strip.of(rates));
  });
  sum_rows_over_directions<2>(
      shape_, sums, [=, shares = shares_.data()](const auto place, auto& rows) {
        const auto own = place.by_direction(inertia);
        const auto resistance = own + place.by_group(absorption);
        const auto share = 1 / (resistance + place.by_group(scattering));
        place.set(inverse, share);
        const auto weight = place.by_direction(shares) * share;
        rows[0] += weight * (own * place.of(initial) + place.by_group(source));
        rows[1] += weight * resistance;
      });
  for_each_strip(groups, [=](const auto strip) {
    strip.add(source, strip.of(scattering) * strip.of(sums) / strip.of(sums + groups));
  });
  weighted_sums(directions_.used_components(), shape_, weights, sums, [=](const auto place) {
    const auto before = place.of(initial);
    const auto after =
        place.of(inverse) * (place.by_direction(inertia) * before + place.by_group(source));
    place.set(f, after);
    return after - before;
  });
}

const double* IsotropicStep::solve(const CellProblem& problem, const double* rates,
                                   const double* weights, double* f) {
  if (problem.is_at_rest) {
    solve_at_rest(problem, rates, weights, f);
  } else {
    solve_moving(problem, rates, weights, f);
  }
  return sums_.data();
}

void IsotropicStep::solve(const CellProblem& problem, double* f) {
  problem.rates->set_isotropic(rates_.data());
  solve(problem, rates_.data(), directions_.components(), f);
}

}  // namespace nuboltz
