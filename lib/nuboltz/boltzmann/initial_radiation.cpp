#include <nuboltz/boltzmann/initial_radiation.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/support/small_products.hpp>

namespace nuboltz {
namespace {

/// As [own cell][group].
std::vector<double> cell_depths(const Equation& equation) {
  const Mesh& mesh = equation.space().mesh;
  std::vector<double> depths;
  for (Index cell = 0; cell < mesh.own_cells(); ++cell) {
    const Faces& faces = mesh.geometry_of(cell).faces(0);
    const Index position = mesh.index(cell)[0];
    const double width = (faces[position + 1] - faces[position]) *
                         std::pow(equation.background().frames[cell].conformal_factor, 2);
    for (const double opacity : equation.rates()[cell].transport_opacity()) {
      depths.push_back(width * opacity);
    }
  }
  return depths;
}

/// The depth from each cell's middle along axis 1 to one end of the mesh. Where finer cells lie on
/// the way, it is their mean.
std::vector<double> line_depths(const Mesh& mesh, const std::vector<double>& depths, Index side) {
  const Index groups = std::ssize(depths) / mesh.own_cells();
  std::vector<double> through(groups * (mesh.own_cells() + mesh.ghosts().size()));
  std::vector<double> sums(groups);
  // Each pass takes the sums across one more rank.
  for (bool has_changed = true; has_changed;) {
    has_changed = false;
    mesh.fill_ghosts(through.data(), through.data() + depths.size(), groups * sizeof(double));
    for (Index turn = 0; turn < mesh.own_cells(); ++turn) {
      const Index cell = mesh.cell_in_sweep(side == upper_side ? 1 : 0, turn);
      std::copy_n(&depths[cell * groups], groups, sums.begin());
      if (mesh.index(cell)[0] != side * (mesh.geometry_of(cell).cells(0) - 1)) {
        const std::span<const Index> others = mesh.across({cell, 0, side});
        for (const Index other : others) {
          add_scaled(1 / static_cast<double>(others.size()), &through[other * groups], groups,
                     sums.data());
        }
      }
      has_changed = has_changed || !std::equal(sums.begin(), sums.end(), &through[cell * groups]);
      std::ranges::copy(sums, &through[cell * groups]);
    }
    has_changed = reduced(mesh.comm(), has_changed ? 1 : 0, MPI_MAX) > 0;
  }
  through.resize(depths.size());
  add_scaled(-0.5, depths.data(), std::ssize(depths), through.data());
  return through;
}

}  // namespace

void fill_opaque_with_equilibrium(const Equation& equation, double* f) {
  const PhaseSpace& space = equation.space();
  const Geometry& geometry = space.mesh.geometry();
  const BinShape shape = space.momentum.shape();
  const std::vector<double> depths = cell_depths(equation);
  const std::vector<double> below = line_depths(space.mesh, depths, lower_side);
  const std::vector<double> above = line_depths(space.mesh, depths, upper_side);
  const auto is_open = [&](Index side) {
    return geometry.boundary(0, side) == Boundary::vacuum ||
           geometry.boundary(0, side) == Boundary::inflow;
  };
  // The inside of a hollow sphere or cylinder is no way out.
  const bool is_open_below =
      is_open(lower_side) && geometry.coordinates() == Coordinates::cartesian;
  const bool is_open_above = is_open(upper_side);
  for (Index cell = 0; cell < space.mesh.own_cells(); ++cell) {
    for (Index group = 0; group < shape.groups; ++group) {
      const Index entry = cell * shape.groups + group;
      const double total = below[entry] + above[entry];
      if (std::min(is_open_below ? below[entry] : total, is_open_above ? above[entry] : total) <
          1) {
        continue;
      }
      const double equilibrium = equation.rates()[cell].equilibrium_f[group];
      for (Index direction = 0; direction < shape.directions; ++direction) {
        f[cell * shape.size() + direction * shape.groups + group] =
            equilibrium *
            space.momentum.directions.isotropic(equation.streaming().final_mass(cell), direction);
      }
    }
  }
}

}  // namespace nuboltz
