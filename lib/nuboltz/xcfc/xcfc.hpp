#pragma once

#include <functional>
#include <memory>
#include <nuboltz/xcfc/poisson.hpp>

namespace nuboltz {

/// A conformally flat metric in one cell.
struct CellMetric {
  double lapse = 1;
  double conformal_factor = 1;
  Vector3 shift{};  ///< beta^i in the flat orthonormal basis. Frame::shift is psi^2 times this.
};

/// One cell's source of gravity: integrals over its proper volume, with G = c = 1.
struct MetricSource {
  double energy = 0;
  Vector3 momentum{};  ///< Covariant, in the flat orthonormal basis.
  double stress = 0;   ///< The trace.

  /// What the energy changes by with the logarithm of the conformal factor, as that is solved for.
  double energy_slope = 0;
};

/// The metric of a rank's cells.
struct MetricField {
  /// The divergence of a vector, and its components along x, y and z.
  using Potentials = std::array<std::vector<double>, 4>;

  std::vector<CellMetric> cells;

  /// Those of the last solve, from which an iterative KSP starts the next.
  Potentials of_curvature{}, of_shift{};
};

/// Einstein's constraints for a conformally flat metric on maximal slices, in the xCFC form of
/// Cordero-Carrion et al. 2009. With flat operators, and starred sources times psi^6:
///
///   L X = 8 pi S*_i,  in which L X = laplacian(X) + grad(div X)/3
///   A_ij = D_i X_j + D_j X_i - (2/3) delta_ij div X
///   laplacian(psi) = -2 pi E*/psi - A^2/(8 psi^7)
///   laplacian(lapse psi) = lapse psi [2 pi (E* + 2 S*)/psi^2 + 7 A^2/(8 psi^8)]
///   L beta = 16 pi lapse S*_i/psi^6 + 2 A_ij D_j(lapse/psi^6)
///
/// L X = s becomes four Poisson equations: laplacian(div X) = (3/4) div s, and then one for each
/// component. The other two are iterated on their right-hand sides, so no matrix ever changes.
/// Space beyond the mesh is empty. All calls are collective, and throw Error on all ranks.
class Xcfc {
 public:
  /// Keeps a reference to the mesh, which must be one without an obstacle().
  explicit Xcfc(const MeasuredMesh& mesh, bool reads_options = true);

  /// Why a mesh does not stand for all of space, with its symmetries; empty if it does.
  static std::string obstacle(const Geometry& geometry);

  /// The first half of a solve, which does not read the stresses. `metric` holds the guess. Returns
  /// the ADM mass of the mesh's own cells, without their mirror images.
  double solve_conformal_factor(std::span<const MetricSource> sources, MetricField& metric);

  /// The second half, which must follow the first with the same momenta.
  void solve_lapse_and_shift(std::span<const MetricSource> sources, MetricField& metric);

 private:
  /// Minus the right-hand side for a value of u, integrated over a cell.
  using SourceLaw = std::function<double(Index cell, double u)>;

  /// Solves for a positive u that is 1 at infinity.
  void solve_scalar(const char* name, const SourceLaw& law, std::vector<double>& u);

  /// Solves L X = s, given per volume. The result has its ghosts.
  std::vector<Vector3> solve_vector(std::vector<Vector3> sources,
                                    MetricField::Potentials& potentials);

  const MeasuredMesh& mesh_;
  Poisson scalar_;
  std::array<std::shared_ptr<Poisson>, 3> components_;  ///< Along x, y and z.
  std::vector<Matrix3> curvatures_;                     ///< A_ij
  std::vector<double> curvature_energies_;              ///< The integral of A^2/(16 pi).
};

}  // namespace nuboltz
