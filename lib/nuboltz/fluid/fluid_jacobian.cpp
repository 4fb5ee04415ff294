#include <nuboltz/fluid/fluid_jacobian.hpp>

namespace nuboltz {
namespace {

constexpr Index per_cell = std::ssize(conserved_members);
constexpr PetscBLASInt half_band = 2 * per_cell - 1;
constexpr PetscBLASInt band_rows = 3 * half_band + 1;

/// All cells with one variable changed by about this share of its scale.
FluidState nudged(const FluidScheme& scheme, FluidState state, std::span<const double> scales,
                  Index variable) {
  constexpr double nudge = 1e-7;
  const double middle = scheme.eos().ranges().electron_fraction.upper / 2;
  for (Index cell = 0; cell < std::ssize(state.cells); ++cell) {
    // Ye moves away from the nearer end of the EOS.
    const bool falls =
        variable < 2 && (state.cells[cell].electron_fraction > middle) == (variable == 1);
    state.conserved[cell].*conserved_members[variable] +=
        (falls ? -nudge : nudge) * scales[per_cell * cell + variable];
  }
  scheme.recover(state);
  return state;
}

}  // namespace

void FluidJacobian::factorise(const FluidScheme& scheme, const FluidState& state,
                              std::span<const double> scales, double length) {
  constexpr Index colours = 3;  // Cells so far apart share no neighbour.
  const Index cells = scheme.shells().cells();
  const RadialMetric faces = scheme.gravity().at_faces(state.metric);
  const FaceStates sides = scheme.hydrodynamics().reconstruct(state, faces);
  const FluidRates rates = scheme.hydrodynamics().rates(state, faces, sides);
  size_ = static_cast<PetscBLASInt>(per_cell * cells);
  band_.assign(per_cell * cells * band_rows, 0);
  pivots_.resize(size_);
  for (Index variable = 0; variable < per_cell; ++variable) {
    const auto member = conserved_members[variable];
    const FluidState all = nudged(scheme, state, scales, variable);
    for (Index colour = 0; colour < colours; ++colour) {
      FluidState beside = state;
      for (Index cell = colour; cell < cells; cell += colours) {
        beside.conserved[cell] = all.conserved[cell];
        beside.cells[cell] = all.cells[cell];
      }
      const FluidRates changed = scheme.hydrodynamics().rates(
          beside, faces, Hydrodynamics::following(sides, state, beside, faces));
      for (Index cell = colour; cell < cells; cell += colours) {
        const Index column = per_cell * cell + variable;
        const double factor = -length * scales[column] /
                              (all.conserved[cell].*member - state.conserved[cell].*member);
        double* diagonal = &band_[column * band_rows + Index{2} * half_band];
        for (Index row = per_cell * std::max<Index>(cell - 1, 0);
             row < per_cell * std::min(cell + 2, cells); ++row) {
          const auto of_row = conserved_members[row % per_cell];
          diagonal[row - column] =
              factor / scales[row] *
              (changed.cells[row / per_cell].*of_row - rates.cells[row / per_cell].*of_row);
        }
        *diagonal += 1;
      }
    }
  }
  PetscBLASInt failure = 0;
  PETSCBLAS(gbtrf, GBTRF)
  (&size_, &size_, &half_band, &half_band, band_.data(), &band_rows, pivots_.data(), &failure);
  if (failure != 0) {
    throw Error("the fluid's Jacobian is singular in cell ", (failure - 1) / per_cell);
  }
}

void FluidJacobian::solve(double* values) {
  constexpr PetscBLASInt columns = 1;
  PetscBLASInt failure = 0;
  PETSCBLAS(gbtrs, GBTRS)
  ("N", &size_, &half_band, &half_band, &columns, band_.data(), &band_rows, pivots_.data(), values,
   &size_, &failure, 1);
}

}  // namespace nuboltz
