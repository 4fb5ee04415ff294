#include <nuboltz/stationary/implicit_stage.hpp>
#include <nuboltz/support/small_products.hpp>

namespace nuboltz {
namespace {

petsc::Vector field_of(const Equation& equation) {
  petsc::Vector field;
  petsc::check(DMCreateGlobalVector(equation.dm(), field.target()));
  return field;
}

/// Per group: the mean over directions of a cell's values, weighted by the mass.
std::vector<double> mean_by_mass(const MomentumGrid& momentum, const Vector4& mass,
                                 const double* values) {
  const DirectionGrid& grid = momentum.directions;
  std::vector<double> mean(momentum.groups());
  for (Index direction = 0; direction < grid.size(); ++direction) {
    add_scaled(grid.solid_angle(direction) * contract(mass, grid.direction(direction)) /
                   (4 * constants::pi * mass[0]),
               values + direction * momentum.groups(), momentum.groups(), mean.data());
  }
  return mean;
}

/// Per group: the opacity of all processes that change a group's number.
std::vector<double> changing_opacity(const CellRates& rates, std::span<const double> f) {
  std::vector<double> opacity = rates.absorption;
  for (const Kernel& kernel : rates.kernels) {
    kernel.add_opacity(f, opacity);
  }
  return opacity;
}

}  // namespace

ImplicitStageSolver::ImplicitStageSolver(Equation& equation, const Scheme& scheme,
                                         ImplicitMatter* matter, FlavourMixing* mixing)
    : equation_(equation),
      matter_(matter),
      mixing_(mixing != nullptr ? std::make_unique<ContinuousMixing>(equation, *mixing) : nullptr),
      f_(field_of(equation)),
      slopes_(equation, scheme, true),
      map_(equation, scheme, f_, mixing_.get(), matter),
      snes_(equation.space().mesh.comm(), map_.size(), "steady_",
            [this](const double* unknowns, double* residual) {
              map_.evaluate([this](const double* f, double* rate) { set_residual_rate(f, rate); },
                            unknowns, residual);
              ++outcome_.iterations;
            }) {}

std::vector<double> ImplicitStageSolver::mass_shares(Index cell, double elapsed) const {
  const DirectionGrid& grid = equation_.space().momentum.directions;
  const Vector4 mass = equation_.streaming().coefficients(cell).mass_after(elapsed);
  const Vector4 final_mass = equation_.streaming().final_mass(cell);
  std::vector<double> shares(grid.size(), 1);
  for (Index direction = 0; direction < grid.size() && mass != final_mass; ++direction) {
    shares[direction] =
        contract(mass, grid.direction(direction)) / contract(final_mass, grid.direction(direction));
  }
  return shares;
}

void ImplicitStageSolver::count_in_final_mass(double elapsed, double* values) const {
  const BinShape shape = equation_.space().momentum.shape();
  for (Index cell = 0; cell < equation_.space().mesh.own_cells(); ++cell, values += shape.size()) {
    const std::vector<double> shares = mass_shares(cell, elapsed);
    for_each_bin(shape, [=, share = shares.data()](Index direction, Index /*group*/, Index bin) {
      values[bin] *= share[direction];
    });
  }
}

void ImplicitStageSolver::add_tilting(Index cell, double elapsed, double factor, const double* f,
                                      double* sum) const {
  const Streaming& streaming = equation_.streaming();
  const Vector4 mass = streaming.coefficients(cell).mass_after(elapsed);
  const Vector4 final_mass = streaming.final_mass(cell);
  if (equation_.space().momentum.directions.holds_moments() && mass != final_mass) {
    add_change_of_tilt(streaming.moment_frame(cell), tilt_of(mass),
                       factor * mass[0] / final_mass[0], f, sum);
  }
}

void ImplicitStageSolver::count_field(double elapsed, double* f) const {
  const Index bins = equation_.space().bins_per_cell();
  const bool has_tilt = equation_.space().momentum.directions.holds_moments();
  const std::vector<double> field(f, f + (has_tilt ? equation_.space().own_size() : 0));
  count_in_final_mass(elapsed, f);
  for (Index first = 0; first < std::ssize(field); first += bins) {
    add_tilting(first / bins, elapsed, 1, &field[first], f + first);
  }
}

void ImplicitStageSolver::tilt_to_end(double* f, double* backlog) const {
  const PhaseSpace& space = equation_.space();
  if (!space.momentum.directions.holds_moments()) {
    return;
  }
  std::vector<double> counted(f, f + space.own_size());
  count_in_final_mass(0, counted.data());
  add_scaled(1, counted.data(), space.own_size(), backlog);
  for (Index cell = 0; cell < space.mesh.own_cells(); ++cell) {
    double* own = f + cell * space.bins_per_cell();
    const Streaming& streaming = equation_.streaming();
    add_change_of_tilt(space.moment_frame(cell, tilt_of(streaming.coefficients(cell).mass)),
                       streaming.moment_frame(cell).tilt, 1, own, own);
  }
  std::copy_n(f, counted.size(), counted.begin());
  count_field(0, counted.data());
  add_scaled(-1, counted.data(), space.own_size(), backlog);
}

void ImplicitStageSolver::subtract_growth(const double* f, double* rate) const {
  const BinShape shape = equation_.space().momentum.shape();
  const double per_path = 1 / paths_.stage;
  for (Index cell = 0; cell < equation_.space().mesh.own_cells(); ++cell) {
    const std::vector<double> shares = mass_shares(cell, paths_.elapsed - paths_.stage);
    for_each_bin(shape, [=, first = cell * shape.size(), z = start_, share = shares.data()](
                            Index direction, Index /*group*/, Index bin) {
      rate[first + bin] -= per_path * (share[direction] * f[first + bin] - z[first + bin]);
    });
    add_tilting(cell, paths_.elapsed, -per_path, f + cell * shape.size(),
                rate + cell * shape.size());
  }
}

void ImplicitStageSolver::set_residual_rate(const double* f, double* rate) {
  const Index bins = equation_.space().bins_per_cell();
  slopes_.rate(f, rate);
  subtract_growth(f, rate);
  if (matter_ != nullptr) {
    matter_->follow_flow();
  }
  equation_.visit_collision_rates(
      f,
      [&](Index cell, const double* collisions) {
        add_scaled(1, collisions, bins, rate + cell * bins);
        if (mixing_) {
          mixing_->add_rate(cell, f + cell * bins, rate + cell * bins);
        }
        if (matter_ != nullptr) {
          matter_->take_collisions(cell, collisions);
        }
      },
      matter_mover());
  if (mixing_) {
    mixing_->end_iteration();
  }
}

std::function<void(Index)> ImplicitStageSolver::matter_mover() const {
  if (matter_ == nullptr) {
    return {};
  }
  return [this](Index cell) { matter_->move(cell); };
}

ImplicitStageSolver::Verdict ImplicitStageSolver::judge(double residual) {
  constexpr Index most_iterations = 150;
  constexpr Index patience = 5;  // [iterations] in which the residual must halve.
  constexpr double largest_drift = 0.3;
  constexpr double largest_matter_drift = 0.1;
  const double notable_matter_drift =
      400 * tolerance_;  // The rates are renewed, once it is known well.
  constexpr double lost_residual = 0.3;
  const double near_residual = 750 * tolerance_;
  outcome_.residual = residual;
  if (least_so_far_.empty() || residual < least_so_far_.back()) {
    least_so_far_.push_back(residual);
    if (!slopes_.is_frozen()) {
      slopes_.remember(petsc::ReadEntries(f_).data());
    }
  } else {
    least_so_far_.push_back(least_so_far_.back());
  }
  const bool is_lost = outcome_.iterations >= most_iterations / 5 && residual > lost_residual;
  if (!std::isfinite(residual) || is_lost || outcome_.iterations >= most_iterations) {
    return Verdict::done;
  }
  const double moved = map_.matter_drift();
  if (map_.drift() > largest_drift || map_.has_outlived_share() || moved > largest_matter_drift ||
      (moved > notable_matter_drift && residual < moved / 10)) {
    return Verdict::linearise;
  }
  if (residual < tolerance_) {
    return Verdict::done;
  }
  const double least = least_so_far_.back();
  if (std::ssize(least_so_far_) <= patience || least < least_so_far_.end()[-1 - patience] / 2) {
    return Verdict::go_on;
  }
  if (!slopes_.is_frozen() &&
      (least < near_residual || outcome_.iterations > most_iterations / 4)) {
    return Verdict::freeze;
  }
  return slopes_.is_frozen() && residual < 100 * tolerance_ ? Verdict::done : Verdict::linearise;
}

ImplicitStageSolver::Outcome ImplicitStageSolver::solve(const Paths& paths, const double* start,
                                                        const double* initial, double tolerance) {
  // The second stage of a step is much like the first.
  bool may_keep_matrix = paths.stage == paths_.stage && paths.elapsed > paths_.elapsed;
  paths_ = paths;
  start_ = start;
  tolerance_ = tolerance;
  outcome_ = {};
  slopes_.thaw(paths.limits, paths.step, initial);
  map_.start_anew();
  if (mixing_) {
    mixing_->start(1 / paths.stage, 0);
  }
  for (Verdict verdict = Verdict::linearise; verdict != Verdict::done;) {
    if (matter_ != nullptr && verdict == Verdict::linearise) {
      matter_->update_rates();
    }
    if (verdict == Verdict::freeze) {
      std::ranges::copy(slopes_.anchor(), petsc::WriteEntries(f_).data());
      if (mixing_) {
        mixing_->freeze();
      }
    }
    if (verdict == Verdict::freeze || (slopes_.is_frozen() && matter_ != nullptr)) {
      slopes_.freeze();  // The defect depends on the opacity.
    }
    map_.set_scheme(slopes_.scheme());
    map_.linearise(paths.limits, 1 / paths.stage, petsc::WriteEntries(snes_.unknowns()).data(),
                   !std::exchange(may_keep_matrix, false));
    least_so_far_.clear();
    snes_.solve([&](double norm) {
      verdict = judge(map_.relative(norm));
      return verdict == Verdict::go_on;
    });
    verdict =
        verdict == Verdict::go_on ? Verdict::linearise : verdict;  // PETSc's type has given up.
  }
  outcome_.has_frozen = slopes_.is_frozen();
  return outcome_;
}

// What f lacks is shared between collisions and the increment's remainder as the stage itself would
// share it: by the opacity, against the rates of leaving the cell and of the stage.
void ImplicitStageSolver::mend_collisions(Index cell, const double* f, const double* lacking,
                                          double* rate) {
  const MomentumGrid& momentum = equation_.space().momentum;
  const Index groups = momentum.groups();
  const double width = equation_.width(cell);
  const Vector4 mass = equation_.streaming().final_mass(cell);
  const std::vector<double> mean_f = mean_by_mass(momentum, mass, f);
  const std::vector<double> mean_lacking = mean_by_mass(momentum, mass, lacking);
  const std::vector<double> changing = changing_opacity(equation_.rates()[cell], mean_f);
  for (Index group = 0; group < groups; ++group) {
    const double opacity = equation_.opacity()[cell * groups + group];
    const double of_mean = changing[group] / (changing[group] + 1 / paths_.stage +
                                              1 / (width * (1 + width * opacity)));
    const double of_rest = opacity / (opacity + 1 / paths_.stage + 1 / width);
    for (Index direction = 0, bin = group; direction < momentum.directions.size();
         ++direction, bin += groups) {
      const double even = momentum.directions.isotropic(mass, direction) * mean_lacking[group];
      rate[bin] -= of_mean * even + of_rest * (lacking[bin] - even);
    }
  }
  for (const HeldBin& bin : equation_.held_in(cell, 1)) {
    rate[bin.position % momentum.shape().size()] = 0;
  }
  if (matter_ != nullptr) {
    matter_->settle(cell, mean_f.data(), rate);
  }
}

// The iteration ends when the bright groups have converged. What a faint one then lacks can be
// thousands of times what it holds, and would make its next stage worse still.
void ImplicitStageSolver::spare_faint_groups(Index cell, double weight, const double* f,
                                             double* lacking) {
  const MomentumGrid& momentum = equation_.space().momentum;
  const BinShape shape = momentum.shape();
  const std::vector<double>& states = momentum.energy.weights();
  const Index bins = momentum.energy.size();
  constexpr double most = 0.02;  // Of what the group holds.
  std::vector<double> moved(shape.size());
  std::vector<double> numbers(bins);
  for (Index first = 0; first < shape.groups; first += bins) {
    std::transform(states.begin(), states.end(), f + first, numbers.begin(), std::multiplies());
    const Index fullest = std::ranges::max_element(numbers) - numbers.begin();
    for (Index entry = 0; entry < shape.directions * bins; ++entry) {
      const Index bin = entry % bins;
      const Index spectrum = entry / bins * shape.groups + first;
      const double largest = most * f[first + bin] / paths_.stage;
      const double surplus =
          lacking[spectrum + bin] - std::clamp(lacking[spectrum + bin], -largest, largest);
      equation_.streaming().violations().spared +=
          entry < bins && bin != fullest && surplus != 0 ? 1 : 0;
      moved[spectrum + bin] -= surplus;
      moved[spectrum + fullest] += surplus * (states[bin] / states[fullest]);
    }
  }
  add_scaled(1, moved.data(), shape.size(), lacking);
  equation_.owe_energy(cell, -weight * paths_.stage, moved.data());
}

double ImplicitStageSolver::lasting_size(double* error, std::span<const double> matter_error) {
  std::transform(error, error + equation_.space().own_size(), error,
                 [&](double value) { return value / paths_.stage; });
  if (matter_ != nullptr) {
    matter_->take_error(matter_error);
  }
  return map_.size_of_correction(error);
}

void ImplicitStageSolver::add_increment(double weight, double* start) {
  const FlushDenormals flushing;
  const Index bins = equation_.space().bins_per_cell();
  const petsc::ReadEntries entries(f_);
  const petsc::WriteEntries rest(snes_.unknowns());
  slopes_.book(entries.data(), weight * paths_.stage, rest.data());
  subtract_growth(entries.data(), rest.data());
  if (matter_ != nullptr) {
    matter_->follow_flow();
  }
  std::vector<double> lacking(bins);
  equation_.visit_collision_rates(
      entries.data(),
      [&](Index cell, double* collisions) {
        const double* f = entries.data() + cell * bins;
        double* own = rest.data() + cell * bins;
        double* z = start + cell * bins;
        std::transform(own, own + bins, collisions, lacking.begin(), std::plus());
        if (mixing_) {
          mixing_->book(cell, weight * paths_.stage, f, lacking.data(), own);
          std::transform(own, own + bins, collisions, lacking.begin(), std::plus());
        }
        mend_collisions(cell, f, lacking.data(), collisions);
        equation_.book_collisions(cell, weight * paths_.stage, nullptr, collisions);
        equation_.book_work(cell, weight * paths_.stage, collisions);
        std::transform(own, own + bins, collisions, lacking.begin(), std::plus());
        if (equation_.space().momentum.directions.holds_moments() &&
            equation_.streaming().accounts().needs_face_energies()) {
          spare_faint_groups(cell, weight, f, lacking.data());
        }
        const std::vector<double> shares = mass_shares(cell, paths_.elapsed);
        for_each_bin(equation_.space().momentum.shape(), [&](Index direction, Index /*group*/,
                                                             Index bin) {
          z[bin] += weight * (shares[direction] * f[bin] - z[bin] + paths_.stage * lacking[bin]);
        });
        add_tilting(cell, paths_.elapsed, weight, f, z);
      },
      matter_mover());
}

}  // namespace nuboltz
