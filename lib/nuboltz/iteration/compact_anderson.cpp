#include <algorithm>
#include <cmath>
#include <nuboltz/iteration/compact_anderson.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/support/simd.hpp>

namespace nuboltz {
namespace {

constexpr Index mixing_chunk = 1024;  // Entries that stay in the cache for all slots.

/// Adds the products of each slot with the newest one, and then with the residual.
NUBOLTZ_VECTORISED void add_overlaps(const float* slots, Index size, Index count, Index newest,
                                     const double* residual, double* sums) {
  for (Index first = 0; first < size; first += mixing_chunk) {
    const Index end = std::min(first + mixing_chunk, size);
    const float* latest = slots + newest * size;
    for (Index slot = 0; slot < count; ++slot) {
      const float* own = slots + slot * size;
      double with_latest = 0;
      double with_residual = 0;
#pragma omp simd reduction(+ : with_latest, with_residual)
      for (Index entry = first; entry < end; ++entry) {
        with_latest += static_cast<double>(own[entry]) * latest[entry];
        with_residual += own[entry] * residual[entry];
      }
      sums[slot] += with_latest;
      sums[count + slot] += with_residual;
    }
  }
}

NUBOLTZ_VECTORISED void take_mixed_step(const float* slots, std::span<const double> weights,
                                        const double* residual, std::span<double> x, float* step) {
  const Index size = std::ssize(x);
  std::array<double, mixing_chunk> sum{};
  for (Index first = 0; first < size; first += mixing_chunk) {
    const Index count = std::min(mixing_chunk, size - first);
    std::copy_n(residual + first, count, sum.begin());
    for (Index slot = 0; slot < std::ssize(weights); ++slot) {
      const float* own = slots + slot * size + first;
#pragma omp simd
      for (Index entry = 0; entry < count; ++entry) {
        sum[entry] += weights[slot] * own[entry];
      }
    }
    for (Index entry = 0; entry < count; ++entry) {
      x[first + entry] -= sum[entry];
      step[first + entry] = static_cast<float>(-sum[entry]);
    }
  }
}

}  // namespace

CompactAnderson::CompactAnderson(MPI_Comm comm, Index size, Index depth)
    : comm_(comm),
      size_(size),
      depth_(depth),
      residual_changes_(depth * size),
      image_changes_(depth * size),
      gram_(depth * depth) {}

// Cholesky's method on the normal equations, newest difference first. One that nearly depends on
// newer ones is left out.
std::vector<double> CompactAnderson::best_weights(Index count, std::vector<double> overlaps) const {
  constexpr double least_new_share = 1e-8;  // Of a difference's square.
  const auto slot_of = [&](Index age) { return (calls_ - 1 - age) % depth_; };
  std::vector<double> factor(count * count);
  std::vector<double> solution(count);
  for (Index row = 0; row < count; ++row) {
    double* own = &factor[row * count];
    double rest = gram_[slot_of(row) * (depth_ + 1)];
    const double least = least_new_share * rest;
    solution[row] = overlaps[slot_of(row)];
    for (Index column = 0; column < row; ++column) {
      const double* other = &factor[column * count];
      double sum = gram_[slot_of(row) * depth_ + slot_of(column)];
      for (Index inner = 0; inner < column; ++inner) {
        sum -= own[inner] * other[inner];
      }
      own[column] = sum * other[column];
      rest -= own[column] * own[column];
      solution[row] -= own[column] * solution[column];
    }
    own[row] = rest > least && rest > 0 ? 1 / std::sqrt(rest) : 0;  // The diagonal is inverted.
    solution[row] *= own[row];
  }
  overlaps.resize(count);
  for (Index row = count - 1; row >= 0; --row) {
    for (Index later = row + 1; later < count; ++later) {
      solution[row] -= factor[later * count + row] * solution[later];
    }
    overlaps[slot_of(row)] = solution[row] *= factor[row * (count + 1)];
  }
  return overlaps;
}

void CompactAnderson::advance(std::span<double> x, std::span<const double> residual) {
  const Index count = std::min(calls_, depth_);
  std::vector<double> weights;
  if (count > 0) {
    const Index newest = (calls_ - 1) % depth_;
    for (Index entry = 0, first = newest * size_; entry < size_; ++entry) {
      const auto change = static_cast<float>(residual[entry] - residual_changes_[first + entry]);
      residual_changes_[first + entry] = change;
      image_changes_[first + entry] -= change;
    }
    std::vector<double> sums(2 * count);
    add_overlaps(residual_changes_.data(), size_, count, newest, residual.data(), sums.data());
    reduce_in_place(comm_, sums, MPI_SUM);
    for (Index slot = 0; slot < count; ++slot) {
      gram_[slot * depth_ + newest] = gram_[newest * depth_ + slot] = sums[slot];
    }
    weights = best_weights(count, {sums.begin() + count, sums.end()});
  }
  const Index next = calls_ % depth_ * size_;
  std::ranges::transform(residual, residual_changes_.begin() + next,
                         [](double value) { return static_cast<float>(value); });
  take_mixed_step(image_changes_.data(), weights, residual.data(), x, image_changes_.data() + next);
  ++calls_;
}

}  // namespace nuboltz
