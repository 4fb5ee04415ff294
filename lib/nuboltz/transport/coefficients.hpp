#pragma once

#include <nuboltz/mesh/phase_space.hpp>
#include <nuboltz/spacetime/tetrad.hpp>
#include <nuboltz/support/shared_records.hpp>
#include <nuboltz/transport/scheme.hpp>

namespace nuboltz {

/// The coefficients of a spatial face, which its two cells share. n^b = (1, fluid-frame direction).
struct FaceCoefficients {
  Vector4 flow{};            ///< flow_b n^b is the integral of sqrt(-g) dx/dt over the face.
  Vector4 killing_energy{};  ///< k_b n^b is the energy at infinity over the fluid-frame one.
  double width = 0;          ///< The geometric mean of the two cells' proper widths.
  std::array<bool, 2> is_excised{};  ///< Whether the cells below and above are.
  bool is_split = false;  ///< Whether finer cells lie beyond. Its flow is then that of its parts.

  bool operator==(const FaceCoefficients&) const = default;
};

/// The face of a finer cell, as part of a coarse cell's. The finer cell computes its flux.
struct FacePart {
  Index axis;
  Index side;    ///< Of the coarse cell.
  Index beyond;  ///< The finer cell, or its ghost.
  Index row;     ///< See Interfaces.
  FaceCoefficients face;

  bool operator==(const FacePart&) const = default;
};

/// All that transport knows of a cell's geometry, metric and motion: the coefficients of
///   d_t(U^0 f) + d_i(U^i f) + eps^-2 d_eps(eps^3 A f) + div_n(B f) = collisions,
/// integrated over the cell, as polynomials in n (Offermans et al., eqs. 29 to 32). With the tetrad
/// L and the integral V of sqrt(-g) over the cell, they are
///   mass:     U^0 = V L^0_b n^b, which is the proper volume for a fluid at rest,
///   heating:  A = -V Gamma^0_bc n^b n^c - t_0/3, which shifts the energy,
///   turning:  B^a = -V Gamma^a_bc n^b n^c + t_a/2, which changes the direction.
/// None depends on energy or species.
///
/// t_b is the discrete four-divergence of basis vector b over the cell, less V Gamma^c_bc. With it
/// each direction bin has d_t mass + net flow through faces + net turning + 3 heating = 0 to
/// round-off, so that a constant f stays constant. That is the paper's condition on the trace
/// (eq. 95). The paper meets it by rewriting the derivatives (eqs. 120, 121), and corrects the
/// fluxes in momentum on uniform grids only (eq. 127). Here the polynomials are integrated exactly
/// over bins of any size.
struct CellCoefficients {
  Vector4 mass{};                                          ///< U^0 at the start of the step.
  Vector4 mass_rate{};                                     ///< Its derivative by c t.
  std::array<std::array<FaceCoefficients, 2>, 3> faces{};  ///< [axis][side]
  std::array<double, quadratic_terms> heating{};           ///< A, by quadratic_term().
  std::array<double, 3 * quadratic_terms> turning{};       ///< B, as [component][term].
  bool heats = false;                                      ///< Whether A is not zero.
  bool turns = false;                                      ///< Whether B is not zero.
  bool is_excised = false;        ///< It then has flows only towards cells that are not.
  std::vector<FacePart> parts{};  ///< Of its split faces.

  bool operator==(const CellCoefficients&) const = default;

  /// U^0 at `path` = c t after the start of the step.
  [[nodiscard]] Vector4 mass_after(double path) const {
    return {mass[0] + path * mass_rate[0], mass[1] + path * mass_rate[1],
            mass[2] + path * mass_rate[2], mass[3] + path * mass_rate[3]};
  }
};

/// The coefficients of each local cell.
using CoefficientTable = SharedRecords<CellCoefficients>;

/// The metric and velocity at both ends of one step, for local cells and ghosts.
struct FrameHistory {
  std::span<const Frame> start;
  std::span<const Frame> end;
  double duration;  ///< c dt; unused if start and end are equal.
  /// The frames that move the particles. If empty, they lie halfway between the others.
  std::span<const Frame> middle{};

  [[nodiscard]] Frame at_half_step(Index cell) const {
    return middle.empty() ? interpolate(start[cell], end[cell], 0.5) : middle[cell];
  }

  /// The frame on a face at the half step. Both cells of a face get the same result, bit for bit.
  [[nodiscard]] Frame at_face(const Mesh& mesh, const Face& face) const;
};

CellCoefficients cell_coefficients(const PhaseSpace& space, const FrameHistory& frames, Index cell,
                                   Rotation method, std::span<const FacePart> parts = {});

FaceCoefficients face_coefficients(const Mesh& mesh, const FrameHistory& frames, const Face& face);

/// Calls use(face, beyond, coefficients) for each cell that a local one touches. The coefficients'
/// width is the distance between the two.
template <class Use>
void for_each_link(const Mesh& mesh, const CellCoefficients& coefficients, Index cell,
                   const Use& use) {
  const auto across_levels = [](FaceCoefficients fine) {
    fine.width *= 1.5;
    return fine;
  };
  for (Index number = 0; number < 2 * mesh.dimension(); ++number) {
    const Face face{cell, number / 2, number % 2};
    const FaceCoefficients& own = coefficients.faces[face.axis][face.side];
    if (!own.is_split) {
      use(face, mesh.across(face)[0], mesh.beyond(face) == Beyond::same ? own : across_levels(own));
    }
  }
  for (const FacePart& part : coefficients.parts) {
    use(Face{cell, part.axis, part.side}, part.beyond, across_levels(part.face));
  }
}

/// What leaves through a face, if the particles go both ways along its normal as the moments say,
/// is at most (outflow_0 + outflow_i h^i) J. This adds to those rows.
void add_moment_outflow(const Vector4& flow, double outward, Index rows, double* outflow);

/// Calls use(coefficients) for a face, or for each of its parts.
template <class Use>
void for_each_part(const CellCoefficients& cell, Index axis, Index side, const Use& use) {
  if (!cell.faces[axis][side].is_split) {
    use(cell.faces[axis][side]);
    return;
  }
  for (const FacePart& part : cell.parts) {
    if (part.axis == axis && part.side == side) {
      use(part.face);
    }
  }
}

/// The sum over a cell's faces of what passes them along their axis, counted outwards.
template <class Passing>
double net_through_faces(const CellCoefficients& cell, Index dimension, const Passing& passing) {
  double sum = 0;
  for (Index axis = 0; axis < dimension; ++axis) {
    std::array<double, 2> sides{};
    for (const Index side : {lower_side, upper_side}) {
      for_each_part(cell, axis, side,
                    [&](const FaceCoefficients& face) { sides[side] += passing(face); });
    }
    sum += sides[upper_side] - sides[lower_side];
  }
  return sum;
}

/// For each direction, adds a flow if it leaves the cell on this side.
inline void add_leaving(const Vector4 flow, const DirectionGrid& grid, Index side,
                        double* outflow) {
  const Index directions = grid.size();
  const double* integrals = grid.linear_integrals();
  const double outward = side == lower_side ? -1 : 1;
  if (grid.holds_moments()) {
    add_moment_outflow(flow, outward, directions, outflow);
    return;
  }
#pragma omp simd
  for (Index bin = 0; bin < directions; ++bin) {
    const double leaving =
        outward *
        (flow[0] * integrals[bin] + flow[1] * integrals[directions + bin] +
         flow[2] * integrals[2 * directions + bin] + flow[3] * integrals[3 * directions + bin]);
    outflow[bin] += leaving > 0 ? leaving : 0;
  }
}

inline void add_outflow(const CellCoefficients& cell, const DirectionGrid& grid, Index axis,
                        Index side, double* outflow) {
  for_each_part(cell, axis, side,
                [&](const FaceCoefficients& face) { add_leaving(face.flow, grid, side, outflow); });
}

/// Sets, for each direction, the sum of the flows that leave the cell through its faces.
inline void spatial_outflow(const CellCoefficients& cell, const DirectionGrid& grid,
                            Index dimension, double* outflow) {
  std::fill_n(outflow, grid.size(), 0.0);
  for (Index axis = 0; axis < dimension; ++axis) {
    for (const Index side : {lower_side, upper_side}) {
      add_outflow(cell, grid, axis, side, outflow);
    }
  }
}

/// Stands for the drain time of a bin that nothing leaves; finite, so that it may multiply 0.
inline constexpr double never = 1e100;

/// Replaces each bin's outflow by the c t in which that would empty it. The mass falls for this
/// long, where it falls.
void turn_into_drain_times(const CellCoefficients& cell, const DirectionGrid& grid, double duration,
                           double* outflow);

/// A cell's proper width along the axis on which it is narrowest.
double least_width(const CellCoefficients& cell, Index dimension);

}  // namespace nuboltz
