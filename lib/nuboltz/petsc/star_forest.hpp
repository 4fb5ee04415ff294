#pragma once

#include <petscsf.h>

#include <map>
#include <nuboltz/petsc/handles.hpp>
#include <nuboltz/support/types.hpp>
#include <vector>

namespace nuboltz::petsc {

/// A PetscSF whose nodes each hold a row of doubles. All calls are collective.
class StarForest {
 public:
  StarForest() = default;

  /// Each leaf has an owner among some rank's roots. The leaves are in order unless `places` says
  /// where they lie.
  StarForest(MPI_Comm comm, Index roots, std::vector<PetscSFNode> owners,
             std::vector<PetscInt> places = {});

  void broadcast(const void* roots, void* leaves, Index doubles_per_node) const {
    begin_broadcast(roots, leaves, doubles_per_node);
    end_broadcast(roots, leaves, doubles_per_node);
  }
  /// Between these two, the roots must not change and the leaves are undefined.
  void begin_broadcast(const void* roots, void* leaves, Index doubles_per_node) const;
  void end_broadcast(const void* roots, void* leaves, Index doubles_per_node) const;

  void reduce(const double* leaves, double* roots, Index doubles_per_node, MPI_Op operation) const;

 private:
  class RowType {
   public:
    explicit RowType(Index doubles);
    ~RowType();
    RowType(const RowType&) = delete;
    RowType& operator=(const RowType&) = delete;
    [[nodiscard]] MPI_Datatype get() const { return type_; }

   private:
    MPI_Datatype type_ = MPI_DATATYPE_NULL;
  };

  [[nodiscard]] MPI_Datatype row_type(Index doubles) const {
    // PETSc cannot sum over a derived type of one double.
    return doubles == 1 ? MPI_DOUBLE : row_types_.try_emplace(doubles, doubles).first->second.get();
  }

  mutable std::map<Index, RowType> row_types_;
  Handle<PetscSF, PetscSFDestroy> forest_;
};

}  // namespace nuboltz::petsc
