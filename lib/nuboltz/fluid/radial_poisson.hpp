#pragma once

#include <petscsnes.h>

#include <functional>
#include <nuboltz/fluid/shells.hpp>
#include <nuboltz/petsc/handles.hpp>

namespace nuboltz {

/// Solves laplacian(u) = -2 pi source(u) for the cell means of a field that is regular at the
/// centre, with u - 1 ~ 1/r beyond the shells. The matrix is symmetric.
///
/// The SNES lives on one rank, and reads the options that start with -gravity_.
class RadialPoisson {
 public:
  /// The source integrated over a cell, and its derivative by u.
  struct Source {
    double value;
    double derivative;
  };
  using SourceLaw = std::function<Source(Index cell, double u)>;

  explicit RadialPoisson(const Shells& shells);
  RadialPoisson(const RadialPoisson&) = delete;
  RadialPoisson& operator=(const RadialPoisson&) = delete;

  /// Solves for u, starting from its given values. Throws Error, with the name, if it finds no
  /// positive solution.
  void solve(const char* name, const SourceLaw& law, std::vector<double>& u);

  [[nodiscard]] std::vector<double> at_faces(const std::vector<double>& u) const;

  /// The value at the outer face, from that of the last cell.
  [[nodiscard]] double at_edge(double last) const { return last + edge_weight_ * (1 - last); }

 private:
  static PetscErrorCode residual(SNES snes, Vec excess, Vec result, void* self);
  static PetscErrorCode jacobian(SNES snes, Vec excess, Mat applied, Mat matrix, void* self);
  void create_solver();

  Index cells_;
  std::vector<double> conductances_;   ///< Per face: area/(2 pi distance).
  std::vector<double> upper_weights_;  ///< Per face: the share of the outer of two cells.
  double edge_weight_;

  // The source and the scale of the solve in progress.
  const SourceLaw* law_ = nullptr;
  double scale_ = 1;

  petsc::Vector excess_;  ///< u - 1
  petsc::Matrix matrix_;
  petsc::Handle<SNES, SNESDestroy> snes_;
};

}  // namespace nuboltz
