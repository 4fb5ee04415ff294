#pragma once

#include <nuboltz/interactions/passage.hpp>
#include <nuboltz/interactions/rate_cache.hpp>

namespace nuboltz {

/// What the radiation moves through: the background of a rank's cells, with the matter's
/// composition completed, and the rates of that matter. Every solver of the radiation reads it. All
/// calls that change it are collective.
class Environment {
 public:
  /// Throws InputError if the background does not suit the grid or the settings.
  Environment(const PhaseSpace& space, Background background, RateSource source,
              const Settings& settings);
  Environment(const Environment&) = delete;
  Environment& operator=(const Environment&) = delete;
  ~Environment() = default;

  /// Takes the next background, and brings the rates up to date. Returns the frames that it had.
  std::vector<Frame> change_to(Background next, std::optional<Passage> passage = {});

  /// Takes back the frames that change_to() has returned.
  void put_back(const std::vector<Frame>& frames) { background_.frames = frames; }

  /// The same as change_to() after the mesh's faces have moved, so that no rate is kept.
  void start_anew(Background background);

  /// Replaces the matter that background() shows, and leaves the rates.
  void show_matter(Matter matter);

  void archive(RunArchive& archive);

  [[nodiscard]] const Background& background() const { return background_; }
  /// That of the last change_to(), if it had one.
  [[nodiscard]] const std::optional<Passage>& passage() const { return passage_; }
  [[nodiscard]] const RateSource& source() const { return source_; }
  [[nodiscard]] RateCache& cache() { return cache_; }
  [[nodiscard]] const RateCache& cache() const { return cache_; }

 private:
  const PhaseSpace& space_;
  bool matter_responds_;
  bool has_aged_rates_ = false;  ///< Whether some may be those of earlier matter.
  RateSource source_;
  Background background_;
  std::optional<Passage> passage_;
  RateCache cache_;
};

}  // namespace nuboltz
