#include <algorithm>
#include <nuboltz/collision/kernel_products.hpp>
#include <nuboltz/support/lanes.hpp>
#include <nuboltz/support/small_products.hpp>

namespace nuboltz {
namespace {

/// Does the rows from `first` to `end`, whose sums stay in registers. The last strip may overlap
/// the one before it.
template <Index Strips, Index Modes>
void add_tile(const KernelProduct& product, Index first, Index end, const double* factors,
              double* sums) {
  const auto strip = [=](Index number) {
    return Strip<Lanes>{number + 1 < Strips ? first + number * lane_count : end - lane_count};
  };
  std::array<Lanes, Strips * Modes> tile;
#pragma GCC unroll 12
  for (Index entry = 0; entry < Strips * Modes; ++entry) {
    tile[entry] = strip(entry % Strips).of(sums + entry / Strips * product.stride);
  }
  const double* column = product.matrix;
  for (Index other = 0; other < product.bins; ++other, column += product.bins) {
#pragma GCC unroll 12
    for (Index entry = 0; entry < Strips * Modes; ++entry) {
      tile[entry] +=
          factors[entry / Strips * product.stride + other] * strip(entry % Strips).of(column);
    }
  }
#pragma GCC unroll 12
  for (Index entry = 0; entry < Strips * Modes; ++entry) {
    strip(entry % Strips).set(sums + entry / Strips * product.stride, tile[entry]);
  }
}

template <Index Strips>
void add_rows(const KernelProduct& product, Index first, Index end, const double* factors,
              double* sums) {
  constexpr Index most_modes = Strips <= 4 ? 3 : 2;
  for (Index mode = 0; mode < product.modes;) {
    const Index offset = mode * product.stride;
    const Index modes = std::min(product.modes - mode, most_modes);
    if (modes == most_modes) {
      add_tile<Strips, most_modes>(product, first, end, factors + offset, sums + offset);
    } else if (modes == 2) {
      add_tile<Strips, 2>(product, first, end, factors + offset, sums + offset);
    } else {
      add_tile<Strips, 1>(product, first, end, factors + offset, sums + offset);
    }
    mode += modes;
  }
}

}  // namespace

NUBOLTZ_VECTORISED void add_products(const KernelProduct& product, const double* factors,
                                     double* sums) {
  const Index bins = product.bins;
  if (bins < lane_count) {
    for (Index mode = 0, first = 0; mode < product.modes; ++mode, first += product.stride) {
      add_product(product.matrix, bins, bins, factors + first, sums + first);
    }
    return;
  }
  Index first = 0;
  for (; bins - first > 6 * lane_count; first += 4 * lane_count) {
    add_rows<4>(product, first, first + 4 * lane_count, factors, sums);
  }
  [&]<Index... Strips>(std::integer_sequence<Index, Strips...> /*counts*/) {
    const Index strips = (bins - first + lane_count - 1) / lane_count;
    ((strips == Strips ? add_rows<Strips>(product, first, bins, factors, sums) : void()), ...);
  }
  (std::integer_sequence<Index, 1, 2, 3, 4, 5, 6>());
}

}  // namespace nuboltz
