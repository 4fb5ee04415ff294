#pragma once

#include <functional>
#include <nuboltz/collision/linear_step.hpp>
#include <nuboltz/collision/solve_report.hpp>

namespace nuboltz {

/// The default solver: it alternates between the kernels and the linear step, and mixes the
/// iterates by Anderson's method. It forms no Jacobian. PETSc's own Anderson solver would spend
/// more on each iteration than the equation does.
class AndersonIteration {
 public:
  using Monitor = std::function<void(Index iteration, double norm)>;

  AndersonIteration(CellEquation& equation, LinearStep& step);

  /// If it converges, the linear step holds the solution. It gives up where Newton's method is
  /// the faster or the more accurate.
  SolveReport solve(const Monitor& monitor);

 private:
  void set_first_iterate();
  double set_residual(const double* image);
  void mix(const double* image, Index iteration);

  CellEquation& equation_;
  LinearStep& step_;
  Index size_ = 0;
  Index depth_ = 0;

  // The moments on which the kernels act.
  std::vector<double> iterate_;
  std::vector<double> residual_;
  std::vector<double> last_residual_;
  std::vector<double> last_image_;

  /// Changes of the residual, made orthonormal, and the changes of the image that go with them.
  std::vector<double> residual_changes_;
  std::vector<double> image_changes_;
};

}  // namespace nuboltz
