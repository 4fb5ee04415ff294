#pragma once

#include <nuboltz/background/background.hpp>
#include <nuboltz/mesh/phase_space.hpp>
#include <nuboltz/snapshot/state_file.hpp>
#include <nuboltz/snapshot/state_writer.hpp>
#include <nuboltz/stars/stellar_model.hpp>
#include <optional>
#include <string>
#include <vector>

namespace nuboltz {

/// The grid that a set-up proposes. Options change any part of it, and fill what it leaves open.
struct Layout : StateGrid {
  BoundaryRequests boundaries{};
};

/// A bin whose f is kept at a value, such as the source of a beam.
struct HeldBin {
  Index position;  ///< In the rank's f.
  double f;
};

/// A result of a run beside its exact value.
struct Comparison {
  std::string quantity;  ///< With its unit.
  double computed;
  double exact;
};

/// What a run starts from. Only compare() and background() may communicate.
class Setup {
 public:
  virtual ~Setup() = default;

  /// If it needs one, prepare() comes before all that follows.
  [[nodiscard]] virtual bool needs_eos() const { return false; }
  virtual void prepare(const Eos& /*eos*/) {}

  /// Tells it that its matter will respond, by this EOS.
  virtual void respond_by(const Eos& /*eos*/) {}

  /// Whether that EOS has set the matter's Ye, which is then in balance with its light clusters.
  [[nodiscard]] virtual bool has_ye_of_eos() const { return false; }

  /// Its matter, if that is a star given on radii of its own.
  [[nodiscard]] virtual std::optional<StellarModel> star() const { return std::nullopt; }

  /// Takes the metric of that star in place of its own. Returns false if it has no star.
  virtual bool take_metric_from_matter(const Eos& /*eos*/) { return false; }

  [[nodiscard]] virtual std::string description() const = 0;

  /// A file of its own that -overwrite must not delete; empty if it has none.
  [[nodiscard]] virtual std::string input_file() const { return ""; }

  [[nodiscard]] virtual Layout layout() const = 0;
  [[nodiscard]] virtual Background background(const PhaseSpace& space) const = 0;

  /// Returns false to leave f to the default: equilibrium where opaque, else 0. It is 0 on entry.
  virtual bool set_initial_f(const PhaseSpace& /*space*/, double* /*f*/) const { return false; }
  [[nodiscard]] virtual std::vector<HeldBin> held_bins(const PhaseSpace& /*space*/) const {
    return {};
  }
  /// The default of -ts_max_time.
  [[nodiscard]] virtual std::optional<double> duration() const { return std::nullopt; }
  /// What the user should know: input that is ignored, converted or extended.
  [[nodiscard]] virtual std::vector<std::string> notes(const PhaseSpace& /*space*/) const {
    return {};
  }
  [[nodiscard]] virtual std::vector<Comparison> compare(const Snapshot& /*result*/) const {
    return {};
  }
};

}  // namespace nuboltz
