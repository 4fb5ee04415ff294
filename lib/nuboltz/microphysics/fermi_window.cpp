#include <algorithm>
#include <cmath>
#include <nuboltz/microphysics/fermi_window.hpp>
#include <nuboltz/support/simd.hpp>
#include <nuboltz/support/vector_math.hpp>
#include <utility>

namespace nuboltz {
namespace {

/// The ends of the panels on either side of an edge, in units of the temperature.
constexpr std::array<double, 4> panel_ends{3, 8, 18, 34};

/// With A and B the two exponentials, the window is 1/(1 + A + B + AB), and AB is the overlap.
NUBOLTZ_VECTORISED void apply_window(double rise, double fall, double coldness, double overlap,
                                     const double* positions, double* weights, std::size_t size) {
#pragma omp simd
  for (std::size_t node = 0; node < size; ++node) {
    const double outside = larger(rise - positions[node], positions[node] - fall);
    const Quotient greater = exponential(larger(outside * coldness, -40));
    const double top = greater.numerator;
    const double bottom = greater.denominator;
    weights[node] *= top * bottom / ((top + bottom) * (top + overlap * bottom));
  }
}

}  // namespace

FermiWindow::FermiWindow(std::span<const QuadratureNode> unit_rule, double temperature)
    : unit_rule_(unit_rule),
      temperature_(temperature),
      positions_(4 * panel_ends.size() * unit_rule.size()),
      weights_(positions_.size()),
      scratch_(positions_.size()) {}

void FermiWindow::place(double rise, double fall) {
  rise_ = rise;
  fall_ = fall;
  const double width = (fall - rise) / temperature_;
  overlap_ = width < 100 ? std::exp(-width) : 0;
}

void FermiWindow::add_panel(double start, double width) {
  for (const auto [position, weight] : unit_rule_) {
    positions_[size_] = start + width * position;
    weights_[size_++] = std::abs(width) * weight;
  }
}

void FermiWindow::add_panels(double edge, double end, bool is_decaying) {
  const double direction = end > edge ? 1 : -1;
  const double length = std::abs(end - edge);
  double done = 0;
  for (const double panel_end : panel_ends) {
    const bool takes_the_rest = !is_decaying && panel_end == panel_ends.back();
    const double next = takes_the_rest ? length : std::min(length, panel_end * temperature_);
    if (next > done) {
      add_panel(edge + direction * done, direction * (next - done));
    }
    done = next;
  }
}

void FermiWindow::cover(double lower, double upper) {
  size_ = 0;
  if (!(lower < upper) || std::max(rise_ - upper, lower - fall_) > 300 * temperature_) {
    return;
  }
  if (upper - lower <= panel_ends[0] * temperature_) {
    add_panel(lower, upper - lower);
  } else {
    const double first = std::clamp(rise_, lower, upper);
    const double last = std::clamp(fall_, lower, upper);
    const double middle = std::clamp((rise_ + fall_) / 2, lower, upper);
    add_panels(first, lower, true);
    add_panels(last, upper, true);
    // An edge beyond the interval has its panels start at the interval's end.
    const double flat = panel_ends[2] * temperature_;
    if (first - rise_ > flat && fall_ - last > flat) {
      add_panel(first, last - first);
    } else {
      add_panels(first, middle, false);
      add_panels(last, middle, false);
    }
  }
  apply_window(rise_, fall_, 1 / temperature_, overlap_, positions_.data(), weights_.data(), size_);
}

void FermiWindow::chebyshev_moments(double start, double length, std::span<double> moments) {
  cover(start, length);
  // The recurrence runs on the weighted values, in place of the nodes.
  double* argument = positions_.data();
  double* current = weights_.data();
  double* previous = scratch_.data();
  const std::size_t size = std::exchange(size_, 0);
  const double scale = 1 / length;
  for (std::size_t node = 0; node < size; ++node) {
    const double x = argument[node] * scale;
    argument[node] = 2 * x - 1;
    current[node] *= x * x * x;
    previous[node] = current[node] * argument[node];
  }
  for (double& moment : moments) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (std::size_t node = 0; node < size; ++node) {
      sum += current[node];
      previous[node] = 2 * argument[node] * current[node] - previous[node];
    }
    moment = sum;
    std::swap(previous, current);
  }
}

}  // namespace nuboltz
