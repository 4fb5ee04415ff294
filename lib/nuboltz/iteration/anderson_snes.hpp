#pragma once

#include <nuboltz/iteration/compact_anderson.hpp>
#include <nuboltz/petsc/handles.hpp>
#include <nuboltz/petsc/snes_type.hpp>
#include <optional>

namespace nuboltz {

/// The SNES that accelerates an iteration over the whole mesh. By default it has the type
/// compact_anderson. All calls are collective.
class AndersonSnes {
 public:
  using Function = std::function<void(const double* unknowns, double* residual)>;

  /// Takes the 2-norm of each iterate's residual, and says whether to go on.
  using Test = std::function<bool(double norm)>;

  /// `size` is this rank's number of unknowns, and `prefix` that of its options, such as "steady_".
  /// Throws InputError for options that PETSc refuses.
  AndersonSnes(MPI_Comm comm, Index size, const std::string& prefix, Function function);
  AndersonSnes(const AndersonSnes&) = delete;
  AndersonSnes& operator=(const AndersonSnes&) = delete;
  ~AndersonSnes() = default;

  [[nodiscard]] Vec unknowns() const { return unknowns_; }

  /// Iterates from unknowns(), without any memory of earlier calls.
  void solve(const Test& goes_on);

 private:
  void read_options(MPI_Comm comm, Index size, const std::string& start);
  petsc::SnesOutcome iterate();

  Function function_;
  Test goes_on_;
  petsc::Vector unknowns_;
  petsc::Vector residual_;
  petsc::Handle<SNES, SNESDestroy> snes_;
  std::optional<CompactAnderson> mixing_;
};

}  // namespace nuboltz
