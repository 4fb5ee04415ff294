#include <nuboltz/momentum/closed_moments.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/stationary/diffusion_matrix.hpp>
#include <nuboltz/stationary/moment_sweep.hpp>
#include <nuboltz/stationary/upwind_sweep.hpp>
#include <nuboltz/transport/moment_face_kernel.hpp>
#include <nuboltz/transport/steep_opacity.hpp>
#include <numeric>

namespace nuboltz {
namespace {

/// A matrix over J and H, as [row][column].
template <Index Axes>
using MomentBlock = LaneTensor<double, Axes + 1>;

/// block += diagonal I + factor other
template <Index Axes>
void add_to_block(double diagonal, double factor, const MomentBlock<Axes>& other,
                  MomentBlock<Axes>& block) {
  for_each_axis<Axes + 1>([&](Index row) {
    for_each_axis<Axes + 1>(
        [&](Index column) { block[row][column] += factor * other[row][column]; });
    block[row][row] += diagonal;
  });
}

/// One group's closure at its moments and just beside them, for derivatives by J and H.
template <Index Axes>
class ClosureSlopes {
 public:
  using Closed = ClosedMoments<double, Axes>;

  ClosureSlopes(const CellClosure& closure, const double* primitive, Index group, Index groups)
      : ClosureSlopes(closure, {group}, groups, within_bounds(closure, primitive, {group}, groups),
                      std::make_integer_sequence<Index, Axes + 1>()) {}

  [[nodiscard]] const Closed& closed() const { return closed_; }

  /// Those of J times a vector that depends on the closed moments, in the rows of H.
  template <class Function>
  [[nodiscard]] MomentBlock<Axes> of(const Function& over_mean) const {
    MomentBlock<Axes> block{};
    const LaneVector<double, Axes> own = over_mean(closed_);
    for_each_axis<Axes + 1>([&](Index column) {
      const LaneVector<double, Axes> beside = over_mean(beside_[column]);
      for_each_axis<Axes>([&](Index row) {
        block[row + 1][column] = (beside[row] - own[row]) / nudge + (column == 0 ? own[row] : 0);
      });
    });
    return block;
  }

  /// Those of M^ai heading_i.
  [[nodiscard]] MomentBlock<Axes> passing(const Vector3& heading) const {
    MomentBlock<Axes> block = of([&](const Closed& at) { return at.times_eddington(heading); });
    std::copy_n(heading.begin(), Axes, block[0].begin() + 1);
    return block;
  }

 private:
  static constexpr double nudge = 1e-7;

  static Closed within_bounds(const CellClosure& closure, const double* primitive,
                              Strip<double> strip, Index groups) {
    Closed closed = Closed::of({closure.kind}, strip, primitive, groups);
    for (double& ratio : closed.ratio) {
      ratio *= 1 - 1e-4;
    }
    return closed;
  }

  /// Nudges J or one H^i; no column nudges nothing.
  static Closed nudged(const CellClosure& closure, Strip<double> strip, Index groups,
                       const Closed& at, Index column) {
    const double growth = column == 0 ? 1 + nudge : 1;
    LaneVector<double, Axes> ratio;
    for_each_axis<Axes>([&](Index axis) {
      ratio[axis] = at.ratio[axis] / growth + (column == axis + 1 ? nudge : 0);
    });
    Closed closed(closure.kind, growth * at.mean, ratio);
    closed.ratio = ratio;
    if (closure.given != nullptr) {
      closed.take_given(strip, closure.given, closure.given, groups);
    }
    return closed;
  }

  template <Index... Columns>
  ClosureSlopes(const CellClosure& closure, Strip<double> strip, Index groups, const Closed& at,
                std::integer_sequence<Index, Columns...> /*all*/)
      : closed_(nudged(closure, strip, groups, at, -1)),
        beside_{nudged(closure, strip, groups, at, Columns)...} {}

  Closed closed_;
  std::array<Closed, Axes + 1> beside_;
};

/// Adds the derivatives of what leaves through an open wall; see MomentFaceKernel::set_wall_flux().
template <Index Axes>
void add_wall_slopes(const MomentFlow& flow, double outward, const ClosureSlopes<Axes>& own,
                     MomentBlock<Axes>& block) {
  const ClosedMoments<double, Axes>& closed = own.closed();
  const LaneVector<double, Axes> pressure = closed.times_eddington(flow.heading);
  const auto [share, inwards] =
      flow.into_vacuum(outward, inner(closed.ratio, flow.heading), inner(pressure, flow.heading));
  add_to_block<Axes>(share * (outward * flow.drift - inwards), share * outward * flow.light,
                     own.passing(flow.heading), block);
}

}  // namespace

MomentSweep::MomentSweep(const Equation& equation, const Scheme& scheme,
                         std::span<const Index> fixed)
    : equation_(equation),
      space_(equation.space()),
      shape_(space_.momentum.shape()),
      fixed_(fixed),
      halo_(space_),
      energy_(both_energy_stencils(space_.momentum, scheme)),
      numbers_(cell_numbers(space_.mesh)),
      opacity_(numbers_.size() * shape_.groups),
      primitive_(space_.own_size()),
      to_conserved_(space_.own_size() * shape_.directions) {
  create_solver();
}

void MomentSweep::create_solver() {
  using petsc::check;
  const Mesh& mesh = space_.mesh;
  const auto rows = static_cast<PetscInt>(space_.own_size());
  const auto blocks = static_cast<PetscInt>(mesh.own_cells() * shape_.groups);
  std::vector<PetscInt> own(blocks);
  std::vector<PetscInt> remote(blocks);
  for (PetscInt block = 0; block < blocks; ++block) {
    remote[block] = static_cast<PetscInt>(mesh.cells_around(block / shape_.groups));
    own[block] = std::min(remote[block] + 3, blocks);
  }
  check(MatCreateBAIJ(mesh.comm(), static_cast<PetscInt>(shape_.directions), rows, rows,
                      PETSC_DETERMINE, PETSC_DETERMINE, 0, own.data(), 0, remote.data(),
                      matrix_.target()));
  // A cell that is no longer excised has new ties.
  check(MatSetOption(matrix_, MAT_NEW_NONZERO_ALLOCATION_ERR, PETSC_FALSE));
  check(MatCreateVecs(matrix_, solution_.target(), source_.target()));
  check(VecDuplicate(solution_, scales_.target()));
  check(KSPCreate(mesh.comm(), krylov_.target()));
  check(KSPSetOptionsPrefix(krylov_, "steady_moments_"));
  check(KSPSetOperators(krylov_, matrix_, matrix_));
  // On one line of cells the default, ILU, is exact but for the ties in energy.
  const bool is_line = mesh.dimension() == 1 && size_of(mesh.comm()) == 1;
  check(KSPSetType(krylov_, is_line ? KSPPREONLY : KSPBCGS));
  check(KSPSetTolerances(krylov_, 1e-2, 0, 1e10, 50));
  check(KSPSetFromOptions(krylov_));
}

void MomentSweep::add(Index cell, Index group, Index other_cell, Index other_group,
                      const double* block) {
  const auto place = [&](Index of_cell, Index of_group) {
    return static_cast<PetscInt>(static_cast<Index>(numbers_[of_cell]) * shape_.groups + of_group);
  };
  const PetscInt row = place(cell, group);
  const PetscInt column = place(other_cell, other_group);
  if (row == column || !is_fixed(cell, group)) {
    petsc::check(MatSetValuesBlocked(matrix_, 1, &row, 1, &column, block, ADD_VALUES));
  }
}

template <Index Axes>
void MomentSweep::add_cell(Index cell, const double* rate, double per_path) {
  const Mesh& mesh = space_.mesh;
  const Streaming& streaming = equation_.streaming();
  const CellCoefficients& coefficients = streaming.coefficients(cell);
  const Index groups = shape_.groups;
  const auto slopes_of = [&](Index of_cell, Index group) {
    return ClosureSlopes<Axes>(space_.closure.of(of_cell),
                               halo_.radiation(primitive_.data(), of_cell), group, groups);
  };
  const double whole_sphere = 4 * constants::pi;
  const double volume =
      whole_sphere * four_volume(streaming, cell, equation_.background().frames[cell]);
  const TurningSource<Axes> turning(coefficients.turning.data(), whole_sphere);
  struct Link {
    Face face;
    Index beyond;
    FaceCoefficients own;
    MomentFlow flow;
  };
  std::vector<Link> links;
  double crossing = 0;
  for_each_link(mesh, coefficients, cell,
                [&](const Face& face, Index beyond, const FaceCoefficients& own) {
                  links.push_back({face, beyond, own, MomentFlow(own.flow)});
                  crossing += links.back().flow.fastest / 2;
                });
  constexpr double caution = 0.2;  // A change is at most about J over this.
  const double mass = whole_sphere * streaming.final_mass(cell)[0];
  for (Index group = 0; group < groups; ++group) {
    const ClosureSlopes<Axes> own = slopes_of(cell, group);
    const double opacity = opacity_[cell * groups + group];
    MomentBlock<Axes> to_conserved{};
    add_to_block<Axes>(1, 1, own.passing(streaming.moment_frame(cell).tilt), to_conserved);
    std::memcpy(&to_conserved_[(cell * groups + group) * (Axes + 1) * (Axes + 1)], &to_conserved,
                sizeof(to_conserved));
    MomentBlock<Axes> diagonal{};
    const auto rates = rows_of<Axes + 1>(Strip<double>{group}, rate, groups);
    const double unrest = caution * mass * std::sqrt(inner(rates, rates));
    const double damping =
        unrest < crossing * own.closed().mean ? unrest / own.closed().mean : crossing;
    // A DiffusionCorrection counts on the sweep's loss being kappa du^0, the more so the larger
    // that is.
    const double thin = std::pow(crossing / (crossing + volume * opacity), 2);
    add_to_block<Axes>(volume * opacity, per_path * mass + thin * damping, to_conserved, diagonal);
    for_each_axis<Axes>(
        [&](Index axis) { diagonal[0][axis + 1] += volume * opacity * to_conserved[0][axis + 1]; });
    add_to_block<Axes>(0, -1, own.of([&](const auto& closed) { return turning.of(closed); }),
                       diagonal);
    for (const Link& link : links) {
      const Face& face = link.face;
      const Index beyond = link.beyond;
      const MomentFlow& flow = link.flow;
      const Ghost* ghost =
          beyond >= mesh.own_cells() ? &mesh.ghosts()[beyond - mesh.own_cells()] : nullptr;
      if (link.own.is_excised[face.side] || (ghost != nullptr && ghost->open_wall)) {
        add_wall_slopes(flow, face.outward(), own, diagonal);
        continue;
      }
      const double kept = flow.dissipation(
          link.own.width *
          face_opacity(std::sqrt(opacity), std::sqrt(opacity_[beyond * groups + group])));
      const auto add_side = [&](double sense, const ClosureSlopes<Axes>& side,
                                MomentBlock<Axes>& block) {
        add_to_block<Axes>((face.outward() * flow.drift + sense * kept * flow.fastest) / 2,
                           (face.outward() * flow.light + sense * kept * flow.skew) / 2,
                           side.passing(flow.heading), block);
      };
      MomentBlock<Axes> tie{};
      add_side(1, own, diagonal);
      add_side(-1, slopes_of(beyond, group), tie);
      for (Index entry = 0; ghost != nullptr && entry < Axes * (Axes + 1); ++entry) {
        tie[entry / Axes][entry % Axes + 1] *= ghost->flips[entry % Axes] ? -1 : 1;
      }
      add(cell, group, beyond, group, tie[0].data());
    }
    add(cell, group, cell, group, diagonal[0].data());
  }
}

// Its rows are kept regular.
void MomentSweep::add_excised_cell(Index cell) {
  const Index rows = shape_.directions;
  std::vector<double> block(rows * rows);
  for (Index row = 0; row < rows; ++row) {
    block[row * (rows + 1)] = equation_.streaming().final_mass(cell)[0];
  }
  for (Index group = 0; group < shape_.groups; ++group) {
    add(cell, group, cell, group, block.data());
  }
}

// Each row shifts in energy like J, with the dissipation of MomentHeatingKernel.
void MomentSweep::add_heating(Index cell) {
  const CellCoefficients& coefficients = equation_.streaming().coefficients(cell);
  const Quadratic<3> heating(coefficients.heating.data(), 4 * constants::pi);
  const double spread = heating.spread();
  const Index rows = shape_.directions;
  std::vector<double> block(rows * rows);
  for (const EnergyStencils& stencils : energy_) {
    const double net = static_cast<double>(stencils.sense) * heating.isotropic();
    const auto add_tie = [&](Index group, Index other, double value) {
      const double crossing =
          spread * stencils.crossing[other] / (8 * constants::pi * coefficients.mass[0]) + 1e-300;
      const double kept = crossing / (crossing + opacity_[cell * shape_.groups + other]);
      for (Index row = 0; row < rows; ++row) {
        block[row * (rows + 1)] =
            value * (std::max(net + kept * spread, 0.0) + std::max(net, 0.0)) / 2;
      }
      add(cell, group, cell, other, block.data());
    };
    for_each_energy_tie(stencils, space_.momentum.energy.size(), &primitive_[cell * shape_.size()],
                        1, add_tie);
  }
}

void MomentSweep::linearise(const double* conserved, const double* rate,
                            std::span<const double> weights, double per_path) {
  using petsc::check;
  const Index cells = space_.mesh.own_cells();
  for (Index cell = 0; cell < cells; ++cell) {
    recover_moments(equation_.streaming().moment_frame(cell), conserved + cell * shape_.size(),
                    &primitive_[cell * shape_.size()]);
  }
  halo_.fill_radiation(primitive_.data());
  std::ranges::copy(equation_.opacity(), opacity_.begin());
  halo_.fill_per_group(opacity_);
  check(MatZeroEntries(matrix_));
  for (Index cell = 0; cell < cells; ++cell) {
    if (equation_.streaming().coefficients(cell).is_excised) {
      add_excised_cell(cell);
      continue;
    }
    with_axes(shape_.directions - 1,
              [&]<Index Axes>() { add_cell<Axes>(cell, rate + cell * shape_.size(), per_path); });
    add_heating(cell);
  }
  check(MatAssemblyBegin(matrix_, MAT_FINAL_ASSEMBLY));
  check(MatAssemblyEnd(matrix_, MAT_FINAL_ASSEMBLY));
  {
    const petsc::WriteEntries scales(scales_);
    for (Index entry = 0; entry < space_.own_size(); ++entry) {
      scales.data()[entry] = 1 / weights[entry / shape_.directions];
    }
  }
  check(MatDiagonalScale(matrix_, nullptr, scales_));
}

// The matrix has a cell's unknowns as [group][row].
void MomentSweep::solve(const double* rate, double* change) {
  const BinShape shape = shape_;
  const Index rows = shape.directions;
  {
    const petsc::WriteEntries source(source_);
    for (Index cell = 0; cell < space_.mesh.own_cells(); ++cell) {
      for_each_bin(shape,
                   [=, mass = 4 * constants::pi * equation_.streaming().final_mass(cell)[0],
                    own = source.data() + cell * shape.size()](Index row, Index group, Index bin) {
                     own[group * rows + row] = mass * rate[cell * shape.size() + bin];
                   });
    }
  }
  petsc::check(KSPSolve(krylov_, source_, solution_));
  petsc::check(VecPointwiseMult(solution_, solution_, scales_));
  const petsc::ReadEntries solution(solution_);
  const double* block = to_conserved_.data();
  for (Index entry = 0; entry < space_.mesh.own_cells() * shape.groups; ++entry) {
    double* own = change + entry / shape.groups * shape.size() + entry % shape.groups;
    for (Index row = 0; row < rows; ++row, block += rows) {
      own[row * shape.groups] =
          std::inner_product(block, block + rows, solution.data() + entry * rows, 0.0);
    }
  }
}

}  // namespace nuboltz
