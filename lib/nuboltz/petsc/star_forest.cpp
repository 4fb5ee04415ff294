#include <nuboltz/petsc/star_forest.hpp>

namespace nuboltz::petsc {

StarForest::RowType::RowType(Index doubles) {
  MPI_Type_contiguous(static_cast<int>(doubles), MPI_DOUBLE, &type_);
  MPI_Type_commit(&type_);
}

StarForest::RowType::~RowType() { MPI_Type_free(&type_); }

StarForest::StarForest(MPI_Comm comm, Index roots, std::vector<PetscSFNode> owners,
                       std::vector<PetscInt> places) {
  check(PetscSFCreate(comm, forest_.target()));
  check(PetscSFSetGraph(forest_, static_cast<PetscInt>(roots), static_cast<PetscInt>(owners.size()),
                        places.empty() ? nullptr : places.data(), PETSC_COPY_VALUES, owners.data(),
                        PETSC_COPY_VALUES));
  check(PetscSFSetUp(forest_));
}

void StarForest::begin_broadcast(const void* roots, void* leaves, Index doubles_per_node) const {
  check(PetscSFBcastBegin(forest_, row_type(doubles_per_node), roots, leaves, MPI_REPLACE));
}

void StarForest::end_broadcast(const void* roots, void* leaves, Index doubles_per_node) const {
  check(PetscSFBcastEnd(forest_, row_type(doubles_per_node), roots, leaves, MPI_REPLACE));
}

void StarForest::reduce(const double* leaves, double* roots, Index doubles_per_node,
                        MPI_Op operation) const {
  MPI_Datatype type = row_type(doubles_per_node);
  check(PetscSFReduceBegin(forest_, type, leaves, roots, operation));
  check(PetscSFReduceEnd(forest_, type, leaves, roots, operation));
}

}  // namespace nuboltz::petsc
