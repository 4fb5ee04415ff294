#include <nuboltz/collision/closed_form.hpp>
#include <nuboltz/support/simd.hpp>

namespace nuboltz {

ClosedForm::ClosedForm(const AngularBasis& basis, BinShape shape)
    : shape_(shape),
      shares_(basis.weights(0)),
      inverse_(shape.size()),
      kept_(shape.groups),
      source_(shape.groups) {}

// With D = w + path (absorption + scattering) and the angular mean J of the result,
//   f = (w initial + path emission)/D + path scattering J/D.
// Its mean gives J. Every term is positive, so nothing cancels at any stiffness.
NUBOLTZ_VECTORISED void ClosedForm::solve(const CellProblem& problem, double* f) {
  const double path = problem.path;
  const double* inertia = problem.inertia;
  const double* initial = problem.initial;
  const double* emission = problem.rates->emission.data();
  const double* absorption = problem.rates->absorption.data();
  const double* scattering = problem.rates->elastic.data();
  const double* shares = shares_;
  double* inverse = inverse_.data();
  double* kept = kept_.data();
  double* source = source_.data();

  for_each_bin(shape_, [=](Index direction, Index group, Index bin) {
    inverse[bin] = 1 / (inertia[direction] + path * (absorption[group] + scattering[group]));
    f[bin] = (inertia[direction] * initial[bin] + path * emission[group]) * inverse[bin];
  });
  sum_over_directions(shape_, source, [=](Index direction, Index /*group*/, Index bin) {
    return shares[direction] * f[bin];
  });
  sum_over_directions(shape_, kept, [=](Index direction, Index group, Index bin) {
    return shares[direction] * (inertia[direction] + path * absorption[group]) * inverse[bin];
  });
  const Index groups = shape_.groups;
#pragma omp simd
  for (Index group = 0; group < groups; ++group) {
    source[group] *= path * scattering[group] / kept[group];
  }
  for_each_bin(shape_, [=](Index /*direction*/, Index group, Index bin) {
    f[bin] += source[group] * inverse[bin];
  });
}

}  // namespace nuboltz
