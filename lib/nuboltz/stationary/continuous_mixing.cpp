#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/stationary/continuous_mixing.hpp>
#include <nuboltz/support/roots.hpp>
#include <nuboltz/support/simd.hpp>
#include <nuboltz/support/small_products.hpp>

namespace nuboltz {
namespace {

/// The share s that the smaller lobe loses. `speed` is k/lambda before the lobes have shrunk, to
/// A (1 - s) and B - A s; k goes as the root of their product.
double share_of_smaller_lobe(double speed, double depth) {
  constexpr double most = 1 - 1e-6;
  const auto lacking = [=](double share) {
    return share - speed * (1 - share) * std::sqrt((1 - share) * (1 - depth * share));
  };
  return lacking(most) > 0 ? bracketed_root(lacking, 0, most) : most;
}

}  // namespace

ContinuousMixing::ContinuousMixing(Equation& equation, FlavourMixing& books)
    : equation_(equation),
      space_(equation.space()),
      books_(books),
      excess_(space_.momentum),
      conversion_(space_.momentum),
      unmixed_(space_.bins_per_cell()),
      change_(unmixed_),
      shares_(space_.mesh.own_cells() * space_.momentum.directions.size()),
      rates_(shares_),
      removals_(space_.mesh.own_cells()) {}

void ContinuousMixing::start(double per_path, Index unaveraged) {
  per_path_ = per_path;
  unaveraged_ = unaveraged;
  is_frozen_ = false;
  iterations_ = 0;
  for (std::vector<double>* values : {&shares_, &rates_, &removals_}) {
    std::ranges::fill(*values, 0);
  }
}

void ContinuousMixing::end_iteration() {
  if (iterations_ > 0 || reduced(space_.mesh.comm(), std::ranges::max(removals_), MPI_MAX) > 0) {
    ++iterations_;
  }
}

std::span<double> ContinuousMixing::shares_of(Index cell) {
  const Index directions = space_.momentum.directions.size();
  return std::span(shares_).subspan(cell * directions, directions);
}

NUBOLTZ_VECTORISED void ContinuousMixing::look_ahead(Index cell, const double* f,
                                                     const double* rate) {
  const Population population =
      excess_.population(f, &equation_.opacity()[cell * space_.momentum.groups()]);
  leaving_ = per_path_ + clock_rate(equation_.background().frames[cell]) *
                             (1 / equation_.width(cell) + population.opacity);
  std::copy_n(f, unmixed_.size(), unmixed_.begin());
  add_scaled(1 / leaving_, rate, std::ssize(unmixed_), unmixed_.data());
  conversion_.enter(equation_.streaming().final_mass(cell));
}

void ContinuousMixing::follow_crossing(Index cell) {
  constexpr double memory = 0.2;      // At 1 the mean is plain; less forgets early iterates sooner.
  constexpr double forgotten = 1e-4;  // A share that is left of a crossing which has gone.
  const double pace =
      1 / (1 + memory * static_cast<double>(std::max<Index>(iterations_ - unaveraged_, 0)));
  const Crossing crossing = crossing_of(equation_, cell, unmixed_.data(), excess_);
  const std::span<double> shares = shares_of(cell);
  const bool is_gone = crossing.depth == 0 && std::ranges::max(shares) < forgotten;
  for (double& share : shares) {
    share *= is_gone ? 0 : 1 - pace;
  }
  if (crossing.depth > 0) {
    const double speed = relaxation_rate(crossing.growth_rate, space_.units.length_in_cm) *
                         clock_rate(equation_.background().frames[cell]) / leaving_;
    conversion_.set_shares(excess_.values(), share_of_smaller_lobe(speed, crossing.depth));
    add_scaled(pace, conversion_.shares().data(), std::ssize(shares), shares.data());
  }
}

bool ContinuousMixing::set_change(Index cell) {
  std::ranges::copy(shares_of(cell), conversion_.shares().begin());
  conversion_.set_change(unmixed_.data(), change_.data());
  conversion_.keep_electron_number(change_.data());
  return conversion_.keep_heavy_numbers(unmixed_.data(), change_.data());
}

NUBOLTZ_VECTORISED void ContinuousMixing::add_rate(Index cell, const double* f, double* rate) {
  const DirectionGrid& grid = space_.momentum.directions;
  const std::span<double> rates(&rates_[cell * grid.size()], grid.size());
  const std::span<const double> shares = shares_of(cell);
  std::ranges::fill(rates, 0);
  removals_[cell] = 0;
  if (!books_.may_mix(cell) || (is_frozen_ && std::ranges::max(shares) == 0)) {
    return;
  }
  look_ahead(cell, f, rate);
  if (!is_frozen_) {
    follow_crossing(cell);
  }
  if (std::ranges::max(shares) == 0 || !set_change(cell)) {
    return;
  }
  add_scaled(leaving_, change_.data(), std::ssize(change_), rate);

  // Differences of flavour in R + F are 1 - s times what they would be at a given k.
  std::ranges::transform(shares, conversion_.shares().begin(),
                         [](double share) { return share / (1 - share); });
  conversion_.set_change(rate, change_.data());
  add_scaled(-1, change_.data(), std::ssize(change_), rate);
  add_scaled(leaving_, conversion_.shares().data(), grid.size(), rates.data());
  removals_[cell] =
      leaving_ * dot(shares.data(), grid.linear_integrals(), grid.size()) / (4 * constants::pi);
}

void ContinuousMixing::book(Index cell, double path, const double* f, const double* rate,
                            double* sum) {
  if (std::ranges::max(shares_of(cell)) == 0) {
    return;
  }
  look_ahead(cell, f, rate);
  if (!set_change(cell)) {
    ++books_.blocked();
    return;
  }
  books_.book(cell, path * leaving_, change_.data());
  add_scaled(leaving_, change_.data(), std::ssize(change_), sum);
}

}  // namespace nuboltz
