// The members of ReducedSystem that concern its Jacobian.

#include <algorithm>
#include <nuboltz/collision/reduced_system.hpp>
#include <nuboltz/support/simd.hpp>

namespace nuboltz {

void ReducedSystem::find_blocks() {
  const Index bins = equation_.momentum.energy.size();
  blocks_.clear();
  for (Index group = 0; group < equation_.shape.groups; group += blocks_.back().groups) {
    Index groups = 1;
    for (const Kernel* kernel : equation_.kernels.kernels()) {
      if (kernel->species * bins == group) {
        groups = std::max(groups, (kernel->partner + 1) * bins - group);
      }
    }
    blocks_.push_back({group, groups});
  }
}

/// Sets the means over directions of two modes times (w + h removal)/D, h/D and h f/D.
NUBOLTZ_VECTORISED void ReducedSystem::integrate_pairs() {
  const BinShape shape = equation_.shape;
  const CellProblem problem = equation_.problem;
  const double* removal = equation_.bins.removal.data();
  const double* f = f_.data();
  const double* inverse = inverse_.data();
  double* integrand = integrand_.data();
  const auto integrate = [&](std::vector<double>& means, const auto factor) {
    for_each_bin(shape, [=](Index direction, Index /*group*/, Index bin) {
      integrand[bin] = inverse[bin] * factor(direction, bin);
    });
    std::ranges::fill(means, 0);
    for (Index modes = 0; modes < rows_ * rows_; ++modes) {
      add_product(integrand, shape.groups, shape.directions,
                  &pair_weights_[modes * shape.directions], &means[modes * shape.groups]);
    }
  };
  integrate(own_, [=](Index direction, Index bin) {
    return problem.inertia[direction] + problem.path * removal[bin];
  });
  integrate(gaining_, [=](Index /*direction*/, Index /*bin*/) { return problem.path; });
  integrate(losing_, [=](Index /*direction*/, Index bin) { return problem.path * f[bin]; });
}

void ReducedSystem::linearise() {
  const Index groups = equation_.shape.groups;
  const double path = equation_.problem.path;
  const ElasticTerm& elastic = equation_.elastic;
  find_blocks();
  integrate_pairs();
  changes_.select_like(equation_.kernels);
  for (Index row = 0; row < rows_; ++row) {
    for (Index modes = 0; modes < rows_ * rows_; ++modes) {
      for (Index group = 0; group < groups; ++group) {
        own_[pair(row, modes % rows_) + group] += gaining_[pair(row, modes / rows_) + group] *
                                                  elastic.opacity[group] *
                                                  elastic.damping[modes * groups + group];
      }
    }
    for (Index column = 0; column < rows_; ++column) {
      for (Index group = 0; group < groups; ++group) {
        const Index entry = pair(row, column) + group;
        // The mean D in the row's scale changes too.
        const double mean_path =
            path /
            (equation_.mean_inertia + path * (equation_.removal[group] + elastic.opacity[group]));
        losing_[entry] -= column == 0 ? rough_moments_[row * groups + group] * mean_path : 0;
        gaining_[entry] = row_scale_[row * groups + group] * (gaining_[entry] - losing_[entry]);
        losing_[entry] *= row_scale_[row * groups + group];
        own_[entry] *= row_scale_[row * groups + group];
      }
    }
  }
}

void ReducedSystem::multiply(const double* vector, double* product) {
  const Index groups = equation_.shape.groups;
  changes_.differentiate(vector);
  std::fill_n(product, size(), 0.0);
  for (Index row = 0; row < rows_; ++row) {
    double* sums = product + row * groups;
    for (Index source = 0; source < size(); source += groups) {
      const Index first = pair(row, 0) + source;
      for (Index group = 0; group < groups; ++group) {
        sums[group] += own_[first + group] * vector[source + group];
      }
      for (Index group = 0; source < changes_.modes() * groups && group < groups; ++group) {
        sums[group] += losing_[first + group] * changes_.loss()[source + group] -
                       gaining_[first + group] * changes_.gain()[source + group];
      }
    }
  }
}

void ReducedSystem::diagonal(double* entries) {
  const Index groups = equation_.shape.groups;
  for (Index mode = 0; mode < rows_; ++mode) {
    std::copy_n(&own_[pair(mode, mode)], groups, entries + mode * groups);
  }
  for (const Kernel* kernel : changes_.kernels()) {
    const Index modes = kernel->partner == kernel->species ? changes_.modes(*kernel) : 0;
    for (Index mode = 0; mode < modes; ++mode) {
      for (Index bin = 0; bin < kernel->bins; ++bin) {
        const Index group = kernel->species * kernel->bins + bin;
        const Index entry = kernel->entry(equation_.basis.degree(mode), bin, bin);
        entries[mode * groups + group] -=
            kernel->sign() * (gaining_[pair(mode, mode) + group] * kernel->gain[entry] +
                              losing_[pair(mode, mode) + group] * kernel->loss[entry]);
      }
    }
  }
}

NUBOLTZ_VECTORISED void ReducedSystem::add_kernel(const Kernel& kernel, const Block& block,
                                                  double* entries) const {
  const Index bins = kernel.bins;
  const Index first = kernel.species * bins;
  const double sign = kernel.sign();
  for (Index column_mode = 0; column_mode < changes_.modes(kernel); ++column_mode) {
    for (Index other = 0; other < bins; ++other) {
      const Index column =
          column_mode * block.groups + kernel.partner * bins + other - block.first_group;
      const double* gain =
          &kernel.gain[kernel.entry(equation_.basis.degree(column_mode), other, 0)];
      const double* loss =
          &kernel.loss[kernel.entry(equation_.basis.degree(column_mode), other, 0)];
      for (Index row_mode = 0; row_mode < rows_; ++row_mode) {
        double* target =
            entries + column * order(block) + row_mode * block.groups + first - block.first_group;
        const double* gaining = &gaining_[pair(row_mode, column_mode) + first];
        const double* losing = &losing_[pair(row_mode, column_mode) + first];
#pragma omp simd
        for (Index own = 0; own < bins; ++own) {
          target[own] -= sign * (gaining[own] * gain[own] + losing[own] * loss[own]);
        }
      }
    }
  }
}

void ReducedSystem::assemble(const Block& block, double* entries) const {
  const Index size = order(block);
  std::fill_n(entries, size * size, 0.0);
  for (Index column_mode = 0; column_mode < rows_; ++column_mode) {
    for (Index row_mode = 0; row_mode < rows_; ++row_mode) {
      for (Index group = 0; group < block.groups; ++group) {
        entries[(column_mode * block.groups + group) * size + row_mode * block.groups + group] =
            own_[pair(row_mode, column_mode) + block.first_group + group];
      }
    }
  }
  for (const Kernel* kernel : changes_.kernels()) {
    if (block.holds(kernel->species * kernel->bins)) {
      add_kernel(*kernel, block, entries);
    }
  }
}

}  // namespace nuboltz
