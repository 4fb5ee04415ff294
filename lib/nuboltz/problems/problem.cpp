#include <nuboltz/petsc/quadrature.hpp>
#include <nuboltz/problems/problem.hpp>

namespace nuboltz {
namespace {

double mean_over_shell(double inner, double outer, double surface,
                       const std::function<double(double)>& function) {
  static const GaussRule rule(4);
  double integral = 0;
  if (inner < surface) {
    for (const QuadratureNode& node : rule.on(inner, std::min(outer, surface))) {
      integral += 3 * node.weight * node.position * node.position * function(node.position);
    }
  }
  return integral / ((outer - inner) * (inner * inner + inner * outer + outer * outer));
}

}  // namespace

Layout line_layout(Coordinates coordinates, Faces faces, Faces energy_faces, Index theta_bins) {
  Layout layout;
  layout.coordinates = coordinates;
  layout.faces = {std::move(faces)};
  layout.species = 1;
  layout.bin_faces[0] = std::move(energy_faces);
  layout.bins[1] = theta_bins;
  return layout;
}

Background empty_background(const PhaseSpace& space) {
  const std::vector<double> zeros(space.mesh.own_cells() * space.momentum.groups());
  return {std::vector<Frame>(space.mesh.own_cells()), {}, Opacities{zeros, zeros, zeros}};
}

double mean_within_sphere(const Mesh& mesh, Index cell, double surface,
                          const std::function<double(double)>& function) {
  const Geometry& geometry = mesh.geometry();
  const CellIndex& index = mesh.index(cell);
  const Faces& radii = geometry.faces(0);
  if (geometry.coordinates() == Coordinates::spherical) {
    return mean_over_shell(radii[index[0]], radii[index[0] + 1], surface, function);
  }
  // The midpoint rule, as the surface crosses the cell at any angle.
  constexpr Index samples = 8;
  const bool is_round = geometry.coordinates() == Coordinates::cylindrical;
  const Index axes = std::min<Index>(geometry.dimension(), is_round ? 2 : 3);
  double sum = 0;
  double weights = 0;
  for (Index sample = 0; sample < static_cast<Index>(std::pow(samples, axes)); ++sample) {
    Vector3 position{};
    for (Index axis = 0, digits = sample; axis < axes; ++axis, digits /= samples) {
      const Faces& faces = geometry.faces(axis);
      position[axis] = std::lerp(faces[index[axis]], faces[index[axis] + 1],
                                 (static_cast<double>(digits % samples) + 0.5) / samples);
    }
    const double radius = std::sqrt(dot(position, position));
    const double weight = is_round ? position[0] : 1;
    sum += radius < surface ? weight * function(radius) : 0;
    weights += weight;
  }
  return sum / weights;
}

std::vector<double> bin_means(const EnergyGrid& grid,
                              const std::function<double(double)>& function) {
  const GaussRule rule(16);
  std::vector<double> means(grid.size());
  for (Index bin = 0; bin < grid.size(); ++bin) {
    for (const QuadratureNode& node : rule.on(grid.faces()[bin], grid.faces()[bin + 1])) {
      means[bin] +=
          node.weight * node.position * node.position * function(node.position) / grid.weight(bin);
    }
  }
  return means;
}

}  // namespace nuboltz
