#pragma once

#include <nuboltz/mesh/phase_space.hpp>
#include <nuboltz/spacetime/frame.hpp>

namespace nuboltz {

/// Fills the ghosts of the fields that transport reads. All calls are collective.
class Halo {
 public:
  /// Throws InputError if a mirror does not map the direction bins onto each other.
  explicit Halo(const PhaseSpace& space);

  /// The frames of own cells, then of ghosts. They are extrapolated beyond a vacuum wall.
  [[nodiscard]] std::vector<Frame> with_ghosts(std::span<const Frame> own) const;

  /// For an array [cell][direction][value] that has room for the ghosts; zero in vacuum.
  void fill_per_direction(std::vector<double>& values);

  /// For an array [cell][group] that has room for the ghosts; zero in vacuum.
  void fill_per_group(std::vector<double>& values) const;

  /// Beyond a vacuum wall f is extrapolated. That only shapes the last cell's slope: nothing
  /// enters from there.
  void fill_radiation(const double* f);

  /// The f of an own cell, or of a ghost as last filled.
  [[nodiscard]] const double* radiation(const double* f, Index cell) const {
    const Index ghost = cell - space_.mesh.own_cells();
    return ghost < 0 ? f + cell * bins_ : &ghost_f_[ghost * bins_];
  }

 private:
  void mirror(double* ghosts, Index values_per_direction);
  void clear_vacuum(double* ghosts, Index values_per_cell) const;

  const PhaseSpace& space_;
  Index bins_;
  std::map<Flips, std::vector<Index>> mirror_images_;
  std::vector<double> ghost_f_;
  std::vector<double> unmirrored_;
};

}  // namespace nuboltz
