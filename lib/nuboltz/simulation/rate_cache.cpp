#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/simulation/matter_completion.hpp>
#include <nuboltz/simulation/rate_cache.hpp>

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
      balance_(space.momentum.energy),
      rates_(space.mesh.own_cells()),
      opacity_(space.mesh.own_cells() * space.momentum.groups()),
      ages_(rates_.size()) {}

void RateCache::update_cell(const Background& background, Index cell, const EosPoint* point) {
  constexpr double opacities_share = 1.0 / 40;
  CellRates& rates = rates_[cell];
  Age& age = ages_[cell];
  if (point == nullptr) {
    rates = source_.rates(space_, background, cell, true);
  } else if (has_drifted(age.kernels, *point, tolerance_)) {
    rates = source_.rates(space_, background, cell, true);
    age = {*point, *point};
  } else if (has_drifted(age.opacities, *point, opacities_share * tolerance_)) {
    std::vector<Kernel> kernels = std::move(rates.kernels);
    rates = source_.rates(space_, background, cell, false);
    rates.kernels = std::move(kernels);
    balance_.set_kernels(point->temperature, rates);
    age.opacities = *point;
  } else {
    return;
  }
  const std::vector<double> opacity = rates.transport_opacity();
  if (!std::ranges::all_of(opacity, [](double rate) { return std::isfinite(rate); })) {
    throw InputError("the rates are not finite in ", space_.describe(cell), ", whose matter has ",
                     matter_text(background.matter, cell), "far from any in a star");
  }
  std::ranges::copy(opacity, &opacity_[cell * space_.momentum.groups()]);
}

void RateCache::update(const Background& background) {
  const bool can_age = source_.has_model() && has_eos_points(background.matter);
  const std::vector<EosPoint> points =
      can_age ? points_of(background.matter) : std::vector<EosPoint>();
  failing_together(space_.mesh.comm(), [&] {
    for (Index cell = 0; cell < space_.mesh.own_cells(); ++cell) {
      update_cell(background, cell, can_age ? &points[cell] : nullptr);
    }
  });
}

void RateCache::balance(const Matter& matter) {
  const std::vector<double>& temperature = matter.at("temperature");
  const std::vector<double>& mu_e = matter.at("mu_e");
  const std::vector<double>& mu_hat = matter.at("mu_hat");
  for (std::size_t cell = 0; cell < rates_.size(); ++cell) {
    balance_.set_emission(temperature[cell], mu_e[cell] - mu_hat[cell], rates_[cell]);
    balance_.set_kernels(temperature[cell], rates_[cell]);
  }
}

}  // namespace nuboltz
