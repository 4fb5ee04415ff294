#include <petscdt.h>

#include <nuboltz/petsc/check.hpp>
#include <nuboltz/petsc/quadrature.hpp>
#include <nuboltz/support/threads.hpp>

namespace nuboltz {

GaussRule::GaussRule(int points) : positions_(points), weights_(points) {
  on_main_thread([&] {
    petsc::check(PetscDTGaussQuadrature(points, 0, 1, positions_.data(), weights_.data()));
  });
}

std::vector<QuadratureNode> GaussRule::on(double lower, double upper) const {
  const double width = upper - lower;
  std::vector<QuadratureNode> nodes(positions_.size());
  for (std::size_t node = 0; node < nodes.size(); ++node) {
    nodes[node] = {lower + width * positions_[node], width * weights_[node]};
  }
  return nodes;
}

}  // namespace nuboltz
