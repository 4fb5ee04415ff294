#pragma once

#include <nuboltz/fluid/diagnostics.hpp>
#include <nuboltz/media/medium.hpp>

namespace nuboltz {

/// Hydrodynamics and gravity in spherical symmetry. Every rank holds the whole fluid.
///
/// A step first moves the fluid and its metric, then the radiation through that change, and then
/// gives the fluid what collisions took from the radiation.
class DynamicMatter : public Medium {
 public:
  DynamicMatter(Simulation& simulation, const MatterSettings& settings);

  void step_towards(double time) override;
  void show() override;
  void archive(RunArchive& archive) override;
  [[nodiscard]] double end_time() const override;
  [[nodiscard]] bool wants_row() const override;
  [[nodiscard]] bool has_just_bounced() const override {
    return bounce_ && bounce_->time == simulation_.time();
  }
  [[nodiscard]] std::string description() const override;
  [[nodiscard]] std::string progress_text() const override;
  History::Row columns(const std::vector<Posting>& balance) override;
  std::string closing_text(const std::vector<Posting>& balance) override;
  void summarise(const std::vector<Posting>& balance, Json& summary) override;

 private:
  struct Centre {
    double density;
    double temperature;
    double ye;
    double yl;
    double entropy;
  };

  struct Bounce {
    double time;
    Centre centre;
    double shock_mass;
  };

  template <class Item>
  std::vector<Item> on_all_ranks(const std::vector<Item>& own) const;

  [[nodiscard]] std::vector<StressEnergy> radiation_densities() const;
  [[nodiscard]] Centre centre() const;

  /// The start, if that was after bounce; unbounded before it.
  [[nodiscard]] double bounce_time() const;
  static History::Row columns_of(const Centre& centre);

  /// Of matter and radiation together: relative ones, but the energy's in erg.
  [[nodiscard]] FluidTotals errors(const std::vector<Posting>& balance) const;

  /// Names the time in an Error that the fluid throws.
  void move_fluid(const std::function<void()>& move);
  void refine();

  MatterSettings settings_;
  double km_;  ///< Per unit of length.
  Fluid fluid_;
  std::vector<Exchange> radiation_;  ///< What each cell of the whole mesh holds.
  bool starts_after_bounce_;
  FluidTotals initial_;
  std::optional<Bounce> bounce_;
  double row_time_ = 0;
  double row_density_ = 0;
  petsc::LogEvent fluid_event_{"Fluid"};
};

}  // namespace nuboltz
