#pragma once

#include <nuboltz/fluid/fluid_jacobian.hpp>
#include <nuboltz/iteration/anderson_snes.hpp>

namespace nuboltz {

/// Steps of the fluid and its metric that sound may cross many cells in. With Alexander's L-stable
/// method, each of two stages solves U = z + h R(U) for the conserved variables.
///
/// An iteration corrects U by the FluidJacobian, and an AndersonSnes finds what that leaves out:
/// the slopes and the metric. Its options start with -fluid_snes_. Every iterate conserves, so one
/// on which the limiters do not settle can still be taken.
class ImplicitFluid {
 public:
  explicit ImplicitFluid(Index cells);
  ImplicitFluid(const ImplicitFluid&) = delete;
  ImplicitFluid& operator=(const ImplicitFluid&) = delete;
  ~ImplicitFluid() = default;

  struct Step {
    FluidState state;
    FluidMotion motion;
    /// How far it ends from the straight line through its first stage, without what a stage damps
    /// at once: the root mean square over cells, relative to their mass and speeds.
    double error;
  };

  /// Returns nothing if a stage does not come near the tolerance, or leaves the EOS. The step's
  /// motion is added to the given one.
  std::optional<Step> try_step(const FluidScheme& scheme, const FluidState& start, double length,
                               const FluidSupply& supply, double tolerance, FluidMotion motion);

  /// The iterations so far.
  [[nodiscard]] double& iterations() { return iterations_; }

 private:
  using Unknowns = std::vector<double>;

  [[nodiscard]] Unknowns unknowns_of(const std::vector<Conserved>& conserved) const;
  void settle_at(const double* unknowns);
  void set_correction(const double* unknowns, double* correction);
  [[nodiscard]] double mean_of(double norm) const;
  bool solve_stage(Unknowns& unknowns, double tolerance);
  void close_books(Unknowns& end, const Unknowns& booked, FluidMotion& motion) const;
  void project_mass(Unknowns& end, const std::vector<double>& exposures);
  std::optional<Step> take_stages(double length, double tolerance, FluidMotion motion);

  FluidJacobian jacobian_;
  AndersonSnes snes_;
  double iterations_ = 0;

  // The step in progress. Unknowns are conserved variables over their scales, without the work of
  // the changing metric.
  const FluidScheme* scheme_ = nullptr;
  const FluidState* start_ = nullptr;
  const FluidSupply* supply_ = nullptr;
  std::vector<double> scales_;
  std::vector<double> work_slopes_;
  double length_ = 0;  ///< h
  Unknowns stage_start_;

  // Of the last iterate.
  FluidState state_;
  FluidRates rates_;
  Unknowns corrected_;
};

}  // namespace nuboltz
