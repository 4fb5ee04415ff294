#include <nuboltz/momentum/moment_projection.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/snapshot/closure_file.hpp>
#include <nuboltz/snapshot/state_reader.hpp>

namespace nuboltz {
namespace {

DirectionGrid directions_of(const StateFile& file) {
  const StateGrid& grid = file.grid();
  if (!file.has(f_dataset) || grid.bin_faces[1].empty() || grid.bin_faces[2].empty()) {
    throw InputError("-closure_file: ", file.reader().path(), " has no ", f_dataset,
                     " with its direction bins; take the snapshot of a Boltzmann run");
  }
  if (grid.has_radial_directions) {
    throw InputError("-closure_file: the run of ", file.reader().path(),
                     " had -radial_directions, whose tensors cannot be read");
  }
  return {grid.bin_faces[1], grid.bin_faces[2], grid.reference_axis};
}

void mirror_given(const Flips& flips, Index axes, Index groups, double* given) {
  for (Index row = 0; row < axes * axes; ++row, given += groups) {
    if (flips[row % axes] != flips[row / axes]) {
      std::transform(given, given + groups, given, std::negate());
    }
  }
}

}  // namespace

ClosureField read_closure(const PhaseSpace& space, const std::string& path) {
  const Mesh& mesh = space.mesh;
  std::optional<StateFile> file;
  std::optional<DirectionGrid> directions;
  failing_together(mesh.comm(),
                   [&] { directions = directions_of(file.emplace(path, space.units)); });
  const PhaseSpace bins = space.with_directions(*directions);
  std::vector<double> f(bins.own_size());
  failing_together(mesh.comm(), [&] { StateReader(*file, bins).read_f(f.data(), false); });

  const Index axes = space.momentum.directions.size() - 1;
  const Index each = axes * axes * space.momentum.groups();
  std::vector<double> given(each * (mesh.own_cells() + mesh.ghosts().size()));
  for (Index cell = 0; cell < mesh.own_cells(); ++cell) {
    project_on_closure(bins.momentum, &f[cell * bins.bins_per_cell()], axes, &given[cell * each]);
  }
  double* ghosts = given.data() + mesh.own_cells() * each;
  mesh.fill_ghosts(given.data(), ghosts, static_cast<Index>(each * sizeof(double)));
  for (const Ghost& ghost : mesh.ghosts()) {
    mirror_given(ghost.flips, axes, space.momentum.groups(), ghosts);
    ghosts += each;
  }
  return {Closure::minerbo, each, std::move(given)};
}

}  // namespace nuboltz
