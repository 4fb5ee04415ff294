#pragma once

#include <nuboltz/petsc/quadrature.hpp>
#include <nuboltz/support/types.hpp>
#include <span>

namespace nuboltz {

/// Integrates polynomials against F((rise - e)/T) F((e - fall)/T), with F(x) = 1/(1 + exp(x)): the
/// occupations of two leptons whose energies are tied. It is near 1 from `rise` to `fall`, and
/// decays outside. The weights are positive and the relative error is about 1e-5, also far out in
/// a tail. An interval on which the window is below exp(-300) gives 0.
class FermiWindow {
 public:
  /// `unit_rule` is a Gauss rule on [0, 1] of at least 6 points, and must outlive this.
  FermiWindow(std::span<const QuadratureNode> unit_rule, double temperature);

  /// Sets the two edges of the window, with rise <= fall.
  void place(double rise, double fall);

  /// Sets the nodes for an interval, whose upper end may be infinite.
  void cover(double lower, double upper);

  [[nodiscard]] std::span<const double> positions() const { return {positions_.data(), size_}; }
  [[nodiscard]] std::span<const double> weights() const { return {weights_.data(), size_}; }

  /// The integrals of x^3 T_j(2 x - 1), with x = e/length, from `start` to `length`.
  void chebyshev_moments(double start, double length, std::span<double> moments);

 private:
  void add_panel(double start, double width);
  void add_panels(double edge, double end, bool is_decaying);

  std::span<const QuadratureNode> unit_rule_;
  double temperature_;
  double rise_ = 0;
  double fall_ = 0;
  double overlap_ = 1;  ///< exp((rise - fall)/T)
  std::size_t size_ = 0;
  std::vector<double> positions_;
  std::vector<double> weights_;
  std::vector<double> scratch_;
};

}  // namespace nuboltz
