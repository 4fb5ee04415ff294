#pragma once

#include <nuboltz/mesh/phase_space.hpp>
#include <nuboltz/spacetime/frame.hpp>

namespace nuboltz {

/// Fills the ghosts of the fields that transport reads. All calls are collective.
class Halo {
 public:
  /// Throws InputError if a mirror does not map the direction bins onto each other.
  explicit Halo(const PhaseSpace& space);

  /// The frames of own cells, then of ghosts. They are extrapolated beyond an open wall.
  [[nodiscard]] std::vector<Frame> with_ghosts(std::span<const Frame> own) const;

  /// Finds the directions that enter through each inflow wall, from frames with ghosts.
  void find_entering(std::span<const Frame> frames);

  /// Keeps the f of the cells at the inflow walls, as what enters from now on. It starts as 0.
  void hold_inflow(const double* f);

  /// For an array [cell][direction] that has room for the ghosts; zero in vacuum.
  void fill_per_direction(std::vector<double>& values);

  /// For an array [cell][bin] that has room for the ghosts.
  void fill_per_bin(std::vector<double>& values);

  /// For an array [cell][group] that has room for the ghosts; zero beyond an open wall.
  void fill_per_group(std::vector<double>& values) const;

  /// Beyond an open wall f is extrapolated, which only shapes the last cell's slope. The ghosts of
  /// an inflow wall have no width, and hold what enters.
  void fill_radiation(const double* f);

  /// The f of an own cell, or of a ghost as last filled.
  [[nodiscard]] const double* radiation(const double* f, Index cell) const {
    const Index ghost = cell - space_.mesh.own_cells();
    return ghost < 0 ? f + cell * bins_ : &ghost_f_[ghost * bins_];
  }

  /// Sets `image` to values per direction as a ghost with these flips sees them.
  void mirror(const Flips& flips, const double* values, Index values_per_direction,
              double* image) const;

 private:
  void mirror_ghosts(double* ghosts, Index values_per_direction);
  void clear(double* ghosts, Index values_per_cell, Boundary wall) const;

  const PhaseSpace& space_;
  Index bins_;
  std::map<Flips, std::vector<Index>> mirror_images_;
  std::vector<double> ghost_f_;
  std::vector<double> unmirrored_;

  /// A ghost behind an inflow wall.
  struct Inflow {
    Index ghost;
    std::vector<double> f;
    std::vector<Index> entering{};  ///< Directions.
  };
  std::vector<Inflow> inflows_;
};

}  // namespace nuboltz
