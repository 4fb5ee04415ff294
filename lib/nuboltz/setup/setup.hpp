#pragma once

#include <nuboltz/background/background.hpp>
#include <nuboltz/background/kerr_schild.hpp>
#include <nuboltz/mesh/phase_space.hpp>
#include <nuboltz/snapshot/state_grid.hpp>
#include <nuboltz/snapshot/state_writer.hpp>
#include <optional>
#include <string>
#include <vector>

namespace nuboltz {

/// The grid that a set-up proposes. Options change any part of it, and fill what it leaves open.
struct Layout : StateGrid {
  BoundaryRequests boundaries{};
  double theta_clustering = 1;  ///< The default of -theta_clustering.
};

/// A bin whose f is kept at a value, such as the source of a beam.
struct HeldBin {
  Index position;  ///< The bin's index in the rank's f.
  double f;
};

/// A result of a run beside its exact value.
struct Comparison {
  std::string quantity;  ///< The name of the result, with its unit.
  double computed;
  double exact;
};

/// What a run starts from. Only compare() and background() may communicate.
class Setup {
 public:
  virtual ~Setup() = default;

  [[nodiscard]] virtual std::string description() const = 0;

  /// A file of its own that -overwrite must not delete; empty if it has none.
  [[nodiscard]] virtual std::string input_file() const { return ""; }

  [[nodiscard]] virtual Layout layout() const = 0;
  [[nodiscard]] virtual Background background(const PhaseSpace& space) const = 0;

  /// Returns false to leave f to the default: equilibrium where opaque, else 0. It is 0 on entry.
  virtual bool set_initial_f(const PhaseSpace& /*space*/, double* /*f*/) const { return false; }

  /// The same for the means of f and f n^i over directions, as [cell][4][group]. Each solver asks
  /// first for its own kind, and else converts the other. Both f and held_bins() always get a
  /// space with direction bins.
  virtual bool set_initial_moments(const PhaseSpace& /*space*/, double* /*moments*/) const {
    return false;
  }
  [[nodiscard]] virtual std::vector<HeldBin> held_bins(const PhaseSpace& /*space*/) const {
    return {};
  }
  /// The default of -ts_max_time.
  [[nodiscard]] virtual std::optional<double> duration() const { return std::nullopt; }
  /// What the user should know: input that is ignored, converted or extended.
  [[nodiscard]] virtual std::vector<std::string> notes(const PhaseSpace& /*space*/) const {
    return {};
  }
  /// Input that may not have been read as it was meant.
  [[nodiscard]] virtual std::vector<std::string> warnings() const { return {}; }
  [[nodiscard]] virtual std::vector<Comparison> compare(const Snapshot& /*result*/) const {
    return {};
  }
  /// The one whose metric its background has. The options then add none.
  [[nodiscard]] virtual std::optional<KerrHole> black_hole() const { return std::nullopt; }
};

}  // namespace nuboltz
