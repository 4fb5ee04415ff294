#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/petsc/node_ranks.hpp>
#include <nuboltz/setup/size_check.hpp>
#include <nuboltz/support/error.hpp>
#include <nuboltz/support/memory.hpp>
#include <nuboltz/transport/coefficients.hpp>

namespace nuboltz {
namespace {

std::string gigabytes(double bytes) { return rounded_text(bytes / 1e9, 3) + " GB"; }

}  // namespace

Solver solver_of(const Settings& settings) {
  if (settings.steady || settings.time.is_implicit) {
    return Solver::steady;
  }
  return settings.time.has_whole_vectors ? Solver::arkimex : Solver::low_storage;
}

void require_room(MPI_Comm comm, const GridSize& size, Solver solver) {
  // Doubles that a run keeps. Per bin they are the solver's copies of f, and one for the halo.
  constexpr std::array<double, 3> per_bin{16, 3, 18};
  constexpr double per_group = 12;
  constexpr double per_cell = 2.0 * sizeof(CellCoefficients) / sizeof(double);
  constexpr double work_per_bin = 40;
  constexpr double work_per_direction = 150;

  double cells = 1;
  for (const Index count : size.cells) {
    cells *= static_cast<double>(count);
  }
  const double groups = static_cast<double>(size.species) * static_cast<double>(size.bins[0]);
  const auto rows = static_cast<double>(size.moments);
  const double directions =
      rows > 0 ? rows : static_cast<double>(size.bins[1]) * static_cast<double>(size.bins[2]);
  const double bins = groups * directions;
  const std::string grid =
      text("-mesh_cells ", joined(size.cells, ","), " with -species ", size.species,
           ", -energy_bins ", size.bins[0],
           rows > 0 ? " and -transport m1"
                    : text(", -theta_bins ", size.bins[1], " and -phi_bins ", size.bins[2]),
           ": ", rounded_text(cells * bins, 3), " phase-space cells ");
  if (cells * bins >= static_cast<double>(std::numeric_limits<PetscInt>::max())) {
    throw InputError(grid, "are too many for this PETSc's ", 8 * sizeof(PetscInt),
                     "-bit indices; use fewer, or a PETSc with 64-bit indices");
  }

  const auto per_rank = [&](Solver chosen) {
    // Moments keep more copies, and a MomentSweep its matrix and that matrix's factors.
    const double blocks =
        chosen == Solver::steady ? 4 * static_cast<double>(size.cells.size()) + 8 : 0;
    const double of_moments = rows > 0 ? (2 + blocks * rows) * bins : 0;
    return sizeof(double) * (cells / size_of(comm) *
                                 (per_bin[static_cast<std::size_t>(chosen)] * bins + of_moments +
                                  per_group * groups + directions + per_cell + size.kernel_values) +
                             work_per_bin * bins + work_per_direction * directions);
  };
  const double ranks = NodeRanks(comm).size();
  const double least = per_rank(Solver::low_storage);
  failing_together(comm, [&] {
    const bool would_fit = least * ranks <= machine_memory() && least <= process_memory();
    const std::string advice =
        would_fit ? text("; ", solver == Solver::steady ? "time steps with " : "",
                         "-ts_type lowstorage would fit, in ", gigabytes(least * ranks))
                  : "";
    if (per_rank(solver) * ranks > machine_memory()) {
      throw InputError(grid, "need about ", gigabytes(per_rank(solver) * ranks),
                       " of memory on this machine, which has ", gigabytes(machine_memory()),
                       advice);
    }
    if (per_rank(solver) > process_memory()) {
      throw InputError(grid, "need about ", gigabytes(per_rank(solver)),
                       " of memory per process, whose limit is ", gigabytes(process_memory()),
                       advice);
    }
  });
}

void require_room(const PhaseSpace& space, double kernel_values, Solver solver) {
  const MomentumGrid& momentum = space.momentum;
  std::vector<Index> cells;
  for (const Faces& faces : space.mesh.geometry().active_faces()) {
    cells.push_back(cell_count(faces));
  }
  if (space.mesh.is_refined()) {
    cells.assign(cells.size(), space.mesh.forest().block_cells);
    cells.back() *= std::ssize(space.mesh.forest().leaves);
  }
  require_room(
      space.mesh.comm(),
      {cells,
       momentum.species,
       {momentum.energy.size(), momentum.directions.theta_bins(), momentum.directions.phi_bins()},
       kernel_values,
       momentum.directions.holds_moments() ? momentum.directions.size() : 0},
      solver);
}

}  // namespace nuboltz
