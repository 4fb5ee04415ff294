#pragma once

#include <memory>
#include <nuboltz/collision/angular_model.hpp>
#include <nuboltz/microphysics/nulib_table.hpp>
#include <nuboltz/setup/settings.hpp>
#include <nuboltz/setup/setup.hpp>
#include <nuboltz/setup/size_check.hpp>
#include <nuboltz/snapshot/run_archive.hpp>

namespace nuboltz {

/// Where a run's rates come from: the set-up's opacities, the built-in physics or a table.
/// Every call that takes a PhaseSpace is collective, and throws InputError.
class RateSource {
 public:
  /// Reads the table, if there is one. Collective.
  RateSource(MPI_Comm comm, const Settings& settings, bool has_ye_of_eos = false);

  /// Gives a layout the table's species and energy bins, where it has none.
  [[nodiscard]] Layout completed(Layout layout) const;

  /// Chooses the source, and takes from the background the opacities that it replaces. Where the
  /// matter needs the EOS, that completes it. Call it once, before any of the following.
  void choose(const PhaseSpace& space, Background& background);

  /// Does the same to a later background's matter.
  void complete(const PhaseSpace& space, Matter& matter);

  /// The own cells that took the nearest state of the EOS when matter was last completed.
  [[nodiscard]] Index cells_beyond_eos() const { return cells_beyond_eos_; }

  /// Throws InputError if a later background lacks what the rates need, or has opacities that the
  /// first had not.
  void require_suited(const Background& next) const;

  [[nodiscard]] AngularModel angular_model(const PhaseSpace& space) const;

  /// The rates of a local cell, per length. It does not communicate.
  [[nodiscard]] CellRates rates(const PhaseSpace& space, const Background& background, Index cell,
                                bool has_kernels) const;

  /// Its model's processes, each by name as a model of its own; none unless that is the built-in
  /// one.
  [[nodiscard]] std::vector<std::pair<std::string, std::unique_ptr<RateModel>>> processes() const;

  /// The matter that its EOS gives for a point, or for the nearest within.
  [[nodiscard]] MatterState matter_at(const EosPoint& point) const;
  [[nodiscard]] const RateModel* model() const { return model_.get(); }
  [[nodiscard]] WeakPhysics physics() const {
    return settings_.physics.value_or(WeakPhysics::corrected());
  }

  /// Whether the rates follow from the matter.
  [[nodiscard]] bool has_model() const { return model_ != nullptr; }
  /// Null unless it completes the matter.
  [[nodiscard]] const Eos* eos() const { return uses_eos_ ? matter_.eos.whole() : nullptr; }
  [[nodiscard]] const std::string& description() const { return description_; }
  [[nodiscard]] std::vector<std::string> notes() const;

  /// The evaluations on all ranks that needed each of the model's special rules.
  [[nodiscard]] std::map<std::string, double> counts(const PhaseSpace& space) const;

  void archive(RunArchive& archive);

 private:
  void make_model(const PhaseSpace& space, Matter& matter);
  [[nodiscard]] bool dissolves_clusters() const;
  void take_from_eos(const PhaseSpace& space, Matter& matter);
  void require_suited_to_response(const PhaseSpace& space, const Background& background) const;

  InteractionSettings settings_;
  MatterSettings matter_;
  Solver solver_;
  bool has_ye_of_eos_;
  bool uses_eos_ = false;
  bool has_own_opacities_ = false;  ///< Whether the set-up came with any.
  Index cells_beyond_eos_ = 0;
  std::map<std::string, double> earlier_counts_;
  std::vector<std::string> notes_;
  std::optional<NulibTable> table_;
  std::optional<RateRequest> builtin_request_;
  std::unique_ptr<RateModel> model_;
  std::vector<std::vector<double>> shapes_;  ///< Legendre series of the exact elastic kernels.
  std::string description_ = "none";
};

}  // namespace nuboltz
