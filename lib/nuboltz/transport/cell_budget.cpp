#include <nuboltz/support/constants.hpp>
#include <nuboltz/support/simd.hpp>
#include <nuboltz/support/small_products.hpp>
#include <nuboltz/transport/cell_budget.hpp>

namespace nuboltz {
namespace {

using Forces = std::array<std::array<double, quadratic_terms>, 4>;

/// Adds factor (g_to - g_from)_mu,nu L^mu_b L^nu_c.
void add_metric_change(const Frame& from, const Frame& to, double factor, const Matrix4& vectors,
                       std::array<double, quadratic_terms>& terms) {
  const Matrix4 before = metric_of(from);
  const Matrix4 after = metric_of(to);
  for (Index entry = 0; entry < 16; ++entry) {
    const Index mu = entry / 4;
    const Index nu = entry % 4;
    const double change = factor * (after[mu][nu] - before[mu][nu]);
    for (Index term = 0; term < 16 && change != 0; ++term) {
      terms[quadratic_term(term / 4, term % 4)] +=
          change * vectors[mu][term / 4] * vectors[nu][term % 4];
    }
  }
}

/// With the velocity u and the momentum q along the axes, the turning of curvilinear axes adds
/// curvature_ij u_j q_j to dq_i/dlambda, and takes curvature_ij u_i q_j from dq_j/dlambda.
void add_turning_of_axes(const CellGeometry& flat, const Tetrad& tetrad, Forces& forces) {
  const Matrix4 momenta = tetrad.momenta();
  for (Index i = 1; i < 4; ++i) {
    for (Index j = i + 1; j < 4; ++j) {
      const double bend = flat.volume * tetrad.density * flat.curvature[i - 1][j - 1];
      for (Index term = 0; term < 16 && bend != 0; ++term) {
        const Index b = term / 4;
        const Index c = term % 4;
        forces[i][quadratic_term(b, c)] += bend * tetrad.vectors[j][b] * momenta[j][c];
        forces[j][quadratic_term(b, c)] -= bend * tetrad.vectors[i][b] * momenta[j][c];
      }
    }
  }
}

Forces forces_in(const Mesh& mesh, const FrameHistory& frames, Index cell) {
  const CellGeometry flat = mesh.flat(cell);
  const Tetrad tetrad(frames.at_half_step(cell));
  const double half_volume = flat.volume * tetrad.density / 2;
  Forces forces{};
  if (frames.start[cell] != frames.end[cell]) {
    add_metric_change(frames.start[cell], frames.end[cell], -half_volume / frames.duration,
                      tetrad.vectors, forces[0]);
  }
  for (Index axis = 0; axis < mesh.dimension(); ++axis) {
    const double width = mesh.extent(cell, axis).width();
    add_metric_change(frames.at_face(mesh, {cell, axis, lower_side}),
                      frames.at_face(mesh, {cell, axis, upper_side}),
                      half_volume / (width * flat.scale[axis]), tetrad.vectors, forces[axis + 1]);
  }
  add_turning_of_axes(flat, tetrad, forces);
  return forces;
}

/// The integral over directions of (left_b n^b)(right_c n^c).
double overlap(const DirectionGrid& grid, const Vector4& left, const Vector4& right) {
  if (grid.holds_moments()) {
    return grid.solid_angle(0) *
           (left[0] * right[0] +
            (left[1] * right[1] + left[2] * right[2] + left[3] * right[3]) / 3);
  }
  double sum = 0;
  for (Index direction = 0; direction < grid.size(); ++direction) {
    sum += grid.solid_angle(direction) * contract(left, grid.direction(direction)) *
           contract(right, grid.direction(direction));
  }
  return sum;
}

double constant_mismatch(const PhaseSpace& space, const CellCoefficients& cell,
                         const BudgetCoefficients& budget) {
  const DirectionGrid& grid = space.momentum.directions;
  const Vector4& energy = budget.momenta[0];
  double mismatch =
      -overlap(grid, energy, cell.mass_rate) - overlap(grid, budget.energy_rate, cell.mass);
  mismatch -= net_through_faces(cell, space.mesh.dimension(), [&](const FaceCoefficients& face) {
    return overlap(grid, face.killing_energy, face.flow);
  });
  for (Index direction = 0; direction < grid.size(); ++direction) {
    const double to_ends = 4 * contract(energy, grid.direction(direction));
    for (Index term = 0; term < quadratic_terms; ++term) {
      mismatch += (budget.forces[0][term] - to_ends * cell.heating[term]) *
                  grid.quadratic_integrals()[term * grid.size() + direction];
    }
  }
  for (Index b = 1; b < 4 && grid.holds_moments(); ++b) {  // Their bins have no direction.
    mismatch -= 4 * energy[b] * cell.heating[quadratic_term(0, b)] * grid.solid_angle(0) / 3;
  }
  return mismatch;
}

NUBOLTZ_VECTORISED void expand_terms(const std::array<double, quadratic_terms>& terms,
                                     const DirectionGrid& grid, double* values) {
  expand(terms, grid.quadratic_integrals(), grid.size(), values);
}

/// The sums over directions of flow f n^b, then that of f over solid angle.
NUBOLTZ_VECTORISED std::array<double, 5> end_sums(const DirectionGrid& grid, const double* flow,
                                                  const double* f) {
  const Index directions = grid.size();
  const double* components = grid.components();
  const double* solid_angle = grid.linear_integrals();
  std::array<double, 5> sums{};
  for (Index b = 0; b < 4; ++b) {
    if (b == 0 || grid.resolves(b - 1)) {
      sums[b] = sum_of(directions, [=](Index direction) {
        return flow[direction] * f[direction] * components[b * directions + direction];
      });
    }
  }
  sums[4] = dot(solid_angle, f, directions);
  return sums;
}

}  // namespace

BudgetCoefficients budget_coefficients(const PhaseSpace& space, const FrameHistory& frames,
                                       Index cell, const CellCoefficients& coefficients) {
  BudgetCoefficients result{Tetrad(frames.end[cell]).momenta()};
  if (coefficients.is_excised) {
    return result;
  }
  const Vector4& energy = result.momenta[0];
  const bool changes = frames.start[cell] != frames.end[cell];
  if (changes) {
    const Vector4 initial = Tetrad(frames.start[cell]).killing_energy();
    for (Index b = 0; b < 4; ++b) {
      result.energy_rate[b] = (energy[b] - initial[b]) / frames.duration;
    }
  }
  result.forces = forces_in(space.mesh, frames, cell);
  result.has_forces = result.forces != Forces{};
  result.shifts_energy =
      changes || coefficients.heats || (coefficients.turns && energy != Vector4{energy[0]});
  for (Index axis = 0; axis < space.mesh.dimension(); ++axis) {
    for (const FaceCoefficients& face : coefficients.faces[axis]) {
      result.shifts_energy = result.shifts_energy || face.killing_energy != energy;
    }
  }
  for (const FacePart& part : coefficients.parts) {
    result.shifts_energy = result.shifts_energy || part.face.killing_energy != energy;
  }
  if (result.shifts_energy) {
    result.constant_mismatch = constant_mismatch(space, coefficients, result);
  }
  return result;
}

BudgetTally::BudgetTally(const MomentumGrid& momentum, bool balances_constant)
    : momentum_(momentum),
      balances_constant_(balances_constant),
      tally_(momentum),
      weights_(momentum.directions.size()) {}

void BudgetTally::add_energy_grid(const CellCoefficients& cell, const BudgetCoefficients& budget,
                                  const double* end_values, CellBudget& result) {
  const DirectionGrid& grid = momentum_.directions;
  expand_terms(cell.heating, grid, weights_.data());
  const double mismatch = balances_constant_ ? budget.constant_mismatch : 0;
  for (const Index side : {lower_side, upper_side}) {
    const double edge = momentum_.energy.faces()[side * momentum_.energy.size()];
    const double area = (side == lower_side ? -1 : 1) * edge * edge * edge;
    for (Index species = 0; species < momentum_.species && area != 0; ++species) {
      const auto [number, first, second, third, filled] = end_sums(
          grid, weights_.data(), end_values + (side * momentum_.species + species) * grid.size());
      Amount& leaving = result.out_of_energy_grid[side][species];
      leaving[number_entry] = area * number;
      for (Index component = 0; component < 4; ++component) {
        const Vector4& row = budget.momenta[component];
        leaving[energy_entry + component] =
            area * edge * (row[0] * number + row[1] * first + row[2] * second + row[3] * third);
      }
      leaving[energy_entry] += area * edge / 4 * mismatch * filled / (4 * constants::pi);
    }
  }
}

CellBudget BudgetTally::operator()(const CellCoefficients& cell, const BudgetCoefficients& budget,
                                   const double* f, const double* end_values) {
  CellBudget result;
  if (budget.shifts_energy) {
    add_energy_grid(cell, budget, end_values, result);
  }
  for (Index component = 0; component < 4; ++component) {
    const auto& terms = budget.forces[component];
    if (terms == Forces::value_type{} ||
        (component > 0 && !momentum_.directions.resolves(component - 1))) {
      continue;
    }
    expand_terms(terms, momentum_.directions, weights_.data());
    const PerSpecies gain = tally_.energy(weights_.data(), f);
    for (Index species = 0; species < momentum_.species; ++species) {
      result.from_metric[species][energy_entry + component] = gain[species];
    }
  }
  return result;
}

}  // namespace nuboltz
