#pragma once

#include <nuboltz/fluid/black_hole.hpp>
#include <nuboltz/fluid/diagnostics.hpp>
#include <nuboltz/media/medium.hpp>

namespace nuboltz {

/// A medium with hydrodynamics, and what the diagnostics of a collapse ask of it. All calls but
/// centre() are collective.
class MovingMatter : public Medium {
 public:
  struct Centre {
    double density;
    double temperature;
    double ye;
    double yl;
    double entropy;
    double lapse;
  };

  /// What is known of a black hole that forms.
  struct Hole {
    StarMasses masses;
    std::optional<double> horizon_radius;  ///< [km]
  };

  using Medium::Medium;

  [[nodiscard]] virtual Centre centre() const = 0;

  /// The baryons, electrons and energy on the mesh. The energy includes the radiation's.
  [[nodiscard]] virtual FluidTotals totals() = 0;
  [[nodiscard]] virtual FluidBooks books() const = 0;

  /// The shock_radius() along each of the mesh's Rays, and its mean over those that have one.
  [[nodiscard]] virtual std::vector<std::optional<FluidSphere>> shocks() const = 0;
  [[nodiscard]] virtual std::optional<FluidSphere> shock() const = 0;

  /// See fluid/diagnostics.hpp. One ray suffices for each.
  [[nodiscard]] virtual std::optional<FluidSphere> forming_shock() const = 0;
  [[nodiscard]] virtual bool has_bounced() const = 0;

  /// The unbound_energy() of all cells and of what has left, with their mirror images [erg].
  [[nodiscard]] virtual double explosion_energy() const = 0;

  [[nodiscard]] virtual bool forms_black_hole() const = 0;
  [[nodiscard]] virtual Hole hole() const = 0;

  /// The counts of LongSteps, if it takes those.
  [[nodiscard]] virtual NamedNumbers step_counts() const { return {}; }

  /// The wall time of the fluid's steps so far.
  [[nodiscard]] double seconds() const { return fluid_event_.seconds(); }

 protected:
  /// Names the time in an Error that the fluid throws.
  void move_fluid(const std::function<void()>& move);

  /// Adds the thermodynamics and the fuel of the own cells.
  static void add_cell_fields(const std::function<const FluidCell&(Index cell)>& matter_of,
                              Snapshot& snapshot);

  petsc::LogEvent fluid_event_{"Fluid"};
};

}  // namespace nuboltz
