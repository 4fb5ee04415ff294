#pragma once

#include <nuboltz/mesh/mesh.hpp>
#include <nuboltz/momentum/moment_recovery.hpp>
#include <nuboltz/momentum/momentum_grid.hpp>
#include <nuboltz/support/units.hpp>

namespace nuboltz {

/// The grid in position and momentum. A rank's f is an array [local cell][bin]; see BinShape.
struct PhaseSpace {
  PhaseSpace(MPI_Comm comm, Geometry geometry, MomentumGrid bins, const Units& run_units,
             Index halo_width = 2, const Ownership& ownership = {}, Index own_threads = 1,
             Forest forest = {})
      : units(run_units),
        momentum(std::move(bins)),
        mesh(comm, std::move(geometry), halo_width, ownership, std::move(forest)),
        threads(own_threads) {}

  /// One block of a refined space on its own.
  PhaseSpace(const PhaseSpace& whole, const Leaf& leaf)
      : units(whole.units),
        momentum(whole.momentum),
        mesh(whole.mesh.geometry_at(leaf.level), whole.mesh.cells_of(leaf)),
        threads(1) {}

  [[nodiscard]] Index bins_per_cell() const { return momentum.shape().size(); }
  [[nodiscard]] Index own_size() const { return mesh.own_cells() * bins_per_cell(); }
  [[nodiscard]] Index total_size() const { return mesh.total_cells() * bins_per_cell(); }

  /// The same cells and energies with other directions. Collective.
  [[nodiscard]] PhaseSpace with_directions(const DirectionGrid& directions) const {
    return {mesh.comm(), mesh.geometry(),   {momentum.species, momentum.energy, directions},
            units,       mesh.halo_width(), mesh.ownership(),
            threads,     mesh.forest()};
  }

  /// What relates a local cell's conserved moments to the others, if its fluid moves so.
  [[nodiscard]] MomentFrame moment_frame(Index cell, const Vector3& velocity) const {
    return {momentum.shape(), closure.of(cell), velocity};
  }

  /// Names a local cell in messages, as "cell 12 (r = 3.5)".
  [[nodiscard]] std::string describe(Index cell) const { return mesh.describe(cell); }

  Units units;
  MomentumGrid momentum;
  Mesh mesh;
  Index threads;           ///< So many share the local cells.
  ClosureField closure{};  ///< Only if the directions hold moments.
};

}  // namespace nuboltz
