#pragma once

#include <nuboltz/boltzmann/ledger.hpp>

namespace nuboltz {

/// Books the collisions of cells with a single group that share one frame. Their amounts are then
/// one linear function of the four sums of Tally::in_sums(), which costs far less than that call.
class UniformBooks {
 public:
  UniformBooks(const PhaseSpace& space, const Frame& frame, const Matrix4& momenta,
               const Tally& tally)
      : momenta_(momenta), tally_(tally) {
    for (Index b = 0; b < 4; ++b) {
      Vector4 unit{};
      unit[b] = 1;
      per_sum_[b] = eulerian(space, frame, tally.in_sums(momenta, unit.data()));
    }
  }

  /// Adds what the matter of a cell gains, if its radiation has taken a multiple of these sums.
  void add(double weight, const double* sums, Exchange& exchange) {
    Exchange gain = exchange;
    for (Index b = 0; b < 4; ++b) {
      gain.add(-weight * sums[b], per_sum_[b]);
      totals_[b] += weight * sums[b];
    }
    exchange = gain;
  }

  /// What the radiation has taken in all cells.
  [[nodiscard]] Amounts taken() const { return tally_.in_sums(momenta_, totals_.data()); }

 private:
  const Matrix4& momenta_;
  const Tally& tally_;
  std::array<Exchange, 4> per_sum_;
  Vector4 totals_{};
};

}  // namespace nuboltz
