#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/support/constants.hpp>
#include <nuboltz/xcfc/xcfc.hpp>

namespace nuboltz {
namespace {

using constants::pi;

double sixth_power(double x) { return x * x * x * x * x * x; }

/// Whether an end of an axis is infinity's side, or else a symmetry of the whole of space.
bool suits_xcfc(const Geometry& geometry, Index axis, Index side) {
  const Faces& faces = geometry.faces(axis);
  const double place = side == lower_side ? faces.front() : faces.back();
  const Boundary wall = geometry.boundary(axis, side);
  if (wall == Boundary::regular) {
    return true;
  }
  if (!is_angle(geometry.coordinates(), axis)) {
    return wall == Boundary::reflect
               ? place == 0
               : wall != Boundary::periodic && Face{0, axis, side}.outward() * place > 0;
  }
  return axis == 2
             ? wall == Boundary::periodic && std::abs(faces.back() - faces.front() - 2 * pi) < 1e-9
             : wall == Boundary::reflect && std::abs(place - pi / 2) < 1e-9;
}

}  // namespace

std::string Xcfc::obstacle(const Geometry& geometry) {
  if (geometry.dimension() < (geometry.coordinates() == Coordinates::cartesian ? 3 : 2)) {
    return "this one is infinite along an axis that it lacks";
  }
  for (Index face = 0; face < 2 * geometry.dimension(); ++face) {
    const Faces& faces = geometry.faces(face / 2);
    if (!suits_xcfc(geometry, face / 2, face % 2)) {
      return text("this one has a boundary of kind ",
                  name_of(boundary_choices(), geometry.boundary(face / 2, face % 2)), " at ",
                  axis_name(geometry.coordinates(), face / 2), " = ",
                  face % 2 == lower_side ? faces.front() : faces.back());
    }
  }
  return "";
}

// The vectors of a star that stays in place fall as 1/r^2.
Xcfc::Xcfc(const MeasuredMesh& mesh, bool reads_options)
    : mesh_(mesh),
      scalar_(mesh, {}, reads_options),
      curvatures_(mesh.own_cells()),
      curvature_energies_(mesh.own_cells()) {
  const Geometry& geometry = mesh.mesh().geometry();
  const auto make = [&](Index odd_axis, bool is_ring) {
    return std::make_shared<Poisson>(mesh, Poisson::Field{2, odd_axis, is_ring}, reads_options);
  };
  if (geometry.coordinates() == Coordinates::cartesian) {
    components_ = {make(0, false), make(1, false), make(2, false)};
  } else {
    const std::shared_ptr<Poisson> level = make(-1, geometry.dimension() == 2);
    components_ = {level, level, make(1, false)};
  }
}

// The plain iteration has eigenvalues between -gain and 0, whose middle the damping removes.
void Xcfc::solve_scalar(const char* name, const SourceLaw& law, std::vector<double>& u) {
  constexpr int most_iterations = 500;
  constexpr double lost = std::numeric_limits<double>::max();
  constexpr double tolerance = 1e-9;  // Of the departure from flat space.
  std::vector<double> sources(u.size());
  std::vector<double> excess(u.size());
  std::ranges::transform(u, excess.begin(), [](double value) { return value - 1; });
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    for (Index cell = 0; cell < std::ssize(u); ++cell) {
      sources[cell] = law(cell, u[cell]);
    }
    scalar_.solve(sources, excess);
    struct {
      double gain = 0;
      double change = 0;
    } largest;
    for (std::size_t cell = 0; cell < u.size(); ++cell) {
      const double change = std::abs(1 + excess[cell] - u[cell]) / u[cell];
      largest.gain = std::max(largest.gain, std::abs(excess[cell]) / u[cell]);
      largest.change = std::max(largest.change, std::isfinite(change) ? change : lost);
    }
    largest = reduced_struct(mesh_.mesh().comm(), largest, MPI_MAX);
    if (largest.change == lost) {
      break;
    }
    for (std::size_t cell = 0; cell < u.size(); ++cell) {
      u[cell] =
          std::max(u[cell] + (1 + excess[cell] - u[cell]) / (1 + largest.gain / 2), u[cell] / 2);
    }
    if (largest.change < tolerance * largest.gain + 1e-15) {
      return;
    }
  }
  throw Error("the solve for the ", name, " did not converge");
}

std::vector<Vector3> Xcfc::solve_vector(std::vector<Vector3> sources,
                                        MetricField::Potentials& potentials) {
  const Index cells = mesh_.own_cells();
  mesh_.extend(sources);
  std::vector<double> integrals(cells);
  for (Index cell = 0; cell < cells; ++cell) {
    integrals[cell] = -0.75 * mesh_.flux_out(sources, cell);
  }
  scalar_.solve(integrals, potentials[0]);
  std::vector<double> divergence = potentials[0];
  mesh_.extend(divergence);
  for (Index cell = 0; cell < cells; ++cell) {
    const Vector3 slopes = mesh_.gradient(divergence, cell);
    for (Index axis = 0; axis < 3; ++axis) {
      sources[cell][axis] -= slopes[axis] / 3;
    }
  }
  for (Index component = 0; component < 3; ++component) {
    for (Index cell = 0; cell < cells; ++cell) {
      const CellPlace& place = mesh_.place(cell);
      integrals[cell] = -place.flat.volume * dot(place.axes[component], sources[cell]);
    }
    components_[component]->solve(integrals, potentials[component + 1]);
  }
  std::vector<Vector3> result(cells);
  for (Index cell = 0; cell < cells; ++cell) {
    result[cell] = times(transposed(mesh_.place(cell).axes),
                         {potentials[1][cell], potentials[2][cell], potentials[3][cell]});
  }
  mesh_.extend(result);
  return result;
}

double Xcfc::solve_conformal_factor(std::span<const MetricSource> sources, MetricField& metric) {
  const Index cells = mesh_.own_cells();
  std::vector<Vector3> momenta(cells);
  std::vector<double> psi(cells);
  for (Index cell = 0; cell < cells; ++cell) {
    for (Index axis = 0; axis < 3; ++axis) {
      momenta[cell][axis] = 8 * pi * sources[cell].momentum[axis] / mesh_.place(cell).flat.volume;
    }
    psi[cell] = metric.cells[cell].conformal_factor;
  }
  const std::vector<Vector3> potential = solve_vector(std::move(momenta), metric.of_curvature);
  for (Index cell = 0; cell < cells; ++cell) {
    const Matrix3 slopes = mesh_.gradient(potential, cell);
    const double expansion = (slopes[0][0] + slopes[1][1] + slopes[2][2]) / 3;
    double square = 0;
    for (Index row = 0; row < 3; ++row) {
      Vector3& curvature = curvatures_[cell][row];
      for (Index column = 0; column < 3; ++column) {
        curvature[column] = slopes[row][column] + slopes[column][row];
      }
      curvature[row] -= 2 * expansion;
      square += dot(curvature, curvature);
    }
    curvature_energies_[cell] = square * mesh_.place(cell).flat.volume / (16 * pi);
  }
  const auto mass_in = [&](Index cell, double u) {
    const double work =
        sources[cell].energy_slope * std::log(u / metric.cells[cell].conformal_factor);
    return (sources[cell].energy + work + curvature_energies_[cell] / sixth_power(u)) / u;
  };
  solve_scalar(
      "conformal factor", [&](Index cell, double u) { return 2 * pi * mass_in(cell, u); }, psi);
  double mass = 0;
  for (Index cell = 0; cell < cells; ++cell) {
    mass += mass_in(cell, psi[cell]);
    metric.cells[cell].conformal_factor = psi[cell];
  }
  return reduced(mesh_.mesh().comm(), mass, MPI_SUM);
}

void Xcfc::solve_lapse_and_shift(std::span<const MetricSource> sources, MetricField& metric) {
  const Index cells = mesh_.own_cells();
  std::vector<double> factors(cells);
  std::vector<double> product(cells);  // lapse * conformal_factor
  for (Index cell = 0; cell < cells; ++cell) {
    const double psi = metric.cells[cell].conformal_factor;
    factors[cell] = -2 * pi / (psi * psi) *
                    (sources[cell].energy + 2 * sources[cell].stress +
                     7 * curvature_energies_[cell] / sixth_power(psi));
    product[cell] = metric.cells[cell].lapse * psi;
  }
  solve_scalar(
      "lapse", [&](Index cell, double u) { return factors[cell] * u; }, product);
  for (Index cell = 0; cell < cells; ++cell) {
    CellMetric& own = metric.cells[cell];
    own.lapse = product[cell] / own.conformal_factor;
    factors[cell] = own.lapse / sixth_power(own.conformal_factor);
  }
  mesh_.extend(factors);
  std::vector<Vector3> drags(cells);
  for (Index cell = 0; cell < cells; ++cell) {
    const Vector3 bent = times(curvatures_[cell], mesh_.gradient(factors, cell));
    for (Index axis = 0; axis < 3; ++axis) {
      drags[cell][axis] = 2 * bent[axis] + 16 * pi * factors[cell] * sources[cell].momentum[axis] /
                                               mesh_.place(cell).flat.volume;
    }
  }
  const std::vector<Vector3> shift = solve_vector(std::move(drags), metric.of_shift);
  for (Index cell = 0; cell < cells; ++cell) {
    metric.cells[cell].shift = shift[cell];
  }
}

}  // namespace nuboltz
