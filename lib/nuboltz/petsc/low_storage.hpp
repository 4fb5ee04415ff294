#pragma once

#include <petscts.h>

#include <functional>

namespace nuboltz::petsc {

/// A TS type for methods of two stages in Shu and Osher's form, which needs one vector beside the
/// solution. The first stage goes from the solution to that vector, and the second back.
inline constexpr const char* low_storage_type = "lowstorage";

/// Takes stage 0 or 1 from one vector to the other. On entry to stage 1, `to` is the old solution.
using LowStorageStage = std::function<void(int stage, Vec from, Vec to)>;

/// Makes such a type a choice of TSSetType.
void register_low_storage(const char* type = low_storage_type);

/// The TS must have such a type.
void set_low_storage_stage(TS ts, LowStorageStage stage);

/// For a method that takes its stages itself. It gets the solution, and the other vector as
/// scratch.
void set_whole_step(TS ts, std::function<void(Vec solution, Vec scratch)> step);

}  // namespace nuboltz::petsc
