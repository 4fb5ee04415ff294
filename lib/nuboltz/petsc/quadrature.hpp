#pragma once

#include <vector>

namespace nuboltz {

struct QuadratureNode {
  double position;
  double weight;
};

/// A Gauss-Legendre rule, exact for polynomials of degree below twice its number of points.
class GaussRule {
 public:
  explicit GaussRule(int points);

  [[nodiscard]] std::vector<QuadratureNode> on(double lower, double upper) const;

 private:
  std::vector<double> positions_;  ///< On [0, 1].
  std::vector<double> weights_;
};

}  // namespace nuboltz
