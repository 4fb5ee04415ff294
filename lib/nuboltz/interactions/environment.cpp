#include <nuboltz/interactions/environment.hpp>
#include <nuboltz/petsc/collective.hpp>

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

std::vector<Frame> Environment::change_to(Background next, std::optional<Passage> passage) {
  passage_ = std::move(passage);
  // The cache tells the age of rates by density, temperature and Ye alone.
  const bool has_own_composition = !matter_responds_ && next.matter.size() > 3;
  if (has_own_composition && next.matter != background_.matter) {
    cache_.forget();
  }
  has_aged_rates_ = !has_own_composition || (has_aged_rates_ && next.matter == background_.matter);
  show_matter(std::move(next.matter));
  if (background_.opacities) {
    background_.opacities = std::move(next.opacities);
  }
  if (!passage_ || !source_.has_model()) {
    cache_.update(background_);  // Else the step's stages find their own rates.
  }
  return std::exchange(background_.frames, std::move(next.frames));
}

void Environment::start_anew(Background background) {
  cache_.forget();
  change_to(std::move(background));
}

void Environment::archive(RunArchive& archive) {
  has_aged_rates_ = reduced(space_.mesh.comm(), has_aged_rates_ ? 1 : 0, MPI_MAX) > 0;
  has_aged_rates_ = archive.has("rate_matter", has_aged_rates_);
  if (matter_responds_ || has_aged_rates_) {
    cache_.archive(archive, background_);
  }
  source_.archive(archive);
}

}  // namespace nuboltz
