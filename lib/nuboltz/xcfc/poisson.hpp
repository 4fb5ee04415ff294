#pragma once

#include <petscksp.h>

#include <nuboltz/mesh/measured_mesh.hpp>

namespace nuboltz {

/// Solves -laplacian(u) = source for the cells' means of a field that vanishes at infinity, by
/// finite volumes. The matrix is built once.
///
/// The KSP reads the options that start with -xcfc_. By default every rank factors the whole matrix
/// in 2D, and 3D takes algebraic multigrid.
class Poisson {
 public:
  /// What kind of field it is. The default is a scalar.
  struct Field {
    int falloff = 1;      ///< Beyond open walls it falls as this power of 1/r.
    Index odd_axis = -1;  ///< The mesh axis whose mirrors reverse it.

    /// Whether it is a component along R or phi in axisymmetry, whose operator has 1/R^2 added.
    bool is_ring = false;
  };

  /// Keeps a reference to the mesh. Collective.
  Poisson(const MeasuredMesh& mesh, const Field& field, bool reads_options);

  /// `sources` are integrals over the own cells. The first entries of `u` are the guess, and then
  /// the solution. Throws Error if the KSP fails. Collective.
  void solve(std::span<const double> sources, std::vector<double>& u);

 private:
  void assemble();
  void add_face(const Face& face, const std::vector<double>& numbers);
  [[nodiscard]] double conductance(const Face& face) const;
  [[nodiscard]] double wall_conductance(const Face& face) const;
  [[nodiscard]] double ring_term(Index cell) const;
  void create_solver(bool reads_options);

  const MeasuredMesh& mesh_;
  Field field_;
  petsc::Matrix matrix_;
  petsc::Vector sources_, solution_;
  petsc::Handle<KSP, KSPDestroy> ksp_;
};

}  // namespace nuboltz
