#pragma once

#include <cmath>
#include <nuboltz/momentum/closure.hpp>
#include <nuboltz/momentum/direction_grid.hpp>
#include <nuboltz/support/lanes.hpp>

// The closure, for a Lane of groups at once. `Axes` is the number of components of the flux. About
// the other axes the field is symmetric.

namespace nuboltz {

template <class Lane, Index Axes>
using LaneVector = std::array<Lane, Axes>;

template <class Lane, Index Axes>
using LaneTensor = std::array<LaneVector<Lane, Axes>, Axes>;

/// Keeps a quotient by an occupation or a flux ratio finite.
inline constexpr double least_moment = 1e-150;

template <Index Count, class Body>
inline void for_each_axis(const Body& body) {
#pragma GCC unroll 9
  for (Index axis = 0; axis < Count; ++axis) {
    body(axis);
  }
}

/// Calls body.operator()<Axes>() for a flux of so many components.
template <class Body>
inline void with_axes(Index axes, const Body& body) {
  if (axes == 1) {
    body.template operator()<1>();
  } else {
    body.template operator()<3>();
  }
}

/// The scalar product over the entries of the first.
template <class Lane, std::size_t Axes, class Other>
inline Lane inner(const std::array<Lane, Axes>& left, const Other& right) {
  Lane sum = left[0] * right[0];
  for_each_axis<Axes - 1>([&](Index axis) { sum += left[axis + 1] * right[axis + 1]; });
  return sum;
}

/// Rows that lie `groups` apart.
template <Index Count, class Lane>
inline LaneVector<Lane, Count> rows_of(Strip<Lane> strip, const double* first, Index groups) {
  LaneVector<Lane, Count> rows;
  for_each_axis<Count>([&](Index row) { rows[row] = strip.of(first + row * groups); });
  return rows;
}

/// The largest |h| of any f that the closure allows.
template <class Lane>
inline Lane largest_ratio(Closure kind, Lane mean) {
  return kind == Closure::fermi_dirac ? larger(0, smaller(1 - mean, 1)) : Lane{} + 1;
}

/// a = (3 chi - 1)/2 for the Eddington factor chi. Minerbo's (1978) and the Fermi-Dirac closure are
/// the polynomials of Cernohorsky & Bludman 1994; the others are those of LeBlanc & Wilson 1970,
/// Kershaw 1976 and Levermore 1984.
template <class Lane>
inline Lane anisotropy_of(Closure kind, Lane ratio, Lane mean) {
  const auto minerbo = [](Lane x) { return x * x * (0.6 + x * (0.6 * x - 0.2)); };
  switch (kind) {
    case Closure::minerbo:
      return minerbo(ratio);
    case Closure::wilson:
      return ratio * (1.5 * ratio - 0.5);
    case Closure::kershaw:
      return ratio * ratio;
    case Closure::levermore:
      return 2 - square_root(4 - 3 * ratio * ratio);
    case Closure::fermi_dirac:
      break;
  }
  const Lane holes = largest_ratio(kind, mean);
  return holes * (2 * holes - 1) * minerbo(smaller(ratio / larger(holes, least_moment), 1));
}

/// Its derivative by |h|, from below.
template <class Lane>
inline Lane anisotropy_slope(Closure kind, Lane ratio, Lane mean, Lane anisotropy) {
  constexpr double nudge = 1e-7;
  return (anisotropy - anisotropy_of(kind, ratio - nudge, mean)) * (1 / nudge);
}

/// A flux ratio as its length and its unit vector, which is 0 if it has none.
template <class Lane, Index Axes>
struct Heading {
  explicit Heading(const LaneVector<Lane, Axes>& ratio)
      : length(Axes == 1 ? larger(ratio[0], -ratio[0]) : square_root(inner(ratio, ratio))),
        per_length(1 / larger(length, least_moment)) {
    for_each_axis<Axes>([&](Index axis) { unit[axis] = per_length * ratio[axis]; });
  }

  Lane length;
  Lane per_length;
  LaneVector<Lane, Axes> unit;
};

/// J with the higher moments over it. For the unit vector e along h,
///   M^ij/J = (1 - a) delta_ij/3 + a e_i e_j.
template <class Lane, Index Axes>
struct ClosedMoments {
  using Vector = LaneVector<Lane, Axes>;

  /// A flux ratio beyond the largest is taken at that.
  ClosedMoments(Closure kind, Lane own_mean, const Vector& own_ratio) : mean(own_mean) {
    const Heading<Lane, Axes> heading(own_ratio);
    const Lane length = smaller(heading.length, largest_ratio(kind, mean));
    anisotropy = anisotropy_of(kind, length, mean);
    for_each_axis<Axes>([&](Index row) {
      ratio[row] = length * heading.unit[row];
      for_each_axis<Axes>([&](Index column) {
        eddington[row][column] = anisotropy * (heading.unit[row] * heading.unit[column]);
      });
      eddington[row][row] += (1 - anisotropy) * (1.0 / 3);
    });
  }

  /// From a cell's primitive rows.
  static ClosedMoments of(const CellClosure& closure, Strip<Lane> strip, const double* primitive,
                          Index groups) {
    ClosedMoments closed(closure.kind, strip.of(primitive),
                         rows_of<Axes>(strip, primitive + groups, groups));
    if (closure.given != nullptr) {
      closed.take_given(strip, closure.given, closure.given, groups);
    }
    return closed;
  }

  /// Adds the mean of two CellClosure::given to the tensor.
  void take_given(Strip<Lane> strip, const double* first, const double* second, Index groups) {
    const Heading<Lane, Axes> heading(ratio);
    for_each_axis<Axes * Axes>([&](Index entry) {
      const Lane excess =
          (strip.of(first + entry * groups) + strip.of(second + entry * groups)) / 2;
      eddington[entry / Axes][entry % Axes] += excess;
      anisotropy += 1.5 * excess * heading.unit[entry / Axes] * heading.unit[entry % Axes];
    });
  }

  template <class Other>
  [[nodiscard]] Vector times_eddington(const Other& vector) const {
    Vector product;
    for_each_axis<Axes>([&](Index row) { product[row] = inner(eddington[row], vector); });
    return product;
  }

  /// M^ij S_ij/J
  template <class Tensor>
  [[nodiscard]] Lane contracted(const Tensor& square) const {
    Lane sum{};
    for_each_axis<Axes>([&](Index row) { sum += inner(eddington[row], square[row]); });
    return sum;
  }

  /// M^ijk S_jk/J for a symmetric S, given its trace and its contraction with M^jk/J. The third
  /// moment along e is |h| (2 + 3 chi)/5, which joins the limits of diffusion and of a beam.
  template <class Tensor, class Trace>
  [[nodiscard]] Vector third(const Tensor& square, Trace trace, Lane contraction) const {
    const Lane spread = 1 - anisotropy;
    const Lane along = contraction - spread * trace * (2.0 / 15);
    Vector product;
    for_each_axis<Axes>([&](Index row) {
      product[row] = along * ratio[row] + 0.4 * spread * inner(ratio, square[row]);
    });
    return product;
  }

  Lane mean;
  Vector ratio;
  Lane anisotropy;
  LaneTensor<Lane, Axes> eddington;
};

/// A polynomial P = constant + linear_i n^i + square_ij n^i n^j, for a field with so many axes.
template <Index Axes>
struct Quadratic {
  /// From coefficients by quadratic_term(). The other axes share what n^2 = 1 leaves.
  Quadratic(const double* terms, double factor) {
    double hidden = 0;
    for (Index axis = Axes + 1; axis < 4; ++axis) {
      hidden += terms[quadratic_term(axis, axis)] / static_cast<double>(3 - Axes);
    }
    constant = factor * (terms[0] + hidden);
    for_each_axis<Axes>([&](Index row) {
      linear[row] = factor * terms[quadratic_term(0, row + 1)];
      for_each_axis<Axes>([&](Index column) {
        const double term = terms[quadratic_term(row + 1, column + 1)];
        square[row][column] = factor * (row == column ? term - hidden : term / 2);
      });
      trace += square[row][row];
    });
  }

  /// Its mean over directions.
  [[nodiscard]] double isotropic() const { return constant + trace / 3; }

  /// A bound on how far it departs from that.
  [[nodiscard]] double spread() const {
    double shear = -trace * trace / 3;
    for_each_axis<Axes>([&](Index row) { shear += inner(square[row], square[row]); });
    return std::sqrt(inner(linear, linear)) + std::sqrt(larger(shear, 0) * (2.0 / 3));
  }

  /// The mean of P f, over J.
  template <class Lane>
  [[nodiscard]] Lane zeroth(const ClosedMoments<Lane, Axes>& closed) const {
    return constant + inner(closed.ratio, linear) + closed.contracted(square);
  }

  /// That of P f n^i.
  template <class Lane>
  [[nodiscard]] LaneVector<Lane, Axes> first(const ClosedMoments<Lane, Axes>& closed) const {
    LaneVector<Lane, Axes> sum = closed.third(square, trace, closed.contracted(square));
    const LaneVector<Lane, Axes> second = closed.times_eddington(linear);
    for_each_axis<Axes>([&](Index row) { sum[row] += constant * closed.ratio[row] + second[row]; });
    return sum;
  }

  double constant = 0;
  LaneVector<double, Axes> linear{};
  LaneTensor<double, Axes> square{};
  double trace = 0;
};

/// From CellCoefficients::turning, the terms of n_a B^a. The cubic ones cancel.
inline std::array<double, quadratic_terms> turning_along_direction(const double* turning) {
  std::array<double, quadratic_terms> terms{};
  for (Index a = 1; a < 4; ++a, turning += quadratic_terms) {
    for (Index b = 0; b < 4; ++b) {
      terms[quadratic_term(a, b)] += turning[quadratic_term(0, b)];
    }
  }
  return terms;
}

/// What turning adds to the flux: the mean of f (B^i - n^i n_a B^a).
template <Index Axes>
struct TurningSource {
  TurningSource(const double* turning, double factor)
      : TurningSource(turning, factor, std::make_integer_sequence<Index, Axes>()) {}

  /// It is over J.
  template <class Lane>
  [[nodiscard]] LaneVector<Lane, Axes> of(const ClosedMoments<Lane, Axes>& closed) const {
    LaneVector<Lane, Axes> source = along_.first(closed);
    for_each_axis<Axes>(
        [&](Index row) { source[row] = across_[row].zeroth(closed) - source[row]; });
    return source;
  }

 private:
  template <Index... Rows>
  TurningSource(const double* turning, double factor, std::integer_sequence<Index, Rows...> /*all*/)
      : along_(turning_along_direction(turning).data(), factor),
        across_{Quadratic<Axes>(turning + Rows * quadratic_terms, factor)...} {}

  Quadratic<Axes> along_;
  std::array<Quadratic<Axes>, Axes> across_;
};

}  // namespace nuboltz
