#pragma once

#include <nuboltz/mesh/cell_map.hpp>
#include <nuboltz/setup/matter_input.hpp>
#include <nuboltz/setup/settings.hpp>
#include <nuboltz/snapshot/run_archive.hpp>
#include <set>
#include <variant>

namespace nuboltz {

/// What a host has handed over by name, in the order of its own cells, and nuboltz has not yet
/// taken. The names and units are those of a state file. Only the calls that take a PhaseSpace or
/// a communicator are collective.
class HostInput {
 public:
  /// The host's cells on this rank; by default it holds the whole mesh. See CellMap.
  using Cells = std::variant<std::monostate, Block, std::vector<Index>>;

  void set_cells(Cells cells) { cells_ = std::move(cells); }
  [[nodiscard]] CellMap map_onto(const Mesh& mesh) const;

  /// Throws InputError for a name that cannot be set.
  void set(const std::string& name, std::span<const double> values);
  [[nodiscard]] bool has(const std::string& name) const { return values_.contains(name); }

  /// Throws InputError unless all ranks have set the same names.
  void require_same_names(MPI_Comm comm) const;

  [[nodiscard]] bool has_faces() const;
  [[nodiscard]] bool has_background() const;
  [[nodiscard]] bool has_opacities() const {
    return has("absorption") || has("scattering") || has("equilibrium_f");
  }

  /// The layout with the faces that have been set. Throws InputError.
  [[nodiscard]] Layout completed(Layout layout) const;

  /// The background with the fields that have been set. A new density, temperature or Ye outdates
  /// the rest of the matter, unless the host has ever set that too.
  [[nodiscard]] Background completed(Background background, const PhaseSpace& space,
                                     const CellMap& map) const;

  /// The f that has been set, as [own cell][direction][group].
  [[nodiscard]] std::vector<double> f(const PhaseSpace& space, const CellMap& map) const;

  /// Notes which fields the host gives, once nuboltz has accepted them.
  void remember_names_of(const HostInput& taken);
  void archive(RunArchive& archive);

  void forget(const std::string& name) { values_.erase(name); }
  void forget_faces();
  void forget_background();

 private:
  Cells cells_;
  std::map<std::string, std::vector<double>> values_;
  std::set<std::string> ever_set_;
};

/// A set-up with what the host has set laid over it. Without one, the host gives everything.
class HostSetup final : public Setup, public MatterInput {
 public:
  /// Keeps a reference to the input. `inner` may be null.
  HostSetup(const HostInput& input, std::unique_ptr<Setup> inner, MeshSettings mesh)
      : input_(input), inner_(std::move(inner)), mesh_(std::move(mesh)) {}

  [[nodiscard]] std::string description() const override { return "a host code's"; }
  [[nodiscard]] Layout layout() const override;
  [[nodiscard]] Background background(const PhaseSpace& space) const override;
  bool set_initial_f(const PhaseSpace& space, double* f) const override {
    return inner_ && inner_->set_initial_f(space, f);
  }
  bool set_initial_moments(const PhaseSpace& space, double* moments) const override {
    return inner_ && inner_->set_initial_moments(space, moments);
  }
  [[nodiscard]] std::vector<HeldBin> held_bins(const PhaseSpace& space) const override {
    return inner_ ? inner_->held_bins(space) : std::vector<HeldBin>();
  }
  [[nodiscard]] std::optional<double> duration() const override {
    return inner_ ? inner_->duration() : std::nullopt;
  }
  [[nodiscard]] std::vector<std::string> notes(const PhaseSpace& space) const override {
    return inner_ ? inner_->notes(space) : std::vector<std::string>();
  }
  [[nodiscard]] std::vector<std::string> warnings() const override {
    return inner_ ? inner_->warnings() : std::vector<std::string>();
  }
  [[nodiscard]] std::optional<KerrHole> black_hole() const override {
    return inner_ ? inner_->black_hole() : std::nullopt;
  }
  [[nodiscard]] bool has_ye_of_eos() const override {
    return inner_ && nuboltz::has_ye_of_eos(*inner_);
  }

 private:
  const HostInput& input_;
  std::unique_ptr<Setup> inner_;
  MeshSettings mesh_;
};

/// Turns [row][a][b] into [row][b][a]: f between the order of a state file and the solver's.
std::vector<double> transposed_rows(std::span<const double> values, Index a, Index b);

}  // namespace nuboltz
