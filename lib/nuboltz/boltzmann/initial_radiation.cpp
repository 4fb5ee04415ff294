#include <nuboltz/boltzmann/initial_radiation.hpp>
#include <nuboltz/petsc/collective.hpp>

namespace nuboltz {
namespace {

/// Optical depths along the lines of axis 1 that cross this rank, as [line][group].
struct LineDepths {
  std::vector<double> below;  ///< On the ranks before this one.
  std::vector<double> total;
};

/// As [own cell][group].
std::vector<double> cell_depths(const Equation& equation) {
  const Mesh& mesh = equation.space().mesh;
  const Faces& faces = mesh.geometry().faces(0);
  std::vector<double> depths;
  for (Index cell = 0; cell < mesh.own_cells(); ++cell) {
    const Index position = mesh.index(cell)[0];
    const double width = (faces[position + 1] - faces[position]) *
                         std::pow(equation.background().frames[cell].conformal_factor, 2);
    for (const double opacity : equation.rates()[cell].transport_opacity()) {
      depths.push_back(width * opacity);
    }
  }
  return depths;
}

LineDepths line_depths(const Mesh& mesh, Index groups, const std::vector<double>& depths) {
  const Block& block = mesh.block();
  std::vector<double> own(block.count[1] * block.count[2] * groups);
  for (Index entry = 0; entry < std::ssize(depths); ++entry) {
    own[entry / groups / block.count[0] * groups + entry % groups] += depths[entry];
  }
  MPI_Comm row = MPI_COMM_NULL;
  MPI_Comm_split(mesh.comm(),
                 static_cast<int>(block.first[2] * mesh.geometry().cells(1) + block.first[1]),
                 static_cast<int>(block.first[0]), &row);
  LineDepths result{std::vector<double>(own.size()), own};
  MPI_Exscan(own.data(), result.below.data(), static_cast<int>(own.size()), MPI_DOUBLE, MPI_SUM,
             row);
  if (block.first[0] == 0) {
    std::ranges::fill(result.below, 0);
  }
  reduce_in_place(row, result.total, MPI_SUM);
  MPI_Comm_free(&row);
  return result;
}

}  // namespace

void fill_opaque_with_equilibrium(const Equation& equation, double* f) {
  const PhaseSpace& space = equation.space();
  const Geometry& geometry = space.mesh.geometry();
  const BinShape shape = space.momentum.shape();
  const std::vector<double> depths = cell_depths(equation);
  LineDepths lines = line_depths(space.mesh, shape.groups, depths);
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
      const Index line = cell / space.mesh.block().count[0] * shape.groups + group;
      const double below = lines.below[line] + depths[cell * shape.groups + group] / 2;
      lines.below[line] += depths[cell * shape.groups + group];
      const double total = lines.total[line];
      if (std::min(is_open_below ? below : total, is_open_above ? total - below : total) < 1) {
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
