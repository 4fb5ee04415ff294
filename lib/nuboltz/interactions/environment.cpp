#include <nuboltz/interactions/environment.hpp>

namespace nuboltz {
namespace {

Background with_chosen_source(const PhaseSpace& space, Background background, RateSource& source) {
  source.choose(space, background);
  return background;
}

}  // namespace

Environment::Environment(const PhaseSpace& space, Background background, RateSource source,
                         const Settings& settings)
    : space_(space),
      matter_responds_(settings.matter.responds()),
      source_(std::move(source)),
      background_(with_chosen_source(space, std::move(background), source_)),
      cache_(space, source_, settings.matter.rate_tolerance) {
  cache_.update(background_);
}

void Environment::show_matter(Matter matter) {
  source_.complete(space_, matter);
  background_.matter = std::move(matter);
}

std::vector<Frame> Environment::change_to(Background next) {
  show_matter(std::move(next.matter));
  if (background_.opacities) {
    background_.opacities = std::move(next.opacities);
  }
  cache_.update(background_);
  return std::exchange(background_.frames, std::move(next.frames));
}

void Environment::start_anew(Background background) {
  cache_.forget();
  change_to(std::move(background));
}

void Environment::archive(RunArchive& archive) {
  if (matter_responds_) {
    cache_.archive(archive, background_);
  }
  source_.archive(archive);
}

}  // namespace nuboltz
