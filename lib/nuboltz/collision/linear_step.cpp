#include <algorithm>
#include <nuboltz/collision/linear_step.hpp>
#include <nuboltz/support/simd.hpp>

namespace nuboltz {
namespace {

/// target -= left * right
void subtract_products(const double* left, const double* right, Index size, double* target) {
#pragma omp simd
  for (Index entry = 0; entry < size; ++entry) {
    target[entry] -= left[entry] * right[entry];
  }
}

void multiply_by(const double* factors, Index size, double* target) {
#pragma omp simd
  for (Index entry = 0; entry < size; ++entry) {
    target[entry] *= factors[entry];
  }
}

}  // namespace

LinearStep::LinearStep(const CellEquation& equation)
    : ShellOperator(std::ssize(equation.initial_moments)),
      equation_(equation),
      modes_(equation.basis.size()),
      pair_weights_(equation.basis.pair_weights()),
      unscattered_(equation.shape.size()),
      kept_moments_(equation.elastic.damping.size()),
      moments_(equation.initial_moments.size()) {
  kept_ = inverse_ = unscattered_;
  blocks_ = factors_ = kept_moments_;
  right_side_ = scattered_ = moments_;
}

/// Sets the arrays per bin. `Modes` is the number of angular modes of source and removal; 0 means
/// that their values per bin have already been put into those arrays.
template <Index Modes>
void LinearStep::divide_bins() {
  const Index groups = equation_.shape.groups;
  const Index directions = equation_.shape.directions;
  const double path = equation_.problem.path;
  const double* inertia = equation_.problem.inertia;
  const double* initial = equation_.problem.initial;
  const double* opacity = equation_.elastic.opacity.data();
  const double* sources = equation_.source.data();
  const double* removals = equation_.removal.data();
  const double* values = equation_.basis.values(0);
  double* unscattered = unscattered_.data();
  double* kept = kept_.data();
  double* inverse = inverse_.data();
  for_each_bin(equation_.shape, [=](Index direction, Index group, Index bin) {
    double source = Modes > 0 ? sources[group] : unscattered[bin];
    double removal = Modes > 0 ? removals[group] : kept[bin];
    for (Index mode = 1; mode < Modes; ++mode) {
      source += values[mode * directions + direction] * sources[mode * groups + group];
      removal += values[mode * directions + direction] * removals[mode * groups + group];
    }
    const double resistance = inertia[direction] + path * removal;
    const double share = 1 / (resistance + path * opacity[group]);
    unscattered[bin] = share * (inertia[direction] * initial[bin] + path * source);
    kept[bin] = share * resistance;
    inverse[bin] = share;
  });
}

// In the form U + (1 - U) damping nothing cancels, at any stiffness.
void LinearStep::assemble() {
  const Index groups = equation_.shape.groups;
  const Index directions = equation_.shape.directions;
  const auto entry = [&](Index row, Index column) { return (row * modes_ + column) * groups; };
  std::fill(kept_moments_.begin(), kept_moments_.end(), 0.0);
  for (Index row = 0; row < modes_; ++row) {
    for (Index column = row; column < modes_; ++column) {
      add_product(kept_.data(), groups, directions,
                  &pair_weights_[(row * modes_ + column) * directions],
                  &kept_moments_[entry(row, column)]);
    }
  }
  const double* damping = equation_.elastic.damping.data();
  const bool is_diagonal = !equation_.model.is_compressed();
  for (Index row = 0; row < modes_; ++row) {
    const auto kept = [&](Index column) {
      return &kept_moments_[entry(std::min(row, column), std::max(row, column))];
    };
    for (Index column = 0; column < modes_; ++column) {
      double* target = &blocks_[entry(row, column)];
      const double* own = kept(column);
      const double* damped = damping + entry(row, column);
#pragma omp simd
      for (Index group = 0; group < groups; ++group) {
        target[group] = own[group] + damped[group];
      }
      const Index end = is_diagonal ? column + 1 : modes_;
      for (Index middle = is_diagonal ? column : 1; column > 0 && middle < end; ++middle) {
        subtract_products(kept(middle), damping + entry(middle, column), groups, target);
      }
    }
  }
}

// Gauss's elimination, for all groups at once. It needs no pivoting: the matrix is a product
// of two positive definite ones.
inline void LinearStep::eliminate() {
  const Index groups = equation_.shape.groups;
  const auto entry = [&](Index row, Index column) {
    return &factors_[(row * modes_ + column) * groups];
  };
  std::ranges::copy(blocks_, factors_.begin());
  for (Index pivot = 0; pivot < modes_; ++pivot) {
    double* inverse = entry(pivot, pivot);
#pragma omp simd
    for (Index group = 0; group < groups; ++group) {
      inverse[group] = 1 / inverse[group];
    }
    for (Index column = pivot + 1; column < modes_; ++column) {
      multiply_by(inverse, groups, entry(pivot, column));
    }
    for (Index row = pivot + 1; row < modes_; ++row) {
      for (Index column = pivot + 1; column < modes_; ++column) {
        subtract_products(entry(row, pivot), entry(pivot, column), groups, entry(row, column));
      }
    }
  }
}

NUBOLTZ_VECTORISED void LinearStep::solve_factors(const double* right_side, double* solution) {
  if (!std::exchange(has_factors_, true)) {
    eliminate();
  }
  const Index groups = equation_.shape.groups;
  const auto entry = [&](Index row, Index column) {
    return &factors_[(row * modes_ + column) * groups];
  };
  const auto moment = [&](Index mode) { return solution + mode * groups; };
  std::copy_n(right_side, modes_ * groups, solution);
  for (Index pivot = 0; pivot < modes_; ++pivot) {
    multiply_by(entry(pivot, pivot), groups, moment(pivot));
    for (Index row = pivot + 1; row < modes_; ++row) {
      subtract_products(entry(row, pivot), moment(pivot), groups, moment(row));
    }
  }
  for (Index row = modes_ - 2; row >= 0; --row) {
    for (Index column = row + 1; column < modes_; ++column) {
      subtract_products(entry(row, column), moment(column), groups, moment(row));
    }
  }
}

// This only forwards, since a virtual function cannot be compiled for several instruction sets.
void LinearStep::substitute(const double* right_side, double* solution) {
  solve_factors(right_side, solution);
}

void LinearStep::multiply(const double* vector, bool is_transposed, double* product) const {
  const Index groups = equation_.shape.groups;
  std::fill_n(product, modes_ * groups, 0.0);
  for (Index row = 0; row < modes_; ++row) {
    for (Index column = 0; column < modes_; ++column) {
      const double* block =
          &blocks_[(is_transposed ? column * modes_ + row : row * modes_ + column) * groups];
      for (Index group = 0; group < groups; ++group) {
        product[row * groups + group] += block[group] * vector[column * groups + group];
      }
    }
  }
}

void LinearStep::diagonal(double* entries) {
  const Index groups = equation_.shape.groups;
  for (Index mode = 0; mode < modes_; ++mode) {
    std::copy_n(&blocks_[(mode * modes_ + mode) * groups], groups, entries + mode * groups);
  }
}

NUBOLTZ_VECTORISED void LinearStep::linearise() {
  const Index groups = equation_.shape.groups;
  const Index modes = equation_.kernels.modes();
  if (modes == 1) {
    divide_bins<1>();
  } else if (modes == 2) {
    divide_bins<2>();
  } else if (modes == 4) {
    divide_bins<4>();
  } else {
    equation_.basis.synthesise(groups, modes, equation_.source.data(), unscattered_.data());
    equation_.basis.synthesise(groups, modes, equation_.removal.data(), kept_.data());
    divide_bins<0>();
  }
  equation_.basis.project(groups, unscattered_.data(), right_side_.data());
  assemble();
  has_factors_ = false;
}

NUBOLTZ_VECTORISED void LinearStep::write(double* f) {
  const Index groups = equation_.shape.groups;
  const ElasticTerm& elastic = equation_.elastic;
  std::copy(moments_.begin(), moments_.end(), scattered_.begin());
  for (Index row = 0; row < modes_; ++row) {
    for (Index column = 1; row > 0 && column < modes_; ++column) {
      subtract_products(&elastic.damping[(row * modes_ + column) * groups],
                        &moments_[column * groups], groups, &scattered_[row * groups]);
    }
    multiply_by(elastic.opacity.data(), groups, &scattered_[row * groups]);
  }
  equation_.basis.synthesise(groups, modes_, scattered_.data(), f);
  const double path = equation_.problem.path;
  const double* unscattered = unscattered_.data();
  const double* inverse = inverse_.data();
  const Index bins = equation_.shape.size();
#pragma omp simd
  for (Index bin = 0; bin < bins; ++bin) {
    f[bin] = unscattered[bin] + path * inverse[bin] * f[bin];
  }
}

}  // namespace nuboltz
