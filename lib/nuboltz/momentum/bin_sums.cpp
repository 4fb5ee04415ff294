#include <nuboltz/momentum/bin_sums.hpp>

namespace nuboltz {

NUBOLTZ_VECTORISED void sum_weighted_bins(Index rows, const BinShape shape, const double* weights,
                                          const double* values, double* sums) {
  const auto take = [&]<Index Rows>(std::integral_constant<Index, Rows> /*at_once*/) {
    for (; rows >= Rows;
         rows -= Rows, weights += Rows * shape.directions, sums += Rows * shape.groups) {
      weighted_sums<Rows>(shape, weights, sums,
                          [values](const auto place) { return place.of(values); });
    }
  };
  take(std::integral_constant<Index, 9>());
  take(std::integral_constant<Index, 4>());
  take(std::integral_constant<Index, 3>());
  take(std::integral_constant<Index, 2>());
  take(std::integral_constant<Index, 1>());
}

}  // namespace nuboltz
