#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/stationary/steady_state.hpp>
#include <nuboltz/support/simd.hpp>
#include <nuboltz/support/small_products.hpp>

namespace nuboltz {
namespace {

struct Tactic {
  double damping;
  double inertia;
};

/// Limited slopes can triple what upwinding expects, so even the first is damped. The others are
/// slower, and serve in turn while the limiters keep the solve from settling.
constexpr std::array<Tactic, 3> tactics{{{0.5, 0}, {0.5, 1}, {0.25, 0}}};

bool has_wall(const Mesh& mesh, Boundary kind) {
  const bool is_here = std::ranges::any_of(
      mesh.ghosts(), [&](const Ghost& ghost) { return ghost.open_wall == kind; });
  return reduced(mesh.comm(), is_here ? 1 : 0, MPI_MAX) > 0;
}

/// A species that can leave and has no source ends with f = 0, which no relative norm would find.
void empty_unfed_species(const Equation& equation, std::span<double> f) {
  const PhaseSpace& space = equation.space();
  const auto species_of = [&](Index bin) {
    return bin / space.momentum.energy.size() % space.momentum.species;
  };
  PerSpecies sources{};
  for (const CellRates& rates : equation.rates()) {
    for (Index group = 0; group < rates.groups(); ++group) {
      sources[species_of(group)] += rates.emission[group];
    }
    for (const Kernel& kernel : rates.kernels) {
      sources[kernel.species] += kernel.kind == Kernel::Kind::pair ? 1 : 0;
    }
  }
  for (const HeldBin& bin : equation.held()) {
    sources[species_of(bin.position)] += 1;
  }
  reduce_in_place(space.mesh.comm(), sources, MPI_MAX);
  if (has_wall(space.mesh, Boundary::vacuum) && !has_wall(space.mesh, Boundary::inflow)) {
    for (Index bin = 0; bin < std::ssize(f); ++bin) {
      f[bin] = sources[species_of(bin)] > 0 ? f[bin] : 0;
    }
  }
}

/// With nothing to gain or lose, every number of particles has its own stationary field.
void require_single_field(Equation& equation) {
  const Mesh& mesh = equation.space().mesh;
  const bool is_open = has_wall(mesh, Boundary::vacuum) || has_wall(mesh, Boundary::inflow);
  const bool absorbs = std::ranges::any_of(equation.rates(), [](const CellRates& rates) {
    return std::ranges::max(rates.absorption) > 0 ||
           std::ranges::count(rates.kernels, Kernel::Kind::pair, &Kernel::kind) > 0;
  });
  if (reduced(mesh.comm(), is_open || absorbs || !equation.held().empty() ? 1 : 0, MPI_MAX) == 0) {
    throw InputError(
        "-steady_state: nothing absorbs and no boundary is open, so the stationary field depends "
        "on the start; march instead");
  }
}

/// Raises squared sizes, [own cell][species], to a share of those nearby. The dark cells between
/// the rays of a few directions would otherwise count as much as the bright ones.
void lighten_shadows(const Mesh& mesh, Index species, std::vector<double>& squares) {
  constexpr Index reach = 4;     // [cells]
  constexpr double share = 0.3;  // Per cell.
  const std::size_t own = squares.size();
  std::vector<double> all(own + mesh.ghosts().size() * species);
  for (Index round = 0; round < reach; ++round) {
    std::ranges::copy(squares, all.begin());
    mesh.fill_ghosts(all.data(), all.data() + own, species * sizeof(double));
    for (Index entry = 0; entry < std::ssize(squares); ++entry) {
      for (Index face = 0; face < 2 * mesh.dimension(); ++face) {
        const Index beyond = mesh.neighbour(entry / species, face / 2, face % 2);
        squares[entry] = std::max(squares[entry], share * all[beyond * species + entry % species]);
      }
    }
  }
}

std::vector<Index> positions_of(const std::vector<HeldBin>& bins) {
  std::vector<Index> positions(bins.size());
  std::ranges::transform(bins, positions.begin(), &HeldBin::position);
  return positions;
}

}  // namespace

SteadyState::SteadyState(Equation& equation, Vec f, const Settings& settings)
    : f_(f),
      equation_(equation),
      space_(equation.space()),
      settings_(settings.steady.value()),
      fixed_(positions_of(equation_.held())),
      sweep_(space_, settings.scheme, equation_.streaming(), equation.background().frames,
             equation_.opacity(), fixed_),
      diffusion_(space_, settings.scheme, equation_.streaming(), equation.background().frames,
                 equation_.rates(), equation_.opacity()),
      weights_(space_.mesh.own_cells() * space_.momentum.groups()),
      unit_norm_(std::sqrt(
          static_cast<double>(space_.mesh.geometry().total_cells() * space_.momentum.species))),
      rate_(space_.own_size()),
      change_(space_.own_size()) {
  require_single_field(equation_);
  for (Index direction = 0; direction < space_.momentum.directions.size(); ++direction) {
    direction_weights_.push_back(std::sqrt(space_.momentum.directions.solid_angle(direction)));
  }
  petsc::blaming_options(options_starting_with({"-steady_"}), [&] { create_solver(); });
}

void SteadyState::create_solver() {
  using petsc::check;
  check(VecDuplicate(f_, unknowns_.target()));
  check(SNESCreate(space_.mesh.comm(), snes_.target()));
  check(SNESSetOptionsPrefix(snes_, "steady_"));
  check(SNESSetType(snes_, SNESANDERSON));
  check(SNESSetFunction(
      snes_, nullptr,
      [](SNES /*snes*/, Vec unknowns, Vec residual, void* self) {
        return petsc::callback(
            [&] { static_cast<SteadyState*>(self)->evaluate(unknowns, residual); });
      },
      this));
  check(SNESSetDivergenceTolerance(snes_, -1));
  check(SNESSetConvergenceTest(
      snes_,
      [](SNES snes, PetscInt iteration, PetscReal size, PetscReal step, PetscReal norm,
         SNESConvergedReason* reason, void* context) {
        return petsc::callback([&] {
          auto& self = *static_cast<SteadyState*>(context);
          check(SNESConvergedDefault(snes, iteration, size, step, norm, reason, nullptr));
          self.report_.residual = norm / self.unit_;
          self.is_stopped_ = !self.progress_(self.report_);
          *reason = self.is_stopped_ ? SNES_CONVERGED_ITS : *reason;
        });
      },
      this, nullptr));

  // PETSc takes the depth of the history from its options alone.
  constexpr const char* depth = "-steady_snes_anderson_m";
  const bool is_given = !options_starting_with({depth}).empty();
  check(is_given ? PETSC_SUCCESS : PetscOptionsSetValue(nullptr, depth, "10"));
  check(SNESSetFromOptions(snes_));
  check(is_given ? PETSC_SUCCESS : PetscOptionsClearValue(nullptr, depth));
  if (petsc::type_name<SNES>(snes_).starts_with("newton") &&
      options_starting_with({"-steady_snes_mf"}).empty()) {
    throw InputError("-steady_snes_type: there is no Jacobian; add -steady_snes_mf");
  }
}

// The norm is the integral of (eps f)^2 over the states, over that of the species in the cell.
void SteadyState::set_weights() {
  constexpr double faintest = 1e-9;  // Of the brightest cell.
  const MomentumGrid& momentum = space_.momentum;
  const Index bins = momentum.energy.size();
  for (Index entry = 0; entry < std::ssize(weights_); ++entry) {
    weights_[entry] =
        std::sqrt(momentum.energy.weight(entry % bins)) * momentum.energy.energies()[entry % bins];
  }
  weigh(petsc::ReadEntries(f_).data(), 1, rate_.data());
  std::vector<double> squares(weights_.size() / bins);
  for (Index row = 0; row < std::ssize(rate_) / bins; ++row) {
    const Index cell = row * bins / space_.bins_per_cell();
    squares[cell * momentum.species + row % momentum.species] +=
        dot(&rate_[row * bins], &rate_[row * bins], bins);
  }
  lighten_shadows(space_.mesh, momentum.species, squares);
  const double brightest =
      std::sqrt(reduced(space_.mesh.comm(), std::ranges::max(squares), MPI_MAX));
  for (Index entry = 0; entry < std::ssize(weights_); ++entry) {
    weights_[entry] /=
        brightest > 0 ? std::max(std::sqrt(squares[entry / bins]), faintest * brightest) : 1;
  }
}

NUBOLTZ_VECTORISED void SteadyState::weigh(const double* values, int power, double* result) const {
  const BinShape shape = space_.momentum.shape();
  const double* per_direction = direction_weights_.data();
  for (Index cell = 0; cell < space_.mesh.own_cells();
       ++cell, values += shape.size(), result += shape.size()) {
    for_each_bin(shape, [=, per_group = &weights_[cell * shape.groups]](Index direction,
                                                                        Index group, Index bin) {
      const double weight = per_direction[direction] * per_group[group];
      result[bin] = power > 0 ? values[bin] * weight : values[bin] / weight;
    });
  }
}

// The residual is the unknowns less the corrected f, which the solver keeps. An iterate need
// not lie in [0, 1], but the solution does, so both are taken at the nearest bound.
void SteadyState::evaluate(Vec unknowns, Vec residual) {
  // Slopes in energy are those of log(f), so a bin that is emptied at once disturbs fuller ones.
  constexpr double least_kept = 0.3;
  const FlushDenormals flushing;
  const petsc::WriteEntries entries(f_);
  double* f = entries.data();
  const Index size = space_.own_size();
  weigh(petsc::ReadEntries(unknowns).data(), -1, f);
  std::transform(f, f + size, f, [](double value) { return std::clamp(value, 0.0, 1.0); });
  equation_.restore_held(f);

  const Stage stage{f, path_, 0};
  equation_.streaming_rate(stage, rate_.data());
  equation_.collision_rate(f, 0, change_.data());
  add_scaled(1, change_.data(), size, rate_.data());
  sweep_.solve(stage, rate_.data(), change_.data());
  diffusion_.add_to(change_.data());

  for (Index bin = 0; bin < size; ++bin) {
    const double next = f[bin] + damping_ * change_[bin];
    f[bin] = std::clamp(next, least_kept * f[bin], 1.0);
    change_[bin] = next - f[bin];
  }
  equation_.restore_held(f);
  weigh(f, 1, petsc::WriteEntries(residual).data());
  petsc::check(VecAYPX(residual, -1, unknowns));
  ++report_.iterations;
}

void SteadyState::run_round(Index iterations, std::size_t tactic) {
  using petsc::check;
  damping_ = tactics[tactic].damping;
  sweep_.set_inertia(tactics[tactic].inertia);
  set_weights();
  {
    const petsc::ReadEntries f(f_);
    diffusion_.linearise(f.data(), weights_);
    weigh(f.data(), 1, petsc::WriteEntries(unknowns_).data());
  }
  unit_ =
      damping_ * unit_norm_ / (1 + 2 * tactics[tactic].inertia);  // Inertia shrinks a correction.
  check(SNESSetTolerances(snes_, settings_.tolerance * unit_, 0, 0,
                          static_cast<PetscInt>(iterations), PETSC_MAX_INT));
  check(SNESSolve(snes_, nullptr, unknowns_));
  check(SNESGetFunctionNorm(snes_, &report_.residual));
  report_.residual /= unit_;
}

SteadyReport SteadyState::finish() {
  weigh(change_.data(), 1, change_.data());
  report_.beyond_bounds =
      std::sqrt(reduced(space_.mesh.comm(), dot(change_.data(), change_.data(), space_.own_size()),
                        MPI_SUM)) /
      (damping_ * unit_norm_);
  const petsc::ReadEntries f(f_);
  equation_.open_books(f.data());
  equation_.book_stationary(f.data(), path_);
  return report_;
}

// The weights and the kernels' derivatives are those of a round's start. So the first rounds are
// short, and only one that is done at once ends the solve.
SteadyReport SteadyState::solve(double path, const SteadyProgress& progress) {
  constexpr Index longest_round = 32;
  // The stationary field owes nothing to the steps of a run that is continued.
  equation_.open_books(petsc::ReadEntries(f_).data());
  equation_.take_background();
  empty_unfed_species(equation_, petsc::WriteEntries(f_).span());
  constexpr Index patience = 3;  // Rounds without a gain.
  path_ = path;
  progress_ = progress;
  std::size_t tactic = 0;
  double best = Range::unbounded;
  Index idle = 0;
  for (Index length = 1;
       report_.iterations < settings_.most_iterations && std::isfinite(report_.residual);
       length = std::min(2 * length, longest_round)) {
    const SteadyReport before = report_;
    run_round(std::min(length, settings_.most_iterations - before.iterations), tactic);
    const bool is_small = report_.residual < settings_.tolerance;
    if ((is_small && report_.iterations == before.iterations + 1) || is_stopped_) {
      return finish();
    }
    idle = report_.residual < 0.7 * best || length < longest_round ? 0 : idle + 1;
    best = idle == 0 ? report_.residual : best;
    if (idle == patience) {
      tactic = (tactic + 1) % tactics.size();
      best = Range::unbounded;
    }
  }
  throw Error("-steady_state did not converge: after ", report_.iterations,
              " iterations the residual is ", rounded_text(report_.residual, 2),
              ", expected below ", settings_.tolerance,
              "; raise -steady_state_iterations or -steady_state_tolerance, try -reconstruction "
              "minmod, or march");
}

}  // namespace nuboltz
