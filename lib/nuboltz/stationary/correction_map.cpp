#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/stationary/correction_map.hpp>
#include <nuboltz/support/simd.hpp>
#include <nuboltz/support/small_products.hpp>

namespace nuboltz {
namespace {

/// The share of a correction that is taken. Limited slopes can double what upwinding expects.
constexpr double usual_share = 0.7;

/// A spectrum changes by about so many times the change of ln T, or of Ye.
constexpr double matter_weight = 3;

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

CorrectionMap::CorrectionMap(Equation& equation, const Scheme& scheme, Vec f,
                             const ContinuousMixing* mixing, ImplicitMatter* matter)
    : equation_(equation),
      space_(equation.space()),
      f_(f),
      matter_(matter),
      share_(usual_share),
      calm_share_(usual_share),
      fixed_(positions_of(equation.held())),
      diffusion_(equation, scheme, matter, mixing),
      weights_(space_.mesh.own_cells() * space_.momentum.groups()),
      origin_(space_.own_size()),
      change_(space_.own_size()),
      matter_change_(matter != nullptr ? matter->unknowns().size() : 0) {
  const DirectionGrid& grid = space_.momentum.directions;
  if (grid.holds_moments()) {
    moment_sweep_.emplace(equation, scheme, fixed_);
  } else {
    sweep_.emplace(space_, scheme, equation.streaming(), equation.background().frames,
                   equation.opacity(), fixed_,
                   mixing != nullptr ? mixing->rates() : std::span<const double>());
  }
  for (Index direction = 0; direction < grid.size(); ++direction) {
    direction_weights_.push_back(std::sqrt(grid.states({1, 0, 0, 0}, direction)));
  }
}

void CorrectionMap::start_anew() {
  share_ = calm_share_ = usual_share;
  swings_ = evaluations_ = 0;
}

// Far from the solution each correction is followed by a linearisation, with no mixing between. If
// two in a row undo each other the share falls, and if they go on in one way it rises.
void CorrectionMap::follow_sizes(const std::vector<double>& squares) {
  std::vector<double> growths(squares.size());
  std::array<double, 3> products{};  // Of the last growth and this one, and of each with itself.
  for (std::size_t entry = 0; entry < squares.size() && evaluations_ == 1; ++entry) {
    const double sum = squares[entry] + last_squares_[entry];
    const double growth = growths[entry] =
        sum > 0 ? (squares[entry] - last_squares_[entry]) / sum : 0;
    const double last = last_growths_[entry];
    products = {products[0] + last * growth, products[1] + last * last,
                products[2] + growth * growth};
  }
  reduce_in_place(space_.mesh.comm(), products, MPI_SUM);
  const double alignment = products[0] / (std::sqrt(products[1] * products[2]) + 1e-300);
  if (alignment < -0.3) {
    share_ *= 0.5;
    calm_share_ *= ++swings_ > 1 ? 0.5 : 1;
  } else if (alignment > 0.8) {
    share_ = std::min(1.2 * share_, 1.3 * calm_share_);
  } else {
    share_ = std::min(2 * share_, calm_share_);
  }
  last_squares_ = squares;
  last_growths_ = std::move(growths);
  evaluations_ = 0;
}

bool CorrectionMap::has_outlived_share() const {
  return share_ != calm_share_ && evaluations_ >= 2;
}

// The norm is the integral of (eps f)^2 over the states, over that of the species in the cell.
void CorrectionMap::set_weights(const double* f) {
  constexpr double faintest = 1e-9;  // Of the brightest cell.
  const MomentumGrid& momentum = space_.momentum;
  const Index bins = momentum.energy.size();
  for (Index entry = 0; entry < std::ssize(weights_); ++entry) {
    weights_[entry] =
        std::sqrt(momentum.energy.weight(entry % bins)) * momentum.energy.energies()[entry % bins];
  }
  weigh(f, 1, change_.data());
  std::vector<double> squares(weights_.size() / bins);
  for (Index row = 0; row < std::ssize(change_) / bins; ++row) {
    const Index cell = row * bins / space_.bins_per_cell();
    squares[cell * momentum.species + row % momentum.species] +=
        dot(&change_[row * bins], &change_[row * bins], bins);
  }
  follow_sizes(squares);
  lighten_shadows(space_.mesh, momentum.species, squares);
  const double brightest =
      std::sqrt(reduced(space_.mesh.comm(), std::ranges::max(squares), MPI_MAX));
  for (Index entry = 0; entry < std::ssize(weights_); ++entry) {
    weights_[entry] /=
        brightest > 0 ? std::max(std::sqrt(squares[entry / bins]), faintest * brightest) : 1;
  }
}

NUBOLTZ_VECTORISED void CorrectionMap::weigh(const double* values, int power,
                                             double* result) const {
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

void CorrectionMap::linearise(double path, double per_path, double* unknowns, bool renews_matrix) {
  const petsc::ReadEntries f(f_);
  path_ = path;
  per_path_ = per_path;
  set_weights(f.data());
  if (renews_matrix) {
    diffusion_.linearise(f.data(), weights_, per_path);
  }
  weigh(f.data(), 1, unknowns);
  if (matter_ != nullptr) {
    matter_origin_ = matter_->unknowns();
    std::ranges::transform(matter_origin_, unknowns + space_.own_size(),
                           [](double value) { return matter_weight * value; });
  }
  std::transform(unknowns, unknowns + origin_.size(), origin_.begin(),
                 [](double value) { return static_cast<float>(value); });
}

void CorrectionMap::set_change(const double* f, const double* rate) {
  if (sweep_) {
    sweep_->solve({f, path_, 0}, per_path_, rate, change_.data());
  } else {
    // Faint groups change by far more than drift() tells, and need Newton's method.
    moment_sweep_->linearise(f, rate, weights_, per_path_);
    moment_sweep_->solve(rate, change_.data());
  }
  diffusion_.add_to(change_.data(), matter_change_);
}

// An iterate need not lie within the bounds, but the solution does. Moments go to it from the last
// corrected ones, as a mix that suits the bright groups can turn a faint one's flux around.
void CorrectionMap::take_iterate(const double* unknowns, double* f) {
  if (sweep_) {
    weigh(unknowns, -1, f);
    equation_.streaming().confine(f);
  } else {
    weigh(unknowns, -1, change_.data());
    equation_.streaming().approach(change_.data(), 0.1, f);
  }
}

void CorrectionMap::evaluate(const RateFunction& rate_of, const double* unknowns,
                             double* residual) {
  // Slopes in energy are those of log(f), so a bin that is emptied at once disturbs fuller ones.
  const double least_kept = std::max(1 - share_, 0.1);
  const FlushDenormals flushing;
  ++evaluations_;
  const petsc::WriteEntries entries(f_);
  double* f = entries.data();
  const Index size = space_.own_size();
  take_iterate(unknowns, f);
  equation_.restore_held(f);

  if (matter_ != nullptr) {
    std::transform(unknowns + size, unknowns + this->size(), matter_origin_.begin(),
                   matter_->unknowns().begin(), [](double value, double origin) {
                     constexpr double farthest =
                         0.15;  // A mix of iterates may aim far beyond where the rates hold.
                     return std::clamp(value / matter_weight, origin - farthest, origin + farthest);
                   });
  }

  double* rate = residual;
  rate_of(f, rate);
  set_change(f, rate);

  std::transform(f, f + size, change_.begin(), change_.begin(),
                 [share = share_](double own, double change) { return own + share * change; });
  equation_.streaming().approach(change_.data(), least_kept, f);
  add_scaled(-1, f, size, change_.data());
  equation_.restore_held(f);
  weigh(f, 1, residual);
  double square = 0;
  for (Index bin = 0; bin < size; ++bin) {
    square += (residual[bin] - origin_[bin]) * (residual[bin] - origin_[bin]);
    residual[bin] = unknowns[bin] - residual[bin];
  }
  drift_ = mean_square_root(square);
  if (matter_ != nullptr) {
    correct_matter(unknowns + size, residual + size);
  }
}

void CorrectionMap::correct_matter(const double* unknowns, double* residual) {
  constexpr std::array largest_steps{0.3, 0.05};  // Of ln T and of Ye.
  std::vector<double>& state = matter_->unknowns();
  for (std::size_t first = 0; first < state.size(); first += 2) {
    const double* change = &matter_change_[first];
    const double share = share_ / std::max({1.0, std::abs(change[0]) / largest_steps[0],
                                            std::abs(change[1]) / largest_steps[1]});
    state[first] += share * change[0];
    state[first + 1] += share * change[1];
  }
  matter_->confine();
  double drift = 0;
  for (std::size_t entry = 0; entry < state.size(); ++entry) {
    residual[entry] = unknowns[entry] - matter_weight * state[entry];
    drift = std::max(drift, std::abs(state[entry] - matter_origin_[entry]));
  }
  matter_drift_ = reduced(space_.mesh.comm(), drift, MPI_MAX);
}

double CorrectionMap::mean_square_root(double own_sum) const {
  return share_ * relative(std::sqrt(reduced(space_.mesh.comm(), own_sum, MPI_SUM)));
}

double CorrectionMap::relative(double norm) const {
  return norm / (share_ * std::sqrt(static_cast<double>(space_.mesh.total_cells() *
                                                        space_.momentum.species)));
}

double CorrectionMap::size_of_change() {
  double* change = change_.data();
  weigh(change, 1, change);
  return mean_square_root(dot(change, change, space_.own_size()));
}

double CorrectionMap::beyond_bounds() { return size_of_change() / share_; }

// A species that rises from nothing would otherwise hold back the steps of all.
void CorrectionMap::discount_faint_species() {
  constexpr double faint = 0.03;  // Of the cell's brightest species.
  const Index species = space_.momentum.species;
  const Index bins = space_.momentum.energy.size();
  for (Index row = 0; row < std::ssize(change_) / bins; ++row) {
    const double* squares = &last_squares_[row * bins / space_.bins_per_cell() * species];
    const double least = faint * faint * *std::max_element(squares, squares + species);
    if (const double own = squares[row % species]; own < least) {
      double* change = &change_[row * bins];
      std::transform(change, change + bins, change,
                     [share = std::sqrt(own / least)](double value) { return share * value; });
    }
  }
}

double CorrectionMap::size_of_correction(const double* rate) {
  set_change(petsc::ReadEntries(f_).data(), rate);
  discount_faint_species();
  for (Index cell = 0; cell < space_.mesh.own_cells() && matter_ != nullptr; ++cell) {
    double* own = &change_[cell * space_.bins_per_cell()];
    std::transform(own, own + space_.bins_per_cell(), own,
                   [weight = matter_->error_weight(cell)](double value) { return weight * value; });
  }
  return size_of_change();
}

}  // namespace nuboltz
