#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/stationary/diffusion_correction.hpp>
#include <nuboltz/stationary/upwind_sweep.hpp>
#include <nuboltz/support/small_products.hpp>
#include <numeric>

// All equations are those of transport, summed over directions and divided by 4 pi.

namespace nuboltz {

using petsc::check;

DiffusionCorrection::DiffusionCorrection(const PhaseSpace& space, const Scheme& scheme,
                                         const Streaming& streaming, std::span<const Frame> frames,
                                         std::span<const CellRates> rates,
                                         std::span<const double> opacity)
    : space_(space),
      streaming_(streaming),
      frames_(frames),
      rates_(rates),
      groups_(space.momentum.groups()),
      energy_{energy_stencils(space.momentum, 1, scheme),
              energy_stencils(space.momentum, -1, scheme)},
      numbers_(space.mesh.own_cells() + space.mesh.ghosts().size()),
      opacity_(opacity.begin(), opacity.end()),
      mean_f_(opacity.size()) {
  const Mesh& mesh = space.mesh;
  for (Index direction = 0; direction < space.momentum.directions.size(); ++direction) {
    shares_.push_back(space.momentum.directions.solid_angle(direction) / (4 * constants::pi));
  }
  check(VecCreateMPI(mesh.comm(), static_cast<PetscInt>(opacity.size()), PETSC_DETERMINE,
                     scales_.target()));
  check(VecDuplicate(scales_, row_scales_.target()));
  check(VecDuplicate(scales_, source_.target()));
  check(VecDuplicate(scales_, correction_.target()));

  PetscInt first = 0;
  check(VecGetOwnershipRange(scales_, &first, nullptr));
  std::iota(numbers_.begin(), numbers_.end(),
            static_cast<double>(first) / static_cast<double>(groups_));
  mesh.fill_ghosts(numbers_.data(), numbers_.data() + mesh.own_cells(), sizeof(double));
  opacity_.resize(numbers_.size() * groups_);
  mesh.fill_ghosts(opacity_.data(), opacity_.data() + opacity.size(), groups_ * sizeof(double));
  create_solver();
}

void DiffusionCorrection::create_solver() {
  const Mesh& mesh = space_.mesh;
  const auto rows = static_cast<PetscInt>(mean_f_.size());
  const bool has_kernels =
      std::ranges::any_of(rates_, [](const CellRates& rates) { return !rates.kernels.empty(); });
  const auto neighbours = static_cast<PetscInt>(2 * mesh.dimension());
  const auto own = static_cast<PetscInt>(3 + (has_kernels ? 2 * space_.momentum.energy.size() : 0));
  check(MatCreateAIJ(mesh.comm(), rows, rows, PETSC_DETERMINE, PETSC_DETERMINE,
                     std::min(own + neighbours, rows), nullptr, neighbours, nullptr,
                     matrix_.target()));

  PC preconditioner = nullptr;
  check(KSPCreate(mesh.comm(), krylov_.target()));
  check(KSPSetOptionsPrefix(krylov_, "steady_diffusion_"));
  check(KSPSetOperators(krylov_, matrix_, matrix_));
  check(KSPGetPC(krylov_, &preconditioner));
  if (mesh.dimension() == 1) {
    check(KSPSetType(krylov_, KSPPREONLY));
    check(PCSetType(preconditioner, PCREDUNDANT));
  } else {
    check(KSPSetType(krylov_, KSPBCGS));
    check(PCSetType(preconditioner, PCBJACOBI));
    check(KSPSetTolerances(krylov_, 1e-3, 0, 1e10, 300));
  }
  check(KSPSetFromOptions(krylov_));
}

template <class Use>
void DiffusionCorrection::for_each_rate(Index cell, const Use& use) const {
  const double* f = &mean_f_[cell * groups_];
  for (Index group = 0; group < groups_; ++group) {
    use(group, group, rates_[cell].absorption[group]);
  }
  for (const Kernel& kernel : rates_[cell].kernels) {
    for (Index own = 0; own < kernel.bins; ++own) {
      const Index group = kernel.species * kernel.bins + own;
      double removal = 0;
      for (Index other = 0; other < kernel.bins; ++other) {
        const Index partner = kernel.partner * kernel.bins + other;
        const double gain = kernel.gain[kernel.entry(0, other, own)];
        const double loss = kernel.loss[kernel.entry(0, other, own)];
        const double gaining =
            kernel.kind == Kernel::Kind::scattering ? f[partner] : 1 - f[partner];
        removal += gaining * gain + (1 - gaining) * loss;
        use(group, partner, -kernel.sign() * ((1 - f[group]) * gain + f[group] * loss));
      }
      use(group, group, removal);
    }
  }
}

void DiffusionCorrection::add_entry(Index cell, Index group, Index other_cell, Index other_group,
                                    double value) {
  const auto place = [&](Index number, Index within) {
    return static_cast<PetscInt>(static_cast<Index>(numbers_[number]) * groups_ + within);
  };
  check(
      MatSetValue(matrix_, place(cell, group), place(other_cell, other_group), value, ADD_VALUES));
}

void DiffusionCorrection::add_face(const Face& face) {
  constexpr double least_depth = 1e-3;
  constexpr double free_depth =
      4.0 / 3;  // At this optical depth a face passes a quarter of f, as upwinding does.
  const Mesh& mesh = space_.mesh;
  const FaceCoefficients& coefficients =
      streaming_.coefficients(face.cell).faces[face.axis][face.side];
  const double area = std::hypot(coefficients.flow[1], coefficients.flow[2], coefficients.flow[3]);
  const double drift = face.outward() * coefficients.flow[0];
  const Index beyond = mesh.neighbour(face.cell, face.axis, face.side);
  const bool is_open =
      beyond >= mesh.own_cells() && mesh.ghosts()[beyond - mesh.own_cells()].open_wall;
  for (Index group = 0; group < groups_; ++group) {
    const double own = coefficients.width * opacity_[face.cell * groups_ + group];
    const double other = coefficients.width * opacity_[beyond * groups_ + group];
    const double depth = is_open ? own / 2 + free_depth / 2
                                 : std::max({std::sqrt(own * other),
                                             std::min((own + other) / 2, free_depth), least_depth});
    const double conductance = area / (3 * depth);
    add_entry(face.cell, group, face.cell, group, conductance + std::max(drift, 0.0));
    if (!is_open) {
      add_entry(face.cell, group, beyond, group, std::min(drift, 0.0) - conductance);
    }
  }
}

// Opposite directions shift in energy in opposite ways, which spreads the mean spectrum
// numerically. Opacity does not damp that spreading here.
void DiffusionCorrection::add_heating(Index cell) {
  // The dissipation of limited slopes, over that of upwinding.
  constexpr double dissipation = 0.25;
  constexpr double largest_ratio = 30;
  const DirectionGrid& grid = space_.momentum.directions;
  std::vector<double> heating(grid.size());
  expand(streaming_.coefficients(cell).heating, grid.quadratic_integrals(), grid.size(),
         heating.data());
  const double net = std::reduce(heating.begin(), heating.end()) / (4 * constants::pi);
  const double gross =
      sum_of(grid.size(), [&](Index direction) { return std::abs(heating[direction]); }) /
      (4 * constants::pi);
  std::vector<double> ratios(groups_);
  for (const EnergyStencils& stencils : energy_) {
    const double speed = std::max(static_cast<double>(stencils.sense) * net, 0.0) +
                         dissipation * (gross - std::abs(net)) / 2;
    set_face_ratios(stencils, &mean_f_[cell * groups_], largest_ratio, ratios.data());
    for (Index group = 0; group < groups_ && gross > 0; ++group) {
      add_entry(cell, group, cell, group, speed * net_leaving(stencils, group, ratios[group]));
      if (const Index behind = group - stencils.sense; stencils.has_behind[group] > 0) {
        add_entry(cell, group, cell, behind, -speed * stencils.entering[group] * ratios[behind]);
      }
    }
  }
}

void DiffusionCorrection::add_collisions(Index cell) {
  const double volume = four_volume(streaming_.coefficients(cell), frames_[cell]);
  for_each_rate(cell, [&](Index group, Index other, double rate) {
    add_entry(cell, group, cell, other, volume * rate);
  });
}

void DiffusionCorrection::linearise(const double* f, std::span<const double> weights) {
  const Mesh& mesh = space_.mesh;
  std::ranges::fill(mean_f_, 0);
  check(MatZeroEntries(matrix_));
  for (Index cell = 0; cell < mesh.own_cells(); ++cell) {
    add_product(f + cell * space_.bins_per_cell(), groups_, std::ssize(shares_), shares_.data(),
                &mean_f_[cell * groups_]);
    for (Index face = 0; face < 2 * mesh.dimension(); ++face) {
      add_face({cell, face / 2, face % 2});
    }
    add_heating(cell);
    add_collisions(cell);
  }
  check(MatAssemblyBegin(matrix_, MAT_FINAL_ASSEMBLY));
  check(MatAssemblyEnd(matrix_, MAT_FINAL_ASSEMBLY));

  // The unknowns are the weighted corrections, and the diagonal is 1.
  std::ranges::transform(weights, petsc::WriteEntries(scales_).data(),
                         [](double weight) { return 1 / weight; });
  check(MatDiagonalScale(matrix_, nullptr, scales_));
  check(MatGetDiagonal(matrix_, row_scales_));
  check(VecReciprocal(row_scales_));
  check(MatDiagonalScale(matrix_, row_scales_, nullptr));
}

void DiffusionCorrection::add_to(double* change) {
  const BinShape shape = space_.momentum.shape();
  {
    const petsc::WriteEntries sources(source_);
    std::vector<double> mean(groups_);
    for (Index cell = 0; cell < space_.mesh.own_cells(); ++cell) {
      std::ranges::fill(mean, 0);
      add_product(change + cell * shape.size(), groups_, shape.directions, shares_.data(),
                  mean.data());
      const double volume = four_volume(streaming_.coefficients(cell), frames_[cell]);
      double* source = sources.data() + cell * groups_;
      for (Index group = 0; group < groups_; ++group) {
        source[group] = volume * opacity_[cell * groups_ + group] * mean[group];
      }
      for_each_rate(cell, [&](Index group, Index other, double rate) {
        source[group] -= volume * rate * mean[other];
      });
    }
  }
  check(VecPointwiseMult(source_, source_, row_scales_));
  check(KSPSolve(krylov_, source_, correction_));
  check(VecPointwiseMult(correction_, correction_, scales_));

  const petsc::ReadEntries corrections(correction_);
  for (Index row = 0; row < space_.mesh.own_cells() * shape.directions; ++row) {
    add_scaled(1, corrections.data() + row / shape.directions * groups_, groups_,
               change + row * groups_);
  }
}

}  // namespace nuboltz
