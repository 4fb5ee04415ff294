#include <algorithm>
#include <nuboltz/collision/linear_step.hpp>
#include <nuboltz/momentum/bin_sums.hpp>

namespace nuboltz {
namespace {

/// target -= left * right
void subtract_products(const double* left, const double* right, Index size, double* target) {
#pragma omp simd
  for (Index entry = 0; entry < size; ++entry) {
    target[entry] -= left[entry] * right[entry];
  }
}

/// The sum over modes of their values in the place's direction times the moments of its group.
template <Index Modes, class Place>
auto synthesised(const Place place, const BinShape shape, const double* values,
                 const double* moments) {
  auto sum = place.by_group(moments) - decltype(place.of(values)){};
#pragma GCC unroll 4
  for (Index mode = 1; mode < Modes; ++mode) {
    sum += place.by_direction(values + mode * shape.directions) *
           place.by_group(moments + mode * shape.groups);
  }
  return sum;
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
      unscattered_(equation.shape.size()),
      sums_((modes_ + modes_ * (modes_ + 1) / 2) * equation.shape.groups),
      blocks_(equation.elastic.damping.size()),
      moments_(equation.initial_moments.size()) {
  kept_ = inverse_ = unscattered_;
  factors_ = blocks_;
  scattered_ = moments_;
  const std::vector<double> all = equation.basis.pair_weights();
  const Index directions = equation.shape.directions;
  for (Index row = 0; row < modes_; ++row) {
    pair_weights_.insert(pair_weights_.end(), all.begin() + (row * modes_ + row) * directions,
                         all.begin() + (row + 1) * modes_ * directions);
  }
}

/// Sets the arrays per bin and the sums. `Modes` is the number of angular modes of the basis, of
/// source and of removal; 0 means any, whose values per bin have already been put into those
/// arrays.
template <Index Modes>
NUBOLTZ_VECTORISED void LinearStep::divide_bins() {
  // The sums that fit into the registers are taken on the way.
  constexpr Index pairs = Modes == 4 ? 1 : Modes * (Modes + 1) / 2;
  const BinShape shape = equation_.shape;
  sum_rows_over_directions<Modes + pairs>(
      shape, sums_.data(),
      [shape, path = equation_.problem.path, inertia = equation_.problem.inertia,
       initial = equation_.problem.initial, opacity = equation_.elastic.opacity.data(),
       sources = equation_.source.data(), removals = equation_.removal.data(),
       values = equation_.basis.values(0), weights = equation_.basis.weights(0),
       pair_weights = pair_weights_.data(), unscattered = unscattered_.data(), kept = kept_.data(),
       inverse = inverse_.data()](const auto place, auto& rows) {
        const auto terms = [&](const double* moments, const double* bins) {
          if constexpr (Modes == 0) {
            return place.of(bins);
          } else {
            return synthesised<Modes>(place, shape, values, moments);
          }
        };
        const auto own_inertia = place.by_direction(inertia);
        const auto resistance = own_inertia + path * terms(removals, kept);
        const auto share = 1 / (resistance + path * place.by_group(opacity));
        const auto own_unscattered =
            share * (own_inertia * place.of(initial) + path * terms(sources, unscattered));
        const auto own_kept = share * resistance;
#pragma GCC unroll 8
        for (Index row = 0; row < Modes + pairs; ++row) {
          rows[row] +=
              row < Modes
                  ? place.by_direction(weights + row * shape.directions) * own_unscattered
                  : place.by_direction(pair_weights + (row - Modes) * shape.directions) * own_kept;
        }
        place.set(unscattered, own_unscattered);
        place.set(inverse, share);
        if constexpr (Modes == 0 || Modes == 4) {
          place.set(kept, own_kept);
        }
      });
  if constexpr (Modes == 0) {
    equation_.basis.project(shape.groups, unscattered_.data(), sums_.data());
  }
  sum_weighted_bins(modes_ * (modes_ + 1) / 2 - pairs, shape,
                    pair_weights_.data() + pairs * shape.directions, kept_.data(),
                    sums_.data() + (modes_ + pairs) * shape.groups);
}

// In the form U + (1 - U) damping nothing cancels, at any stiffness.
NUBOLTZ_VECTORISED void LinearStep::assemble() {
  const Index groups = equation_.shape.groups;
  const auto entry = [&](Index row, Index column) { return (row * modes_ + column) * groups; };
  const double* damping = equation_.elastic.damping.data();
  const bool is_diagonal = !equation_.model.is_compressed();
  for (Index row = 0; row < modes_; ++row) {
    const auto kept = [&](Index column) {
      const auto [low, high] = std::minmax(row, column);
      return &sums_[(modes_ + low * modes_ - low * (low + 1) / 2 + high) * groups];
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
  if (modes_ == 1) {
    divide_bins<1>();
  } else if (modes_ == 2) {
    divide_bins<2>();
  } else if (modes_ == 4) {
    divide_bins<4>();
  } else {
    equation_.basis.synthesise(groups, modes, equation_.source.data(), unscattered_.data());
    equation_.basis.synthesise(groups, modes, equation_.removal.data(), kept_.data());
    divide_bins<0>();
  }
  assemble();
  has_factors_ = false;
}

/// `Modes` is as for divide_bins(); with 0, `f` must hold what is scattered into each bin.
template <Index Modes>
void LinearStep::write_bins(double* f) const {
  const BinShape shape = equation_.shape;
  sum_rows_over_directions<0>(
      shape, nullptr,
      [=, path = equation_.problem.path, values = equation_.basis.values(0),
       scattered = scattered_.data(), unscattered = unscattered_.data(),
       inverse = inverse_.data()](const auto place, auto& /*rows*/) {
        const auto gained =
            Modes == 0 ? place.of(f) : synthesised<Modes>(place, shape, values, scattered);
        place.set(f, place.of(unscattered) + path * place.of(inverse) * gained);
      });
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
  if (modes_ == 2) {
    write_bins<2>(f);
  } else if (modes_ == 4) {
    write_bins<4>(f);
  } else {
    equation_.basis.synthesise(groups, modes_, scattered_.data(), f);
    write_bins<0>(f);
  }
}

}  // namespace nuboltz
