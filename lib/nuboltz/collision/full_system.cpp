#include <algorithm>
#include <nuboltz/collision/full_system.hpp>
#include <nuboltz/petsc/lapack.hpp>
#include <nuboltz/support/error.hpp>
#include <nuboltz/support/memory.hpp>
#include <nuboltz/support/simd.hpp>

namespace nuboltz {

FullSystem::FullSystem(CellEquation& equation, CollisionMode mode)
    : CellSystem(equation, equation.shape.directions), diagonal_(f_) {
  const Index all = equation.shape.groups;
  const Index single = mode == CollisionMode::ssmg ? equation.momentum.energy.size() : 1;
  const Index groups = mode == CollisionMode::msmg ? all : single;
  for (Index first = 0; first < all; first += groups) {
    blocks_.push_back({first, groups});
  }
  constexpr double copies = 4;  // Entries and factors, of the solver and of its fallback.
  const double entries = static_cast<double>(size()) * static_cast<double>(order(blocks_[0]));
  if (copies * sizeof(double) * entries > process_memory() ||
      entries > std::numeric_limits<PetscBLASInt>::max()) {
    throw InputError("-collision_jacobian full: dense matrices of order ", order(blocks_[0]),
                     " are too large for this machine; use low_rank");
  }
}

void FullSystem::guess(double* unknowns) const {
  std::transform(equation_.problem.initial, equation_.problem.initial + size(), unknowns,
                 [&](double f) { return f / equation_.typical_f; });
}

bool FullSystem::evaluate(const double* unknowns, double* residual) {
  const CellProblem& problem = equation_.problem;
  const CellEquation::Bins& bins = equation_.bins;
  std::transform(unknowns, unknowns + size(), f_.begin(),
                 [&](double unknown) { return equation_.typical_f * unknown; });
  equation_.basis.project(equation_.shape.groups, f_.data(), moments_.data());
  equation_.expand_terms(moments_.data());
  for_each_bin(equation_.shape, [&](Index direction, Index group, Index bin) {
    diagonal_[bin] = problem.inertia[direction] +
                     problem.path * (bins.removal[bin] + equation_.elastic.opacity[group]);
    const double collisions = bins.source[bin] - bins.removal[bin] * f_[bin] +
                              equation_.elastic.opacity[group] * (bins.smooth[bin] - f_[bin]);
    residual[bin] = (problem.inertia[direction] * (f_[bin] - problem.initial[bin]) -
                     problem.path * collisions) /
                    (equation_.resistance(group) * equation_.typical_f);
  });
  return std::ranges::all_of(diagonal_, [](double value) { return value > 0; });
}

void FullSystem::pull_back(double* unknowns) const {
  std::transform(unknowns, unknowns + size(), unknowns,
                 [&](double unknown) { return std::clamp(unknown, 0.0, 1 / equation_.typical_f); });
}

double FullSystem::stiffness() const {
  double elastic = 0;
  for (Index group = 0; group < equation_.shape.groups; ++group) {
    elastic = std::max(elastic, equation_.elastic.opacity[group] / equation_.resistance(group));
  }
  return equation_.stiffness + equation_.problem.path * elastic;
}

void FullSystem::linearise() {
  linearised_f_ = f_;
  linearised_diagonal_ = diagonal_;
  is_assembled_ = false;
}

/// Adds the entries between two directions, whose first one `entries` points to.
NUBOLTZ_VECTORISED void FullSystem::add_kernel(const Kernel& kernel, const Block& block,
                                               Index direction, Index other_direction,
                                               double* entries) const {
  const AngularBasis& basis = equation_.basis;
  const Index bins = kernel.bins;
  const double* f = &linearised_f_[direction * equation_.shape.groups + kernel.species * bins];
  for (Index mode = 0; mode < equation_.kernels.modes(kernel); ++mode) {
    const double angular =
        kernel.sign() * basis.values(mode)[direction] * basis.weights(mode)[other_direction];
    for (Index other = 0; other < bins; ++other) {
      const double* gain = &kernel.gain[kernel.entry(basis.degree(mode), other, 0)];
      const double* loss = &kernel.loss[kernel.entry(basis.degree(mode), other, 0)];
      double* target = entries +
                       (kernel.partner * bins + other - block.first_group) * order(block) +
                       kernel.species * bins - block.first_group;
#pragma omp simd
      for (Index own = 0; own < bins; ++own) {
        target[own] += angular * ((1 - f[own]) * gain[own] + f[own] * loss[own]);
      }
    }
  }
}

void FullSystem::assemble(const Block& block, double* entries) const {
  const AngularBasis& basis = equation_.basis;
  const ElasticTerm& elastic = equation_.elastic;
  const Index groups = equation_.shape.groups;
  const Index size = order(block);
  const Index modes = basis.size();

  // First the derivative of the collision term, apart from its diagonal.
  std::fill_n(entries, size * size, 0.0);
  for (Index pair = 0; pair < rows_ * rows_; ++pair) {
    const Index direction = pair % rows_;
    const Index other = pair / rows_;
    double* part = entries + (other * size + direction) * block.groups;
    for (Index term = 0; term < modes * modes; ++term) {
      const double angular =
          basis.values(term / modes)[direction] * basis.weights(term % modes)[other];
      const double identity = term / modes == term % modes ? 1 : 0;
      for (Index own = 0, group = block.first_group; own < block.groups; ++own, ++group) {
        part[own * (size + 1)] +=
            angular * elastic.opacity[group] * (identity - elastic.damping[term * groups + group]);
      }
    }
    for (const Kernel* kernel : equation_.kernels.kernels()) {
      if (block.holds(kernel->species * kernel->bins)) {
        add_kernel(*kernel, block, direction, other, part);
      }
    }
  }

  std::vector<double> scale(size);
  for (Index row = 0; row < size; ++row) {
    const Index bin = unknown(block, row);
    scale[row] = -equation_.problem.path / equation_.resistance(bin % groups);
  }
  for (Index column = 0; column < size; ++column) {
    double* target = entries + column * size;
    std::transform(scale.begin(), scale.end(), target, target, std::multiplies());
    const Index bin = unknown(block, column);
    target[column] += linearised_diagonal_[bin] / equation_.resistance(bin % groups);
  }
}

const std::vector<double>& FullSystem::matrices() {
  const Index size = order(blocks_[0]);
  matrices_.resize(blocks_.size() * size * size);
  for (std::size_t block = 0; !is_assembled_ && block < blocks_.size(); ++block) {
    assemble(blocks_[block], &matrices_[block * size * size]);
  }
  is_assembled_ = true;
  return matrices_;
}

void FullSystem::multiply(const double* vector, double* product) {
  const double* matrix = matrices().data();
  const Index size = order(blocks_[0]);
  std::vector<double> part(size);
  std::vector<double> image(size);
  const auto count = static_cast<PetscBLASInt>(size);
  const PetscBLASInt stride = 1;
  const double one = 1;
  const double zero = 0;
  for (const Block& block : blocks_) {
    for (Index row = 0; row < size; ++row) {
      part[row] = vector[unknown(block, row)];
    }
    BLASgemv_("N", &count, &count, &one, matrix, &count, part.data(), &stride, &zero, image.data(),
              &stride);
    for (Index row = 0; row < size; ++row) {
      product[unknown(block, row)] = image[row];
    }
    matrix += size * size;
  }
}

void FullSystem::diagonal(double* entries) {
  const double* matrix = matrices().data();
  const Index size = order(blocks_[0]);
  for (const Block& block : blocks_) {
    for (Index row = 0; row < size; ++row) {
      entries[unknown(block, row)] = matrix[row * (size + 1)];
    }
    matrix += size * size;
  }
}

}  // namespace nuboltz
