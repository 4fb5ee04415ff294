#pragma once

#include <nuboltz/mesh/phase_space.hpp>
#include <nuboltz/spacetime/frame.hpp>

namespace nuboltz {

/// Fills the ghosts of the fields that transport reads. All calls are collective.
class Halo {
 public:
  /// Throws InputError if a mirror does not map the direction bins onto each other.
  explicit Halo(const PhaseSpace& space);

  /// The frames of local cells, then of ghosts. They are extrapolated beyond an open wall.
  [[nodiscard]] std::vector<Frame> with_ghosts(std::span<const Frame> own) const;

  /// Finds the directions that enter through each inflow wall, from frames with ghosts.
  void find_entering(std::span<const Frame> frames);

  /// Keeps the f of the cells at the inflow walls, as what enters from now on. It starts as 0.
  void hold_inflow(const double* f);

  /// Sets the f of those cells to what hold_inflow() has kept, and leaves the others.
  void copy_inflow(double* f) const;

  /// What hold_inflow() has kept for a ghost; null unless it lies behind an inflow wall.
  [[nodiscard]] const double* inflow_of(Index ghost) const;

  /// Fills the ghosts' part of an array [cell or ghost][direction], with 0 beyond a vacuum wall.
  void fill_per_direction(std::vector<double>& values);

  /// Fills the ghosts' part of an array [cell or ghost][group], with 0 beyond an open wall.
  void fill_per_group(std::vector<double>& values) const;

  /// begin_radiation() fills the ghosts of f that need no other rank, and end_radiation() the rest.
  /// f must not change in between.
  ///
  /// Beyond an open wall f is extrapolated, which only shapes the last cell's slope. The ghosts of
  /// an inflow wall have no width, and hold what enters, unless the bins are moments.
  void begin_radiation(const double* f);
  void end_radiation(const double* f);

  /// Lets the exchange advance; call it now and then between those two. MPI moves large messages
  /// only within its calls, so a rank would otherwise wait until its neighbours reach their ends
  /// too.
  void make_progress() const;
  void fill_radiation(const double* f) {
    begin_radiation(f);
    end_radiation(f);
  }

  /// Whether a cell or ghost has its f only after end_radiation().
  [[nodiscard]] bool is_awaited(Index cell) const {
    return cell >= own_cells_ && is_awaited_[cell - own_cells_];
  }

  /// The f of a local cell, or of a ghost as last filled.
  [[nodiscard]] const double* radiation(const double* f, Index cell) const {
    const Index place = cell < own_cells_ ? cell : places_[cell - own_cells_];
    return place < own_cells_ ? f + place * bins_ : &ghost_f_[(place - own_cells_) * bins_];
  }

  /// Sets `image` to values per direction as a ghost with these flips sees them.
  void mirror(const Flips& flips, const double* values, Index values_per_direction,
              double* image) const;

 private:
  [[nodiscard]] bool holds_moments() const { return space_.momentum.directions.holds_moments(); }
  void place_ghosts();
  void fill_ghost(const double* f, Index ghost, double* scratch);
  void fill_ghosts(const double* f, const std::vector<Index>& ghosts);
  void clear(double* ghosts, Index values_per_cell, Boundary wall) const;
  [[nodiscard]] double* row_of(Index ghost) {
    return &ghost_f_[(places_[ghost] - own_cells_) * bins_];
  }

  const PhaseSpace& space_;
  Index bins_;
  Index own_cells_;
  std::map<Flips, std::vector<Index>> mirror_images_;

  /// Per ghost: the local cell whose f it shares, or else own_cells_ plus its row of ghost_f_.
  std::vector<Index> places_;
  std::vector<bool> is_awaited_;
  std::array<std::vector<Index>, 2> work_;  ///< The ghosts to compute at once, and after waiting.
  std::vector<double> factors_;             ///< Per ghost: the factor of its extrapolation.
  petsc::StarForest remote_;                ///< Fetches the first rows of ghost_f_.
  AlignedValues ghost_f_;
  std::vector<double> unmirrored_;  ///< Scratch, as [thread][bin].

  /// A ghost behind an inflow wall.
  struct Inflow {
    Index ghost;
    std::vector<double> f;
    std::vector<Index> entering{};  ///< The direction bins that point into the mesh.
  };
  std::vector<Inflow> inflows_;
};

}  // namespace nuboltz
