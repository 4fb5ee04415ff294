#pragma once

#include <nuboltz/analysis/analysis.hpp>
#include <nuboltz/boltzmann/equation.hpp>

// The parts of the analysis. Each adds its datasets to the subject's snapshot, and is collective.

namespace nuboltz {

/// The state that is analysed.
struct Subject {
  const PhaseSpace& space;
  Equation& equation;
  const RateSource& source;
  double path;  ///< The c dt of an explicit step.
  Snapshot& snapshot;

  [[nodiscard]] const Frame& frame(Index cell) const { return snapshot.background.frames[cell]; }
  [[nodiscard]] const double* field(Index cell) const {
    return snapshot.f + cell * space.bins_per_cell();
  }

  /// The Eulerian observer's volume of a cell [cm^3].
  [[nodiscard]] double volume(Index cell) const;

  /// Adds a dataset of zeros under /analysis. The result holds until the snapshot is gone.
  [[nodiscard]] std::span<double> add(const std::string& name, const std::string& units,
                                      const std::vector<Index>& trailing = {}) const;
};

/// What a mesh shows of an object at its origin.
struct WholeSpace {
  explicit WholeSpace(const Geometry& geometry);

  bool is_bounded;           ///< Whether each axis that the mesh lacks is an angle.
  bool is_mirrored = false;  ///< Whether the equator is a mirror.
  double copies = 1;         ///< The mesh and its images in mirrors and periodic wedges.
};

/// The component along z of a vector along the mesh axes. Theta matters on a spherical mesh.
double along_polar_axis(Coordinates coordinates, double theta, const Vector3& vector);

void add_process_rates(const Subject& subject);
void add_equilibrium_ye(const Subject& subject);
AnnihilationPower add_annihilation(const Subject& subject);
void add_viewing_angles(const Subject& subject);

/// `outflows` give each species' mean energy.
void add_optical_depths(const Subject& subject, std::span<const Outflow> outflows);

}  // namespace nuboltz
