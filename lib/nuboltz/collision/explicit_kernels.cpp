#include <algorithm>
#include <nuboltz/collision/explicit_kernels.hpp>
#include <nuboltz/support/simd.hpp>

namespace nuboltz {

ExplicitKernels::ExplicitKernels(const AngularModel& model, BinShape shape)
    : model_(model),
      shape_(shape),
      terms_(model.basis(), shape.groups),
      moments_(model.basis().size() * shape.groups),
      pace_(shape.groups),
      loss_(shape.size()),
      f_(shape.size()) {}

void ExplicitKernels::slow_if_unstable(const CellProblem& problem, const KernelDegrees& highest) {
  const double stable = *std::min_element(problem.inertia, problem.inertia + shape_.directions) / 2;
  for (Index group = 0; group < shape_.groups; ++group) {
    const double depth = problem.path * (terms_.gain()[group] + terms_.loss()[group]);
    pace_[group] = stable / std::max(depth, stable);
    was_slowed_ = was_slowed_ || depth > stable;
  }
  if (!was_slowed_) {
    return;
  }
  slowed_.resize(terms_.kernels().size());
  std::ranges::transform(terms_.kernels(), slowed_.begin(),
                         [](const Kernel* kernel) -> const Kernel& { return *kernel; });
  terms_.clear(highest);
  for (Kernel& kernel : slowed_) {
    const Index bins = kernel.bins;
    for (Index column = 0; column < kernel.degrees() * bins; ++column) {
      const double partner_pace = pace_[kernel.partner * bins + column % bins];
      for (Index own = 0; own < bins; ++own) {
        const double pace = smaller(pace_[kernel.species * bins + own], partner_pace);
        kernel.gain[column * bins + own] *= pace;
        kernel.loss[column * bins + own] *= pace;
      }
    }
    terms_.add(kernel);
  }
  terms_.evaluate_at_solution(moments_.data());
}

NUBOLTZ_VECTORISED void ExplicitKernels::advance(const CellProblem& problem) {
  double* f = f_.data();
  double* loss = loss_.data();
  model_.basis().synthesise(shape_.groups, terms_.modes(), terms_.gain(), f);
  model_.basis().synthesise(shape_.groups, terms_.modes(), terms_.loss(), loss);
  for_each_bin(shape_, [=](Index direction, Index /*group*/, Index bin) {
    const double initial = problem.initial[bin];
    f[bin] = initial + problem.path / problem.inertia[direction] *
                           ((1 - initial) * f[bin] - initial * loss[bin]);
  });
}

const double* ExplicitKernels::apply(const CellProblem& problem, CollisionMode mode,
                                     Anisotropy anisotropy) {
  const KernelDegrees highest = highest_degrees(model_, anisotropy);
  was_slowed_ = false;
  terms_.clear(highest);
  for (const Kernel& kernel : problem.rates->kernels) {
    if (!is_implicit(kernel, mode)) {
      terms_.add(kernel);
    }
  }
  if (terms_.kernels().empty()) {
    return problem.initial;
  }
  model_.basis().project(shape_.groups, problem.initial, moments_.data());
  terms_.evaluate_at_solution(moments_.data());
  slow_if_unstable(problem, highest);
  advance(problem);
  return f_.data();
}

}  // namespace nuboltz
