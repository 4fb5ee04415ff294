#pragma once

#include <nuboltz/files/history.hpp>
#include <nuboltz/setup/continued_run.hpp>
#include <nuboltz/setup/settings.hpp>
#include <nuboltz/setup/setup.hpp>
#include <nuboltz/snapshot/run_archive.hpp>
#include <nuboltz/snapshot/state_reader.hpp>

namespace nuboltz {

/// Throws InputError unless the file is a snapshot from which a run can go on.
void require_restartable(const hdf5::Reader& file);

/// Stores or restores the frames' distortions, which the spatial metric gives only to round-off.
void archive_distortions(RunArchive& archive, std::vector<Frame>& frames);

/// A snapshot as the start of a run. Once the run is built, its RunArchive gives the rest.
class RestartSetup : public Setup, public ContinuedRun {
 public:
  /// `problem` may be null; it only holds bins and compares. Throws InputError.
  /// A higher -energy_max in `momentum` adds empty bins on top.
  RestartSetup(const std::string& path, const Units& units, std::shared_ptr<const Setup> problem,
               const MomentumSettings& momentum = {});

  [[nodiscard]] const hdf5::Reader& file() const { return file_.reader(); }
  [[nodiscard]] Index step() const;
  [[nodiscard]] History::Mark history_mark() const;

  [[nodiscard]] bool adds_bins() const { return energy_faces_ != file_.grid().bin_faces[0]; }

  /// Without the changes to the grid, which the snapshot already has. Throws InputError if they
  /// ask for the other solver.
  [[nodiscard]] Settings adapted(Settings settings) const;

  [[nodiscard]] std::string description() const override {
    return "continued from " + file().path();
  }
  [[nodiscard]] std::string input_file() const override { return file().path(); }
  [[nodiscard]] Layout layout() const override;
  [[nodiscard]] Background background(const PhaseSpace& space) const override;
  bool set_initial_f(const PhaseSpace& space, double* f) const override;
  void set_conserved_moments(const PhaseSpace& space, double* conserved) const override;
  [[nodiscard]] std::vector<HeldBin> held_bins(const PhaseSpace& space) const override;
  [[nodiscard]] std::vector<std::string> notes(const PhaseSpace& space) const override;
  [[nodiscard]] std::optional<double> duration() const override;
  [[nodiscard]] std::vector<Comparison> compare(const Snapshot& result) const override;

 private:
  StateFile file_;
  Faces energy_faces_;
  std::shared_ptr<const Setup> problem_;
};

}  // namespace nuboltz
