#include <nuboltz/analysis/subject.hpp>
#include <nuboltz/background/matter_completion.hpp>
#include <nuboltz/mesh/angle_ends.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/solvers/equation_solver.hpp>
#include <numeric>

namespace nuboltz {

double Subject::volume(Index cell) const {
  return space.mesh.flat(cell).volume *
         std::pow(space.units.length_in_cm * std::pow(frame(cell).conformal_factor, 2), 3);
}

std::span<double> Subject::add(const std::string& name, const std::string& units,
                               const std::vector<Index>& trailing) const {
  const Index size =
      std::reduce(trailing.begin(), trailing.end(), space.mesh.own_cells(), std::multiplies());
  snapshot.extras.push_back({"/analysis/" + name, units, trailing, std::vector<double>(size)});
  return snapshot.extras.back().values;
}

WholeSpace::WholeSpace(const Geometry& geometry)
    : is_bounded(geometry.dimension() == 3 ||
                 is_angle(geometry.coordinates(), geometry.dimension())) {
  const Index polar = geometry.coordinates() == Coordinates::cartesian ? 2 : 1;
  for (Index axis = 0; axis < geometry.dimension(); ++axis) {
    const Faces& faces = geometry.faces(axis);
    const bool below = geometry.boundary(axis, lower_side) == Boundary::reflect;
    const bool above = geometry.boundary(axis, upper_side) == Boundary::reflect;
    const bool is_radius = axis == 0 && geometry.coordinates() != Coordinates::cartesian;
    const bool repeats = (below && above) || geometry.boundary(axis, 0) == Boundary::periodic;
    if (axis == 2 && is_angle(geometry.coordinates(), axis) && repeats) {
      copies *= 2 * constants::pi / (faces.back() - faces.front());
    } else if (below != above && !is_radius) {
      copies *= 2;
      is_mirrored = is_mirrored || axis == polar;
    } else if (repeats && !is_radius) {
      is_bounded = false;
    }
  }
}

double along_polar_axis(Coordinates coordinates, double theta, const Vector3& vector) {
  if (coordinates == Coordinates::spherical) {
    return vector[0] * std::cos(theta) - vector[1] * std::sin(theta);
  }
  return vector[coordinates == Coordinates::cartesian ? 2 : 1];
}

std::optional<AnnihilationPower> add_analysis(Evolution& evolution, Snapshot& snapshot) {
  const PhaseSpace& space = evolution.space();
  const Subject subject{space, dynamic_cast<EquationSolver&>(evolution.solver()).equation(),
                        evolution.environment().source(), evolution.preferred_path(), snapshot};
  const bool is_bounded = WholeSpace(space.mesh.geometry()).is_bounded;
  if (is_bounded && space.mesh.dimension() > 1) {
    add_viewing_angles(subject);
  }
  if (reduced(space.mesh.comm(), std::ranges::max(subject.equation.opacity()), MPI_MAX) > 0) {
    add_process_rates(subject);
    add_optical_depths(subject, evolution.solver().outflow(subject.path));
  }
  const MomentumGrid& momentum = space.momentum;
  if (momentum.species == 1 || momentum.energy.size() == 1 || momentum.energy.is_massive()) {
    return std::nullopt;
  }
  if (subject.source.has_model() && subject.source.eos() != nullptr) {
    add_equilibrium_ye(subject);
  }
  const AnnihilationPower power = add_annihilation(subject);
  return is_bounded ? std::optional(power) : std::nullopt;
}

}  // namespace nuboltz
