#include <nuboltz/background/matter_completion.hpp>
#include <nuboltz/interactions/rate_cache.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/support/threads.hpp>

namespace nuboltz {
namespace {

bool has_drifted(const EosPoint& from, const EosPoint& to, double tolerance) {
  const auto differs = [&](double EosPoint::*quantity) {
    return std::abs(to.*quantity - from.*quantity) > tolerance * from.*quantity;
  };
  return differs(&EosPoint::density) || differs(&EosPoint::temperature) ||
         differs(&EosPoint::electron_fraction);
}

}  // namespace

RateCache::RateCache(const PhaseSpace& space, RateSource& source, double tolerance)
    : space_(space),
      source_(source),
      tolerance_(tolerance),
      balances_(space.threads, DetailedBalance(space.momentum.energy)),
      rates_(space.mesh.own_cells()),
      opacity_(space.mesh.own_cells() * space.momentum.groups()),
      is_transparent_(rates_.size()),
      ages_(rates_.size()) {}

void RateCache::for_each_cell(const std::function<void(Index, DetailedBalance&)>& work) {
  failing_together(space_.mesh.comm(), [&] {
    share_entries(space_.threads, space_.mesh.own_cells(),
                  [&](Index cell, Index thread) { work(cell, balances_[thread]); });
  });
}

void RateCache::archive(RunArchive& archive, const Background& background) {
  const bool has_ages = source_.has_model() && has_eos_points(background.matter);
  if (!archive.has("rate_matter", has_ages)) {
    return;
  }
  archive.per_cell("rate_matter", ages_, [](Age& age) {
    NamedNumbers numbers;
    for (const auto& [name, point] :
         {std::pair{"kernels.", &age.kernels}, {"opacities.", &age.opacities}}) {
      append(numbers, name,
             {{"density", "g/cm^3", &point->density},
              {"temperature", "MeV", &point->temperature},
              {"electron_fraction", "1", &point->electron_fraction}});
    }
    return numbers;
  });
  if (!archive.restores() || !has_ages) {
    return;
  }
  for (const auto member : {&Age::kernels, &Age::opacities}) {
    std::vector<EosPoint> points(ages_.size());
    std::ranges::transform(ages_, points.begin(), member);
    Background aged{background.frames, matter_of(points), std::nullopt};
    source_.complete(space_, aged.matter);
    for_each_cell([&](Index cell, DetailedBalance& balance) {
      compute(aged, cell, member == &Age::kernels, balance);
    });
  }
}

void RateCache::compute(const Background& background, Index cell, bool has_kernels,
                        DetailedBalance& balance) {
  CellRates& rates = rates_[cell];
  std::vector<Kernel> kernels = std::move(rates.kernels);
  rates = source_.rates(space_, background, cell, has_kernels);
  if (!has_kernels) {
    rates.kernels = std::move(kernels);
    balance.set_kernels(background.matter.at("temperature")[cell], rates);
  }
  const std::vector<double> opacity = rates.transport_opacity();
  if (!std::ranges::all_of(opacity, [](double rate) { return std::isfinite(rate); })) {
    throw InputError("the rates are not finite in ", space_.describe(cell), ", whose matter has ",
                     matter_text(background.matter, cell), "far from any in a star");
  }
  if (are_given()) {
    rates.set_isotropic(&isotropic_[3 * cell * rates.groups()]);
  }
  is_transparent_[cell] = rates.is_transparent() ? 1 : 0;
  std::ranges::copy(opacity, &opacity_[cell * space_.momentum.groups()]);
}

void RateCache::update(const Background& background) {
  constexpr double opacities_share = 1.0 / 40;
  const bool can_age = source_.has_model() && has_eos_points(background.matter);
  const std::vector<EosPoint> points =
      can_age ? points_of(background.matter) : std::vector<EosPoint>();
  isotropic_.resize(are_given() ? 3 * opacity_.size() : 0);
  for_each_cell([&](Index cell, DetailedBalance& balance) {
    Age& age = ages_[cell];
    if (!can_age) {
      compute(background, cell, true, balance);
    } else if (has_drifted(age.kernels, points[cell], tolerance_)) {
      compute(background, cell, true, balance);
      age = {points[cell], points[cell]};
    } else if (has_drifted(age.opacities, points[cell], opacities_share * tolerance_)) {
      compute(background, cell, false, balance);
      age.opacities = points[cell];
    }
  });
}

void RateCache::update_kernels(const Background& background) {
  const std::vector<EosPoint> points = points_of(background.matter);
  for_each_cell([&](Index cell, DetailedBalance& /*balance*/) {
    if (has_drifted(ages_[cell].kernels, points[cell], tolerance_)) {
      rates_[cell].kernels = source_.rates(space_, background, cell, true).kernels;
      ages_[cell].kernels = points[cell];
    }
  });
}

void RateCache::update_opacities(const Background& background) {
  const std::vector<EosPoint> points = points_of(background.matter);
  for_each_cell([&](Index cell, DetailedBalance& balance) {
    compute(background, cell, false, balance);
    ages_[cell].opacities = points[cell];
  });
}

void RateCache::balance(const Matter& matter) {
  const std::vector<double>& temperature = matter.at("temperature");
  const std::vector<double>& mu_e = matter.at("mu_e");
  const std::vector<double>& mu_hat = matter.at("mu_hat");
  share_entries(space_.threads, std::ssize(rates_), [&](Index cell, Index thread) {
    balances_[thread].set_emission(temperature[cell], mu_e[cell] - mu_hat[cell], rates_[cell]);
    balances_[thread].set_kernels(temperature[cell], rates_[cell]);
  });
}

}  // namespace nuboltz
