#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/solvers/choice_warnings.hpp>
#include <nuboltz/stepping/integrator.hpp>
#include <nuboltz/stepping/stage_weights.hpp>
#include <nuboltz/support/constants.hpp>
#include <nuboltz/support/threads.hpp>

namespace nuboltz {
namespace {

/// A ball with the centre and the spread of some weight on the mesh and in its mirrors.
struct Ball {
  Vector3 centre{};
  double radius = 0;
};

Ball ball_of(const Mesh& mesh, const std::function<double(Index cell)>& density) {
  const Geometry& geometry = mesh.geometry();
  struct Sums {
    double weight;
    Vector3 first;
    Vector3 second;
  } sums{};
  for (Index cell = 0; cell < mesh.own_cells(); ++cell) {
    const CellIndex index = mesh.index(cell);
    const double weight = density(cell) * mesh.flat(cell).volume;
    sums.weight += weight;
    for (Index axis = 0; axis < mesh.dimension(); ++axis) {
      const Faces& faces = mesh.geometry_of(cell).faces(axis);
      const double middle = midpoint(faces, index[axis]);
      const double half = middle - faces[index[axis]];
      sums.first[axis] += weight * middle;
      sums.second[axis] += weight * (middle * middle + half * half / 3);
    }
  }
  sums = reduced_struct(mesh.comm(), sums, MPI_SUM);
  Ball ball;
  double spread = 0;
  double axes = 0;
  const bool is_round = geometry.coordinates() == Coordinates::cylindrical;
  for (Index axis = 0;
       axis < std::min<Index>(mesh.dimension(), is_round ? 2 : 3) && sums.weight > 0; ++axis) {
    const double mean = sums.first[axis] / sums.weight;
    double& centre = ball.centre[axis];
    centre = geometry.boundary(axis, lower_side) == Boundary::reflect ? geometry.faces(axis).front()
                                                                      : mean;
    centre = geometry.boundary(axis, upper_side) == Boundary::reflect ? geometry.faces(axis).back()
                                                                      : centre;
    centre = is_round && axis == 0 ? 0 : centre;
    spread += sums.second[axis] / sums.weight - 2 * centre * mean + centre * centre;
    axes += is_round && axis == 0 ? 2 : 1;
  }
  ball.radius = spread > 0 ? std::sqrt(spread * (axes + 2) / axes) : 0;
  return ball;
}

/// What emits, or the matter that is opaque at a typical energy if that is larger.
Ball source_ball(const Equation& equation) {
  constexpr double typical_energy = 15;  // [MeV]
  const PhaseSpace& space = equation.space();
  const EnergyGrid& energy = space.momentum.energy;
  const Ball emitting = ball_of(space.mesh, [&](Index cell) {
    const CellRates& rates = equation.rates()[cell];
    const Faces& faces = space.mesh.geometry().faces(0);
    const double width = (faces.back() - faces.front()) / static_cast<double>(cell_count(faces));
    double power = 0;
    for (Index group = 0; group < rates.groups(); ++group) {
      const Index bin = group % energy.size();
      power += energy.weight(bin) * energy.energies()[bin] * rates.emission[group] /
               (1 + width * rates.absorption[group]);
    }
    return power;
  });
  const Index typical = locate(energy.faces(), typical_energy);
  const Ball opaque = ball_of(space.mesh, [&](Index cell) {
    return equation.opacity()[cell * space.momentum.groups() + typical] * emitting.radius > 1 ? 1.0
                                                                                              : 0.0;
  });
  return opaque.radius > emitting.radius ? opaque : emitting;
}

double widest(const Faces& faces) {
  double width = 0;
  for (Index bin = 0; bin < cell_count(faces); ++bin) {
    width = std::max(width, faces[bin + 1] - faces[bin]);
  }
  return width;
}

}  // namespace

std::string tableau_warning(const Equation& equation, const std::string& tableau, double path) {
  constexpr double tolerated_error = 0.05;
  if (tableau == pdars_name || tableau == implicit_tableau) {
    return "";
  }
  const double depth =
      path * reduced(equation.space().mesh.comm(), std::ranges::max(equation.opacity()), MPI_MAX);
  if (depth < 0.1 || opaque_flux_error(tableau.c_str(), std::min(depth, 1e6)) < tolerated_error) {
    return "";
  }
  return text("-ts_arkimex_type ", tableau,
              " gives a wrong flux in opaque cells, and kappa c dt reaches ",
              rounded_text(depth, 2), "; the default, pdars, has the diffusion limit");
}

std::string ray_effect_warning(const Equation& equation) {
  const PhaseSpace& space = equation.space();
  const Geometry& geometry = space.mesh.geometry();
  if (geometry.coordinates() == Coordinates::spherical || geometry.dimension() == 1 ||
      space.momentum.directions.is_radial()) {
    return "";
  }
  const Ball source = source_ball(equation);
  double distance = 0;
  for (Index axis = 0; axis < geometry.dimension(); ++axis) {
    for (const Index side : {lower_side, upper_side}) {
      const double wall =
          side == lower_side ? geometry.faces(axis).front() : geometry.faces(axis).back();
      const bool is_open = !is_angle(geometry.coordinates(), axis) &&
                           geometry.has_wall(axis, side) &&
                           geometry.boundary(axis, side) != Boundary::reflect;
      distance = is_open ? std::max(distance, std::abs(wall - source.centre[axis])) : distance;
    }
  }
  const DirectionGrid& directions = space.momentum.directions;
  // On two axes the beams part only in the angle that lies in their plane.
  const bool is_round = geometry.coordinates() == Coordinates::cylindrical;
  const bool is_plane = !is_round && geometry.dimension() == 2;
  const Index reference = directions.reference_axis();
  const double polar = is_plane && reference == 2 ? 0 : widest(directions.theta_faces());
  const double azimuthal = (is_plane && reference != 2) || (is_round && reference == 1)
                               ? 0
                               : widest(directions.phi_faces());
  constexpr double tolerated_angle = 1.25;  // Over the source's angular radius; it gives 20%.
  const double angle = source.radius / distance;
  if (!(angle > 0 && std::max(polar, azimuthal) > tolerated_angle * angle)) {
    return "";
  }
  const auto needed = [&](double span, Index bins) {
    return std::max<Index>(bins, 4 * std::llround(std::ceil(span / angle / 4)));
  };
  const auto contrast = [&](double width) { return std::max(1.0, width / angle / 2); };
  return text("ray effects: a source of radius ", rounded_text(source.radius, 2), " ",
              space.units.length_name,
              " is narrower than the direction bins, as seen from the walls. There the radiation "
              "may reach ",
              rounded_text(4 / constants::pi * contrast(polar) * contrast(azimuthal), 2),
              " times its mean, and fall towards 0 between the beams. The total luminosity holds; "
              "for local values take -theta_bins ",
              needed(constants::pi, directions.theta_bins()),
              is_round ? " -reference_axis 2"
                       : text(" -phi_bins ", needed(2 * constants::pi, directions.phi_bins())),
              ", or for a source at the origin -radial_directions or spherical coordinates");
}

std::string threads_warning(const PhaseSpace& space) {
  const auto cores = static_cast<Index>(
      reduced(space.mesh.comm(), static_cast<double>(available_cores()), MPI_MIN));
  if (cores == 0 || cores >= space.threads) {
    return "";
  }
  return text("-threads ", space.threads, ": a rank may use only ", cores,
              " core(s), on which its threads will wait for each other. With Open MPI, add "
              "--map-by slot:PE=",
              space.threads, " to mpiexec");
}

std::string reference_axis_warning(const PhaseSpace& space) {
  constexpr double tolerated_aspect = 1.3;
  const DirectionGrid& directions = space.momentum.directions;
  const double aspect = widest(directions.phi_faces()) / widest(directions.theta_faces());
  if (space.mesh.geometry().coordinates() != Coordinates::spherical ||
      directions.reference_axis() == 0 || std::max(aspect, 1 / aspect) < tolerated_aspect) {
    return "";
  }
  return text("-reference_axis ", directions.reference_axis() + 1,
              ": outgoing radiation spreads unevenly over the sphere, by tens of percent, "
              "unless -phi_bins is twice -theta_bins; -reference_axis 1 needs far fewer");
}

}  // namespace nuboltz
