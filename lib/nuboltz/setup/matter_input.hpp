#pragma once

#include <nuboltz/setup/setup.hpp>
#include <nuboltz/stars/stellar_model.hpp>

namespace nuboltz {

/// The further side of a Setup whose matter depends on the equation of state, or is a whole star.
/// Such a set-up derives from both, and prepared_setup() drives this side.
class MatterInput {
 public:
  virtual ~MatterInput() = default;

  /// Whether it needs an EOS. If so, prepare() comes before any other call.
  [[nodiscard]] virtual bool needs_eos() const { return false; }
  virtual void prepare(const Eos& /*eos*/) {}

  /// Tells it that its matter will respond, by this EOS.
  virtual void respond_by(const Eos& /*eos*/) {}

  /// Whether that EOS has set the matter's Ye, which is then in balance with its light clusters.
  [[nodiscard]] virtual bool has_ye_of_eos() const { return false; }

  /// The default of -atmosphere_density.
  [[nodiscard]] virtual std::optional<double> atmosphere_density() const { return std::nullopt; }

  /// Its matter, if that is a star given on radii of its own.
  [[nodiscard]] virtual std::optional<StellarModel> star() const { return std::nullopt; }

  /// Takes the metric of that star in place of its own. Returns false if it has no star.
  virtual bool take_metric_from_matter(const Eos& /*eos*/) { return false; }
};

/// The set-up's own, or else one that asks for nothing and has no star.
inline MatterInput& matter_input_of(Setup& setup) {
  static MatterInput plain;
  auto* own = dynamic_cast<MatterInput*>(&setup);
  return own != nullptr ? *own : plain;
}

inline std::optional<double> atmosphere_density_of(const Setup& setup) {
  const auto* own = dynamic_cast<const MatterInput*>(&setup);
  return own != nullptr ? own->atmosphere_density() : std::nullopt;
}

inline bool has_ye_of_eos(const Setup& setup) {
  const auto* own = dynamic_cast<const MatterInput*>(&setup);
  return own != nullptr && own->has_ye_of_eos();
}

}  // namespace nuboltz
