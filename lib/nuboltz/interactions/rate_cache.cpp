#include <nuboltz/background/matter_completion.hpp>
#include <nuboltz/interactions/rate_cache.hpp>
#include <nuboltz/petsc/collective.hpp>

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
      is_transparent_(rates_.size()),
      ages_(rates_.size()) {}

void RateCache::update_cell(const Background& background, Index cell, const EosPoint* point) {
  constexpr double opacities_share = 1.0 / 40;
  Age& age = ages_[cell];
  if (point == nullptr) {
    compute(background, cell, true);
  } else if (has_drifted(age.kernels, *point, tolerance_)) {
    compute(background, cell, true);
    age = {*point, *point};
  } else if (has_drifted(age.opacities, *point, opacities_share * tolerance_)) {
    compute(background, cell, false);
    age.opacities = *point;
  }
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
    failing_together(space_.mesh.comm(), [&] {
      for (Index cell = 0; cell < std::ssize(points); ++cell) {
        compute(aged, cell, member == &Age::kernels);
      }
    });
  }
}

void RateCache::compute(const Background& background, Index cell, bool has_kernels) {
  CellRates& rates = rates_[cell];
  std::vector<Kernel> kernels = std::move(rates.kernels);
  rates = source_.rates(space_, background, cell, has_kernels);
  if (!has_kernels) {
    rates.kernels = std::move(kernels);
    balance_.set_kernels(background.matter.at("temperature")[cell], rates);
  }
  const std::vector<double> opacity = rates.transport_opacity();
  if (!std::ranges::all_of(opacity, [](double rate) { return std::isfinite(rate); })) {
    throw InputError("the rates are not finite in ", space_.describe(cell), ", whose matter has ",
                     matter_text(background.matter, cell), "far from any in a star");
  }
  is_transparent_[cell] = rates.is_transparent() ? 1 : 0;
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

void RateCache::update_kernels(const Background& background) {
  const std::vector<EosPoint> points = points_of(background.matter);
  failing_together(space_.mesh.comm(), [&] {
    for (Index cell = 0; cell < std::ssize(points); ++cell) {
      if (has_drifted(ages_[cell].kernels, points[cell], tolerance_)) {
        rates_[cell].kernels = source_.rates(space_, background, cell, true).kernels;
        ages_[cell].kernels = points[cell];
      }
    }
  });
}

void RateCache::update_opacities(const Background& background) {
  const std::vector<EosPoint> points = points_of(background.matter);
  failing_together(space_.mesh.comm(), [&] {
    for (Index cell = 0; cell < std::ssize(points); ++cell) {
      compute(background, cell, false);
      ages_[cell].opacities = points[cell];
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
