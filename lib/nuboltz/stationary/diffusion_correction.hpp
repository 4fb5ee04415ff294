#pragma once

#include <nuboltz/stationary/continuous_mixing.hpp>
#include <nuboltz/stationary/diffusion_matrix.hpp>
#include <nuboltz/stationary/implicit_matter.hpp>

namespace nuboltz {

/// An UpwindSweep misses the part of f that scatters again and again. This class finds it from the
/// diffusion equation for the mean over directions, with all coupling between groups: diffusion
/// synthetic acceleration (Alcouffe 1977). For a sweep's mean change d, the isotropic correction x
/// solves
///   sum_faces [area (x - x_beyond)/(3 tau) + drift x_upwind] + H x + V K x = V (kappa - K) d.
/// tau is the optical depth across a face, drift the fluid's outward flow, H the advection in
/// energy, V the four_volume(), K minus the derivative of the collision term, and kappa the sweep's
/// opacity. An implicit stage of path h adds M x/h on the left, and 1/h to the opacity in tau. If
/// its matter responds, the linearised equations of ImplicitMatter join these. Offermans et al.
/// have no stationary solver.
///
/// All calls are collective.
class DiffusionCorrection {
 public:
  /// Keeps references to the equation and to the matter and the mixing, which may be null.
  DiffusionCorrection(const Equation& equation, const Scheme& scheme, const ImplicitMatter* matter,
                      const ContinuousMixing* mixing);

  void set_scheme(const Scheme& scheme) { energy_ = both_energy_stencils(space_.momentum, scheme); }

  /// Builds the matrix, with the kernels' derivatives at this f. `weights` scale the error of each
  /// unknown, as [local cell][group].
  void linearise(const double* f, std::span<const double> weights, double per_path);

  /// Adds the correction to a sweep's change of f, and sets the change of the matter's unknowns.
  void add_to(double* change, std::span<double> matter_change);

 private:
  void add_face(const Face& face, Index beyond, const FaceCoefficients& coefficients);
  void add_heating(Index cell);
  void add_collisions(Index cell);
  /// `slopes` has the derivatives of the matter's two amounts by the groups, as [column][amount].
  void add_matter(Index cell, std::vector<double>& slopes);
  void set_source(Index cell, double* source) const;
  [[nodiscard]] Index face_entry(const Face& face) const {
    return (2 * (face.cell * space_.mesh.dimension() + face.axis) + face.side) * groups_;
  }

  const PhaseSpace& space_;
  const Streaming& streaming_;
  const std::vector<Frame>& frames_;
  std::span<const CellRates> rates_;
  std::span<const double> own_opacity_;
  const ImplicitMatter* matter_;
  const ContinuousMixing* mixing_;
  Index groups_;
  Index rows_;  ///< Per cell: its groups, and then any unknowns of its matter.
  double per_path_ = 0;
  std::array<EnergyStencils, 2> energy_;
  std::vector<double> shares_;   ///< Per direction: its share of the sphere.
  std::vector<double> opacity_;  ///< [cell or ghost][group]
  std::vector<double> mean_f_;   ///< The mean over directions, as [local cell][group].
  std::vector<double> values_;   ///< The source and then the correction, as [local cell][row].

  /// Per face and group: by how much a sweep's upwinding conducts more than opaque matter. That
  /// would turn any lack of equilibrium with responding matter into a large flow, so it is undone.
  std::vector<double> excess_;
  std::vector<double> mean_change_;      ///< That of the sweep, over directions; with the ghosts.
  std::vector<double> lepton_energies_;  ///< Per cell: the matter's de/dYe at a fixed temperature.
  DiffusionMatrix matrix_;
};

}  // namespace nuboltz
