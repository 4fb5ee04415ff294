#pragma once

#include <nuboltz/background/background.hpp>
#include <nuboltz/eos/eos.hpp>
#include <nuboltz/mesh/phase_space.hpp>
#include <nuboltz/snapshot/resample.hpp>
#include <nuboltz/snapshot/state_file.hpp>

namespace nuboltz {

/// Brings a state file's fields onto a rank's own cells and the run's bins. It reads only the
/// cells that it needs, does not communicate, and throws InputError for anything wrong in them.
///
/// f and the opacities are averaged over the overlaps, with weight eps^2 in energy, which
/// conserves particles. The equilibrium f is weighted with the absorption in space. Metric and
/// velocity are interpolated linearly. The matter keeps its baryons, and its other fields keep
/// their sums over the mass; see MatterResampling. A cell is excised if it would take any of its
/// metric from one that is.
class StateReader {
 public:
  /// Throws InputError if the run's grid reaches beyond the file's.
  StateReader(const StateFile& file, const PhaseSpace& space);

  /// What bringing the matter onto other cells does to its energy.
  struct EnergyAudit {
    const Eos* eos = nullptr;             ///< If set, `energies` are found.
    std::array<double, 2> compression{};  ///< See MatterResampling; 0 on the file's own cells.
    std::vector<double> energies{};       ///< The specific energy that each local cell inherits.
  };

  [[nodiscard]] Background background(EnergyAudit* audit = nullptr) const;

  /// The file must have an f. That of a run with another tableau need not keep its bounds. Bins
  /// that the run has above all of the file's are empty.
  void read_f(double* f, bool is_bounded = true) const;

  /// The same for a file with spectral moments, which become [cell][J and three H^i][group].
  void read_moments(double* comoving) const;

 private:
  /// What follows the mesh's axes in a dataset.
  struct Trailing {
    hdf5::Shape shape;
    std::string meaning;
    std::vector<Resampling> resampling;
  };

  void plan_axis(Index axis);
  [[nodiscard]] Trailing spectral_axes(bool may_add_bins = false) const;
  [[nodiscard]] Faces source_faces(Index momentum_axis) const;
  [[nodiscard]] hdf5::Slab slab_of(const std::vector<Resampling>& mesh_axes,
                                   const Trailing& trailing) const;

  /// The part of a dataset that the resamplings need, in the expected unit.
  [[nodiscard]] std::vector<double> read(const std::string& dataset,
                                         const std::vector<Resampling>& mesh_axes,
                                         const Trailing& trailing, const Range& range) const;
  [[nodiscard]] std::vector<double> read_scalar(const std::string& dataset,
                                                const Range& range) const;

  /// Whether the run has the file's faces, on the axes that the file has.
  [[nodiscard]] bool has_same_cells() const;

  /// For the file's cells that the resamplings need, conformal_factor^6, times the Lorentz factor
  /// if asked.
  [[nodiscard]] std::vector<double> volume_factors(const std::vector<Resampling>& mesh_axes,
                                                   bool is_comoving) const;
  [[nodiscard]] Matter conserved_matter(const std::vector<Frame>& frames, EnergyAudit* audit) const;
  /// Those of the file's cells that the resamplings need.
  [[nodiscard]] std::vector<Frame> source_frames(const std::vector<Resampling>& mesh_axes) const;
  [[nodiscard]] std::vector<Frame> read_frames() const;
  [[nodiscard]] Opacities read_opacities() const;

  /// Reads a dataset whose cells have the groups and then so many rows, as [cell][row][group].
  void read_rows(const std::string& dataset, const Trailing& bins, const Range& range, Index rows,
                 double* field) const;

  const StateFile& file_;
  const PhaseSpace& space_;

  // For the run's three mesh axes, slowest first; or for the blocks and their axes.
  std::vector<Resampling> averaging_;
  std::vector<Resampling> interpolation_;
};

}  // namespace nuboltz
