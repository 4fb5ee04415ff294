#pragma once

#include <nuboltz/collision/cell_method.hpp>

namespace nuboltz {

inline constexpr const char* picard_anderson_name = "picard_anderson";

/// The default SNES type. With M(y) the matrix-free Jacobian of LinearStep, in which the kernels'
/// rates are held at the moments y, each iteration solves
///   M(y) y' = b(y)
/// by the SNES's KSP, and mixes the iterates by Anderson's method. It gives up where Newton's
/// method is the faster or the more accurate. One SNESSolve serves a whole batch of cells.
std::unique_ptr<CellMethod> make_picard_anderson(const CellWorkspace& workspace);

}  // namespace nuboltz
