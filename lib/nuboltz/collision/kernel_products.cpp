#include <nuboltz/collision/kernel_products.hpp>
#include <nuboltz/support/aligned.hpp>
#include <nuboltz/support/lanes.hpp>
#include <nuboltz/support/small_products.hpp>

namespace nuboltz {
namespace {

/// The gain and the loss of one mode.
struct TwoProducts {
  std::array<const double*, 2> matrices;
  std::array<const double*, 2> factors;
  std::array<double*, 2> sums;
  Index bins;
};

/// Does the rows from `first` to `end`, whose sums stay in registers. The last strip may overlap
/// the one before it.
template <Index Strips>
void add_tile(const TwoProducts own, Index first, Index end) {
  const auto strip = [=](Index number) {
    return Strip<Lanes>{number + 1 < Strips ? first + number * lane_count : end - lane_count};
  };
  std::array<Lanes, 2 * Strips> tile;
#pragma GCC unroll 12
  for (Index entry = 0; entry < 2 * Strips; ++entry) {
    tile[entry] = strip(entry % Strips).of(own.sums[entry / Strips]);
  }
  for (Index other = 0; other < own.bins; ++other) {
#pragma GCC unroll 12
    for (Index entry = 0; entry < 2 * Strips; ++entry) {
      tile[entry] += own.factors[entry / Strips][other] *
                     strip(entry % Strips).of(own.matrices[entry / Strips] + other * own.bins);
    }
  }
#pragma GCC unroll 12
  for (Index entry = 0; entry < 2 * Strips; ++entry) {
    strip(entry % Strips).set(own.sums[entry / Strips], tile[entry]);
  }
}

void add_tiles(const TwoProducts& own) {
  if (own.bins < lane_count) {
    for (const Index matrix : {0, 1}) {
      add_product(own.matrices[matrix], own.bins, own.bins, own.factors[matrix], own.sums[matrix]);
    }
    return;
  }
  Index first = 0;
  for (; own.bins - first > 6 * lane_count; first += 4 * lane_count) {
    add_tile<4>(own, first, first + 4 * lane_count);
  }
  [&]<Index... Strips>(std::integer_sequence<Index, Strips...> /*counts*/) {
    const Index strips = (own.bins - first + lane_count - 1) / lane_count;
    ((strips == Strips ? add_tile<Strips>(own, first, own.bins) : void()), ...);
  }
  (std::integer_sequence<Index, 1, 2, 3, 4, 5, 6>());
}

}  // namespace

NUBOLTZ_VECTORISED void add_products(const Kernel& kernel, Index degree,
                                     const KernelProducts& products) {
  const Index matrix = kernel.entry(degree, 0, 0);
  for (Index mode = 0; mode < products.modes; ++mode) {
    const Index partner = mode * products.groups + kernel.partner * kernel.bins;
    const Index own = mode * products.groups + kernel.species * kernel.bins;
    add_tiles({{&kernel.gain[matrix], &kernel.loss[matrix]},
               {products.partner[0] + partner, products.partner[1] + partner},
               {products.sums[0] + own, products.sums[1] + own},
               kernel.bins});
  }
}

NUBOLTZ_VECTORISED void prefetch_kernels(std::span<const Kernel> kernels) {
  constexpr Index longest = 2048;  // Beyond this a matrix is long enough.
  for (const Kernel& kernel : kernels) {
    for (const auto* values :
         {&kernel.total_gain, &kernel.total_loss, &kernel.gain, &kernel.loss}) {
      prefetch(values->data(), std::min(std::ssize(*values), longest));
    }
  }
  asm volatile("");  // Without any effect, the compiler would drop the call.
}

}  // namespace nuboltz
