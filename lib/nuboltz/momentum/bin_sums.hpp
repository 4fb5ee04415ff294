#pragma once

#include <nuboltz/momentum/bins.hpp>
#include <nuboltz/support/lanes.hpp>

// Passes over a cell's bins that take several sums over directions at once. A term gets a place,
// through which it reads arrays per bin, per direction or per group.

namespace nuboltz {

/// Consecutive groups of one direction.
template <class Lane>
struct GroupsPlace : Strip<Lane> {
  Index direction;
  Index group;

  [[nodiscard]] double by_direction(const double* values) const { return values[direction]; }
  [[nodiscard]] Lane by_group(const double* values) const { return Strip<Lane>{group}.of(values); }
};

/// Consecutive directions of the only group.
template <class Lane>
struct DirectionsPlace : Strip<Lane> {
  [[nodiscard]] Lane by_direction(const double* values) const { return this->of(values); }
  [[nodiscard]] static double by_group(const double* values) { return *values; }
};

/// sums[row][group] = the sum over directions of what add(place, rows) adds to rows[row].
template <Index Rows, class Add>
inline void sum_rows_over_directions(const BinShape shape, double* sums, const Add add) {
  if (shape.groups == 1) {
    std::array<std::array<Lanes, Rows>, 2> halves{};
    std::array<double, Rows> rest{};
    Index first = 0;
    for (; first + 2 * lane_count <= shape.directions; first += 2 * lane_count) {
      add(DirectionsPlace<Lanes>{first}, halves[0]);
      add(DirectionsPlace<Lanes>{first + lane_count}, halves[1]);
    }
    for (; first < shape.directions; ++first) {
      add(DirectionsPlace<double>{first}, rest);
    }
#pragma GCC unroll 16
    for (Index row = 0; row < Rows; ++row) {
      sums[row] = lane_sum(halves[0][row] + halves[1][row]) + rest[row];
    }
    return;
  }
  for_each_strip(shape.groups, [=]<class Lane>(const Strip<Lane> strip) {
    std::array<Lane, Rows> rows{};
    std::array<Lane, Rows> others{};  // Few sums would wait for each other's last term.
    Index direction = 0;
    Index bin = strip.first;
    for (; Rows <= 2 && direction + 1 < shape.directions; direction += 2, bin += 2 * shape.groups) {
      add(GroupsPlace<Lane>{{bin}, direction, strip.first}, rows);
      add(GroupsPlace<Lane>{{bin + shape.groups}, direction + 1, strip.first}, others);
    }
    for (; direction < shape.directions; ++direction, bin += shape.groups) {
      add(GroupsPlace<Lane>{{bin}, direction, strip.first}, rows);
    }
#pragma GCC unroll 16
    for (Index row = 0; row < Rows; ++row) {
      strip.set(sums + row * shape.groups, Rows <= 2 ? rows[row] + others[row] : rows[row]);
    }
  });
}

/// sums[row][group] = the sum over directions of weights[row][direction] value(place).
template <Index Rows, class Value>
inline void weighted_sums(const BinShape shape, const double* weights, double* sums,
                          const Value value) {
  sum_rows_over_directions<Rows>(shape, sums, [=](const auto place, auto& rows) {
    const auto own = value(place);
#pragma GCC unroll 16
    for (Index row = 0; row < Rows; ++row) {
      rows[row] += place.by_direction(weights + row * shape.directions) * own;
    }
  });
}

/// The same for two or for four rows.
template <class Value>
inline void weighted_sums(Index rows, const BinShape shape, const double* weights, double* sums,
                          const Value value) {
  if (rows > 2) {
    weighted_sums<4>(shape, weights, sums, value);
  } else {
    weighted_sums<2>(shape, weights, sums, value);
  }
}

/// The same for any number of rows, and the values in an array.
void sum_weighted_bins(Index rows, BinShape shape, const double* weights, const double* values,
                       double* sums);

}  // namespace nuboltz
