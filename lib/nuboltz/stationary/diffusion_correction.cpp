#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/petsc/options.hpp>
#include <nuboltz/stationary/diffusion_correction.hpp>
#include <nuboltz/stationary/upwind_sweep.hpp>
#include <nuboltz/support/small_products.hpp>
#include <numeric>

// All equations are those of transport, summed over directions and divided by 4 pi.

namespace nuboltz {

using petsc::check;

DiffusionCorrection::DiffusionCorrection(const Equation& equation, const Scheme& scheme,
                                         const ImplicitMatter* matter)
    : space_(equation.space()),
      streaming_(equation.streaming()),
      frames_(equation.background().frames),
      rates_(equation.rates()),
      own_opacity_(equation.opacity()),
      matter_(matter),
      groups_(space_.momentum.groups()),
      rows_(groups_ + (matter != nullptr ? 2 : 0)),
      energy_(both_energy_stencils(space_.momentum, scheme)),
      numbers_(space_.mesh.own_cells() + space_.mesh.ghosts().size()),
      opacity_(numbers_.size() * groups_),
      mean_f_(own_opacity_.size()) {
  const Mesh& mesh = space_.mesh;
  for (Index direction = 0; direction < space_.momentum.directions.size(); ++direction) {
    shares_.push_back(space_.momentum.directions.solid_angle(direction) / (4 * constants::pi));
  }
  check(VecCreateMPI(mesh.comm(), static_cast<PetscInt>(mesh.own_cells() * rows_), PETSC_DETERMINE,
                     scales_.target()));
  check(VecDuplicate(scales_, row_scales_.target()));
  check(VecDuplicate(scales_, source_.target()));
  check(VecDuplicate(scales_, correction_.target()));

  PetscInt first = 0;
  check(VecGetOwnershipRange(scales_, &first, nullptr));
  std::iota(numbers_.begin(), numbers_.end(),
            static_cast<double>(first) / static_cast<double>(rows_));
  mesh.fill_ghosts(numbers_.data(), numbers_.data() + mesh.own_cells(), sizeof(double));
  create_solver();
}

void DiffusionCorrection::create_solver() {
  const Mesh& mesh = space_.mesh;
  const auto rows = static_cast<PetscInt>(mesh.own_cells() * rows_);
  const bool has_kernels =
      std::ranges::any_of(rates_, [](const CellRates& rates) { return !rates.kernels.empty(); });
  const auto neighbours = static_cast<PetscInt>(2 * mesh.dimension());
  const Index of_group =
      3 + (has_kernels ? 2 * space_.momentum.energy.size() : 0) + rows_ - groups_;
  std::vector<PetscInt> entries(rows);
  for (Index row = 0; row < rows; ++row) {
    entries[row] = std::min(
        static_cast<PetscInt>(row % rows_ < groups_ ? of_group + neighbours : rows_), rows);
  }
  check(MatCreateAIJ(mesh.comm(), rows, rows, PETSC_DETERMINE, PETSC_DETERMINE, 0, entries.data(),
                     neighbours, nullptr, matrix_.target()));

  PC preconditioner = nullptr;
  check(KSPCreate(mesh.comm(), krylov_.target()));
  check(KSPSetOptionsPrefix(krylov_, "steady_diffusion_"));
  check(KSPSetOperators(krylov_, matrix_, matrix_));
  check(KSPGetPC(krylov_, &preconditioner));
  if (mesh.dimension() == 1 &&
      reduced(mesh.comm(), has_kernels || matter_ != nullptr ? 1 : 0, MPI_MAX) > 0 &&
      mesh.geometry().boundary(0, lower_side) != Boundary::periodic &&
      options_starting_with({"-steady_diffusion_redundant_"}).empty()) {
    check(KSPSetType(krylov_, KSPPREONLY));
    line_solver_.emplace(preconditioner, rows_);
  } else if (mesh.dimension() == 1) {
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
    return static_cast<PetscInt>(static_cast<Index>(numbers_[number]) * rows_ + within);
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
    // A face passes the mean of its two cells' fluxes, so the thinner cell sets the conductance.
    const double depth = is_open ? own / 2 + free_depth / 2
                                 : std::max({2 * own * other / (own + other + 1e-300),
                                             std::min((own + other) / 2, free_depth), least_depth});
    const double conductance = area / (3 * depth);
    add_entry(face.cell, group, face.cell, group, conductance + std::max(drift, 0.0));
    if (!is_open) {
      add_entry(face.cell, group, beyond, group, std::min(drift, 0.0) - conductance);
    }
  }
}

// Opposite directions shift in energy in opposite ways, which spreads the mean spectrum
// numerically. That a TrappedSpectrum spreads less makes no difference to the convergence.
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
      const double entering =
          entering_share(stencils, group, &mean_f_[cell * groups_], ratios[group]);
      add_entry(cell, group, cell, group,
                speed * (stencils.leaving[group] * ratios[group] - entering));
      if (const Index behind = group - stencils.sense; stencils.has_behind[group] > 0) {
        add_entry(cell, group, cell, behind, -speed * stencils.entering[group] * ratios[behind]);
      }
    }
  }
}

// Entries go to PETSc a run at a time, which is many times faster.
void DiffusionCorrection::add_collisions(Index cell) {
  const double volume = four_volume(streaming_.coefficients(cell), frames_[cell]);
  const auto first = static_cast<PetscInt>(static_cast<Index>(numbers_[cell]) * rows_);
  std::vector<PetscInt> columns;
  std::vector<double> values;
  PetscInt row = first;
  const auto flush = [&] {
    check(MatSetValues(matrix_, 1, &row, static_cast<PetscInt>(columns.size()), columns.data(),
                       values.data(), ADD_VALUES));
    columns.clear();
    values.clear();
  };
  for_each_rate(cell, [&](Index group, Index other, double rate) {
    if (first + group != row) {
      flush();
      row = static_cast<PetscInt>(first + group);
    }
    columns.push_back(static_cast<PetscInt>(first + other));
    values.push_back(volume * rate);
  });
  flush();
  for (Index group = 0; group < groups_; ++group) {
    add_entry(cell, group, cell, group, per_path_ * streaming_.coefficients(cell).mass[0]);
  }
}

void DiffusionCorrection::add_matter(Index cell) {
  const double volume = four_volume(streaming_.coefficients(cell), frames_[cell]);
  const ImplicitMatter::Response response = matter_->response(cell, &mean_f_[cell * groups_]);
  const auto& [energies, leptons] = matter_->weights();
  std::array rows{std::vector<double>(rows_), std::vector<double>(rows_)};
  for_each_rate(cell, [&, energy = energies.data(), lepton = leptons.data()](
                          Index group, Index other, double rate) {
    rows[0][other] -= energy[group] * volume * rate;
    rows[1][other] -= lepton[group] * volume * rate;
  });
  for (const Index own : {0, 1}) {
    for (const Index unknown : {0, 1}) {
      rows[own][groups_ + unknown] =
          response.held[own][unknown] +
          dot(matter_->weights()[own].data(), response.rates[unknown].data(), groups_);
    }
    for (Index column = 0; column < rows_; ++column) {
      add_entry(cell, groups_ + own, cell, column, rows[own][column]);
    }
    for (Index group = 0; group < groups_; ++group) {
      add_entry(cell, group, cell, groups_ + own, -response.rates[own][group]);
    }
  }
}

void DiffusionCorrection::linearise(const double* f, std::span<const double> weights,
                                    double per_path) {
  const Mesh& mesh = space_.mesh;
  per_path_ = per_path;
  std::ranges::transform(own_opacity_, opacity_.begin(),
                         [=](double opacity) { return opacity + per_path; });
  mesh.fill_ghosts(opacity_.data(), opacity_.data() + own_opacity_.size(),
                   groups_ * sizeof(double));
  std::ranges::fill(mean_f_, 0);
  check(MatZeroEntries(matrix_));
  for (Index cell = 0; cell < mesh.own_cells(); ++cell) {
    add_product(f + cell * space_.bins_per_cell(), groups_, std::ssize(shares_), shares_.data(),
                &mean_f_[cell * groups_]);
    add_collisions(cell);
    if (matter_ != nullptr) {
      add_matter(cell);
    }
    add_heating(cell);
    for (Index face = 0; face < 2 * mesh.dimension(); ++face) {
      add_face({cell, face / 2, face % 2});
    }
  }
  check(MatAssemblyBegin(matrix_, MAT_FINAL_ASSEMBLY));
  check(MatAssemblyEnd(matrix_, MAT_FINAL_ASSEMBLY));

  // The unknowns are the weighted corrections, and the diagonal is 1.
  check(VecSet(scales_, 1));
  for (Index cell = 0; cell < mesh.own_cells(); ++cell) {
    std::ranges::transform(weights.subspan(cell * groups_, groups_),
                           petsc::WriteEntries(scales_).data() + cell * rows_,
                           [](double weight) { return 1 / weight; });
  }
  check(MatDiagonalScale(matrix_, nullptr, scales_));
  check(MatGetDiagonal(matrix_, row_scales_));
  check(VecReciprocal(row_scales_));
  check(MatDiagonalScale(matrix_, row_scales_, nullptr));
}

void DiffusionCorrection::set_source(Index cell, const double* change, double* source) const {
  const double volume = four_volume(streaming_.coefficients(cell), frames_[cell]);
  std::vector<double> mean(groups_);
  add_product(change, groups_, std::ssize(shares_), shares_.data(), mean.data());
  std::fill_n(source, groups_, 0.0);
  for_each_rate(cell, [&](Index group, Index other, double rate) {
    source[group] -= volume * rate * mean[other];
  });
  for (Index amount = 0; amount < rows_ - groups_; ++amount) {
    source[groups_ + amount] = matter_->residuals()[cell][amount] -
                               dot(matter_->weights()[amount].data(), source, groups_);
  }
  for (Index group = 0; group < groups_; ++group) {
    source[group] += volume * own_opacity_[cell * groups_ + group] * mean[group];
  }
}

void DiffusionCorrection::add_to(double* change, std::span<double> matter_change) {
  const BinShape shape = space_.momentum.shape();
  {
    const petsc::WriteEntries sources(source_);
    for (Index cell = 0; cell < space_.mesh.own_cells(); ++cell) {
      set_source(cell, change + cell * shape.size(), sources.data() + cell * rows_);
    }
  }
  check(VecPointwiseMult(source_, source_, row_scales_));
  check(KSPSolve(krylov_, source_, correction_));
  check(VecPointwiseMult(correction_, correction_, scales_));

  const petsc::ReadEntries corrections(correction_);
  for (Index row = 0; row < space_.mesh.own_cells() * shape.directions; ++row) {
    add_scaled(1, corrections.data() + row / shape.directions * rows_, groups_,
               change + row * groups_);
  }
  for (Index entry = 0; entry < std::ssize(matter_change); ++entry) {
    matter_change[entry] = corrections.data()[entry / 2 * rows_ + groups_ + entry % 2];
  }
}

}  // namespace nuboltz
