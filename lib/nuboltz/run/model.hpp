#pragma once

#include <nuboltz/analysis/analysis.hpp>
#include <nuboltz/diagnostics/diagnostics.hpp>

namespace nuboltz {

/// What a run is made of. The medium drives the simulation, and the diagnostics watch both.
struct Model {
  /// See Evolution for `before_allocating`. Collective.
  Model(MPI_Comm comm, const Setup& setup, const Settings& settings,
        const std::function<void(const Evolution&)>& before_allocating)
      : simulation(
            simulation_of(std::make_unique<Evolution>(comm, setup, settings, before_allocating))),
        evolution(evolution_of(simulation)),
        medium(make_medium(evolution, settings.matter)),
        diagnostics({simulation, *medium, settings.matter}) {}

  /// Collective.
  Snapshot snapshot() {
    medium->show();
    Snapshot result = evolution.snapshot();
    medium->add_fields(result);
    return result;
  }

  /// Stores or restores all that its state lacks to go on exactly. Collective.
  void archive(RunArchive& archive) {
    evolution.archive(archive);
    medium->archive(archive);
    diagnostics.archive(archive);
  }

  Simulation simulation;
  Evolution& evolution;
  std::unique_ptr<Medium> medium;
  Diagnostics diagnostics;
  std::optional<AnnihilationPower> annihilation{};  ///< That of the last snapshot, if it has one.
};

}  // namespace nuboltz
