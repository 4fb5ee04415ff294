#include <nuboltz/boltzmann/luminosity.hpp>
#include <nuboltz/momentum/species.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/stationary/steady_state.hpp>
#include <nuboltz/support/small_products.hpp>

namespace nuboltz {
namespace {

bool has_wall(const Mesh& mesh, Boundary kind) {
  const bool is_here = std::ranges::any_of(
      mesh.ghosts(), [&](const Ghost& ghost) { return ghost.open_wall == kind; });
  return reduced(mesh.comm(), is_here ? 1 : 0, MPI_MAX) > 0;
}

bool has_way_out(const Equation& equation) {
  return has_wall(equation.space().mesh, Boundary::vacuum) ||
         equation.streaming().accounts().has_excision();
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
  if (has_way_out(equation) && !has_wall(space.mesh, Boundary::inflow)) {
    for (Index bin = 0; bin < std::ssize(f); ++bin) {
      f[bin] = sources[species_of(bin)] > 0 ? f[bin] : 0;
    }
  }
}

/// With nothing to gain or lose, every number of particles has its own stationary field.
void require_single_field(Equation& equation) {
  const PhaseSpace& space = equation.space();
  const Index bins = space.momentum.energy.size();
  if (has_way_out(equation) || has_wall(space.mesh, Boundary::inflow)) {
    return;
  }
  PerSpecies sinks{};
  for (const CellRates& rates : equation.rates()) {
    for (Index group = 0; group < rates.groups(); ++group) {
      sinks[group / bins] += rates.absorption[group];
    }
    for (const Kernel& kernel : rates.kernels) {
      sinks[kernel.species] += kernel.kind == Kernel::Kind::pair ? 1 : 0;
    }
  }
  for (const HeldBin& bin : equation.held()) {
    sinks[bin.position / bins % space.momentum.species] += 1;
  }
  reduce_in_place(space.mesh.comm(), sinks, MPI_MAX);
  for (Index species = 0; species < space.momentum.species; ++species) {
    if (sinks[species] == 0) {
      throw InputError(
          "-steady_state: nothing absorbs ", species_names(space.momentum.species)[species],
          " and no boundary is open, so the stationary field depends on the start; march instead");
    }
  }
}

Equation& with_single_field(Equation& equation) {
  require_single_field(equation);
  return equation;
}

}  // namespace

SteadyState::SteadyState(Equation& equation, FlavourMixing* mixing, Vec f, const Settings& settings)
    : f_(f),
      equation_(with_single_field(equation)),
      space_(equation.space()),
      settings_(settings.steady.value()),
      mixing_(mixing != nullptr ? std::make_unique<ContinuousMixing>(equation, *mixing) : nullptr),
      slopes_(equation, settings.scheme, false),
      map_(equation, settings.scheme, f, mixing_.get()),
      snes_(space_.mesh.comm(), space_.own_size(), "steady_",
            [this](const double* unknowns, double* residual) {
              map_.evaluate([this](const double* field, double* rate) { set_rate(field, rate); },
                            unknowns, residual);
              ++report_.iterations;
            }) {}

std::vector<Outflow> SteadyState::outflow_of(const double* f) {
  std::vector<Outflow> sums(space_.momentum.species);
  slopes_.for_each_term(f, [&](Streaming& streaming, const double* field, double sign) {
    for (std::size_t species = 0;
         const Outflow& term : boundary_outflow(space_, streaming, field, path_)) {
      Outflow& sum = sums[species++];
      sum = {sum.number + sign * term.number, sum.energy + sign * term.energy,
             sum.square_energy + sign * term.square_energy};
    }
  });
  return sums;
}

// The results are each species' luminosity, and its heating of the cells that are not opaque.
void SteadyState::set_rate(const double* f, double* rate) {
  const MomentumGrid& momentum = space_.momentum;
  const Index bins = momentum.energy.size();
  std::array<PerSpecies, 2> heating{};  // Net and gross.
  slopes_.rate(f, rate);
  equation_.visit_collision_rates(f, [&](Index cell, const double* collisions) {
    add_scaled(1, collisions, space_.bins_per_cell(), rate + cell * space_.bins_per_cell());
    if (mixing_) {
      mixing_->add_rate(cell, f + cell * space_.bins_per_cell(),
                        rate + cell * space_.bins_per_cell());
    }
    const CellCoefficients& coefficients = equation_.streaming().coefficients(cell);
    const double width = equation_.width(cell);
    std::vector<double> sums(momentum.groups());
    for (Index direction = 0; direction < momentum.directions.size(); ++direction) {
      add_scaled(momentum.directions.solid_angle(direction) *
                     contract(coefficients.mass, momentum.directions.direction(direction)),
                 collisions + direction * momentum.groups(), momentum.groups(), sums.data());
    }
    for (Index group = 0; group < momentum.groups(); ++group) {
      const Index entry = cell * momentum.groups() + group;
      if (width * equation_.opacity()[entry] <= 1) {
        const double gain = sums[group] * momentum.energy.weight(group % bins) *
                            momentum.energy.energies()[group % bins];
        heating[0][group / bins] += gain;
        heating[1][group / bins] += std::abs(gain);
      }
    }
  });
  if (mixing_) {
    mixing_->end_iteration();
  }
  heating = reduced_struct(space_.mesh.comm(), heating, MPI_SUM);

  // Heating below this share of the luminosity counts against that share.
  constexpr double least_heating = 0.01;
  const double to_outflow =
      constants::state_density * constants::light_speed * std::pow(space_.units.length_in_cm, 2);
  const std::vector<Outflow> outflows = outflow_of(f);
  const double brightest = std::abs(std::ranges::max(outflows, {}, [](const Outflow& one) {
                                      return std::abs(one.energy);
                                    }).energy);
  results_.clear();
  for (Index species = 0; species < momentum.species; ++species) {
    const double scale = std::max({std::abs(outflows[species].energy), 1e-9 * brightest,
                                   least_heating * to_outflow * heating[1][species]});
    results_.push_back({outflows[species].energy, scale});
    results_.push_back({to_outflow * heating[0][species],
                        std::max(to_outflow * heating[1][species], least_heating * scale)});
  }
}

// Slopes that are frozen too early cost accuracy, and those frozen too late only time.
bool SteadyState::should_freeze() const {
  constexpr Index patience = 16;  // [iterations] in which the residual must halve.
  constexpr double near_residual = 0.03;
  constexpr Index late =
      36;  // From this iteration on, the next error is good enough, and soon ten times it.
  constexpr double good_error = 5e-5;
  const Index count = std::ssize(least_so_far_);
  const double least = least_so_far_.back();
  const bool is_stalled = count > patience && least > least_so_far_[count - 1 - patience] / 2;
  constexpr Index mixing_iterations = 80;  // The mean of the shares then holds to about 1%.
  if (mixing_ && mixing_->iterations() > 0 && mixing_->iterations() < mixing_iterations) {
    return false;
  }
  return settings_.freezes && !slopes_.is_frozen() &&
         ((is_stalled && least < near_residual) ||
          (report_.iterations >= late && best_.error < good_error) ||
          (report_.iterations >= late + 9 && best_.error < 10 * good_error));
}

bool SteadyState::take_iterate(double norm) {
  // Beyond this the weights and the kernels' derivatives are outdated.
  constexpr double largest_drift = 0.2;
  report_.residual = map_.relative(norm);
  report_.error = estimate_.add(report_.residual, results_);
  // A limiter can hold the iteration far from its limit at a small residual.
  const double margin = slopes_.is_frozen() || settings_.tolerance < 1e-6 ? 1 : 10;
  report_.has_converged =
      report_.error < settings_.tolerance && margin * report_.residual < settings_.tolerance;
  const bool has_drifted = map_.drift() > largest_drift || map_.has_outlived_share() ||
                           (mixing_ && mixing_->iterations() == 1);
  report_.has_converged = report_.has_converged && !has_drifted;
  if (least_so_far_.empty() || has_drifted || report_.residual < least_so_far_.back()) {
    least_so_far_.push_back(report_.residual);
    if (!slopes_.is_frozen() && std::isfinite(report_.residual)) {
      slopes_.remember(petsc::ReadEntries(f_).data());
      best_ = report_;
      best_results_ = results_;
    }
  } else {
    least_so_far_.push_back(least_so_far_.back());
  }
  is_over_ = !progress_(report_) || report_.has_converged || !std::isfinite(report_.residual) ||
             report_.iterations >= settings_.most_iterations;
  return !is_over_ && !has_drifted && !should_freeze();
}

void SteadyState::freeze() {
  slopes_.freeze();
  if (mixing_) {
    mixing_->freeze();
  }
  map_.set_scheme(slopes_.scheme());
  std::ranges::copy(slopes_.anchor(), petsc::WriteEntries(f_).data());
  report_.frozen_after = report_.iterations;
  report_.frozen_error = best_.error;
  least_so_far_.clear();
  estimate_.forget();
}

void SteadyState::finish() {
  report_.beyond_bounds = map_.beyond_bounds();
  if (slopes_.is_frozen()) {
    report_.frozen_error =
        std::max(report_.frozen_error, ErrorEstimate::distance(results_, best_results_));
  }
  if (!report_.has_converged && !slopes_.is_frozen() && !slopes_.anchor().empty()) {
    std::ranges::copy(slopes_.anchor(), petsc::WriteEntries(f_).data());
    report_.residual = best_.residual;
    report_.error = best_.error;
  }
  const petsc::ReadEntries f(f_);
  equation_.open_books(f.data());
  equation_.begin_step(nullptr, path_);
  const petsc::WriteEntries streamed(snes_.unknowns());
  slopes_.book(f.data(), path_, streamed.data());
  equation_.finish_step();
  if (mixing_) {
    const Index bins = space_.bins_per_cell();
    mixing_->books().begin_step();
    equation_.visit_collision_rates(f.data(), [&](Index cell, double* rate) {
      double* own = streamed.data() + cell * bins;
      add_scaled(1, own, bins, rate);
      mixing_->book(cell, path_, f.data() + cell * bins, rate, own);
    });
  }
  equation_.book_stationary(f.data(), streamed.data(), path_);
}

void SteadyState::iterate() {
  slopes_.thaw(path_);
  map_.set_scheme(slopes_.scheme());
  least_so_far_.clear();
  estimate_.forget();
  for (is_over_ = false; !is_over_;) {
    map_.linearise(path_, 0, petsc::WriteEntries(snes_.unknowns()).data());
    snes_.solve([this](double norm) { return take_iterate(norm); });
    if (!is_over_ && !least_so_far_.empty() && should_freeze()) {
      freeze();
    }
    is_over_ = is_over_ || report_.iterations >= settings_.most_iterations;
  }
}

SteadyReport SteadyState::solve(double path, const SteadyProgress& progress) {
  // The stationary field owes nothing to the steps of a run that is continued.
  equation_.open_books(petsc::ReadEntries(f_).data());
  equation_.take_background();
  empty_unfed_species(equation_, petsc::WriteEntries(f_).span());
  path_ = path;
  progress_ = progress;
  iterate();
  // Mixing waits for the unmixed field, as early iterates have crossings that this may lack.
  if (mixing_ && report_.has_converged &&
      mixing_->books().would_mix(petsc::ReadEntries(f_).data())) {
    constexpr Index unaveraged = 10;
    mixing_->start(0, unaveraged);
    report_ = {.iterations = report_.iterations};
    iterate();
  }
  finish();
  return report_;
}

StationaryFluxes SteadyState::fluxes() {
  const petsc::ReadEntries f(f_);
  StationaryFluxes result{outflow_of(f.data()), {}};
  if (space_.mesh.geometry().is_spherically_symmetric()) {
    result.luminosity.resize(space_.mesh.own_cells() * space_.momentum.species);
    slopes_.for_each_term(f.data(), [&](Streaming& streaming, const double* field, double sign) {
      add_scaled(sign, radial_luminosity(space_, streaming, field, path_).data(),
                 std::ssize(result.luminosity), result.luminosity.data());
    });
  }
  return result;
}

}  // namespace nuboltz
