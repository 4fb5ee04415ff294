#pragma once

#include <functional>
#include <nuboltz/files/json.hpp>
#include <nuboltz/flavour/crossing.hpp>
#include <nuboltz/momentum/moments.hpp>
#include <nuboltz/radiation/outflow.hpp>
#include <nuboltz/radiation/posting.hpp>
#include <nuboltz/setup/settings.hpp>
#include <nuboltz/setup/setup.hpp>
#include <nuboltz/snapshot/run_archive.hpp>
#include <nuboltz/spacetime/exchange.hpp>

namespace nuboltz {

/// How far the search for a stationary field has come.
struct SteadyReport {
  Index iterations = 0;
  /// The last correction of f over the size of the cell's spectrum, as the root mean square over
  /// cells and species.
  double residual = 0;
  double beyond_bounds = 0;  ///< The same of its part that was cut off, to keep f in [0, 1].
  double error = 0;          ///< The estimated relative error of luminosities and heating.
  bool has_converged = false;

  /// If the limited slopes were frozen: after which iteration, and the error then.
  Index frozen_after = 0;
  double frozen_error = 0;
};

/// Is called in each iteration of that search, and says whether to go on.
using SteadyProgress = std::function<bool(const SteadyReport&)>;

/// The wall time of a solver's two terms on this rank so far [s].
struct TermSeconds {
  double streaming;
  double collision;
};

/// A solver's lines in the header of a run.
struct SolverDescription {
  std::string mesh;  ///< Goes after the mesh's own; may be empty.
  std::string stepping;
  std::string collisions;
  std::string directions{};
};

/// The radiation field and the method that advances it. It reads an Environment, which another
/// owns, and knows no clock. A path is c dt. Arrays are those of the local cells, and all calls are
/// collective.
class RadiationSolver {
 public:
  virtual ~RadiationSolver() = default;

  /// Allocates the field, and sets it as the set-up says. Until then, nothing of its size exists.
  virtual void start(const Setup& setup) = 0;

  /// The longest stable path on the present background.
  [[nodiscard]] virtual double longest_step() const = 0;

  /// The path that it would take next, if longest_step() does not bind it.
  [[nodiscard]] virtual std::optional<double> proposed_path() const = 0;

  /// Comes before each step, once the environment is that of the step's end. `earlier` holds the
  /// frames of its start, and is null if the environment has not been changed.
  virtual void begin_step(const std::vector<Frame>* earlier, double path) = 0;

  /// Undoes begin_step(), once the environment has its earlier frames again.
  virtual void put_back_frames() = 0;

  /// Takes that step; both arguments are in the run's unit of time. Throws Error, naming the cell.
  virtual void step(double time, double duration) = 0;

  /// Goes on after the environment has jumped to another background, and opens the ledger anew.
  virtual void take_background() = 0;

  /// The f of the local cells; a solver that has none throws InputError. Setting it opens the
  /// ledger anew, and throws InputError for a value that it cannot have.
  [[nodiscard]] virtual std::span<const double> field() const = 0;
  virtual void set_field(std::span<const double> values) = 0;

  /// Reads the options of solve_stationary(). Throws InputError if there is no single stationary
  /// field.
  virtual void prepare_stationary(const Settings& settings) = 0;

  /// Replaces the field by the one that steps of this path keep, or by its best attempt. exchange()
  /// and balance() become those of one such step. Each call needs a prepare_stationary().
  virtual SteadyReport solve_stationary(double path, const SteadyProgress& progress) = 0;

  /// Moves the field to other radial faces, keeping its particles and energy. That fixes the new
  /// `frames`. It calls `move` in between, which must give the mesh and the environment those faces
  /// and frames.
  virtual void regrid(const Faces& faces, std::vector<Frame>& frames,
                      const std::function<void()>& move) = 0;

  /// What each cell's matter has gained in the last step.
  [[nodiscard]] virtual const std::vector<Exchange>& exchange() const = 0;

  /// What each cell's radiation holds. `weights`, as [cell][group], count only those shares of it.
  [[nodiscard]] virtual std::vector<Exchange> stress_energy(std::span<const double> weights) = 0;

  /// The moments in the fluid's frame, as [cell][species].
  [[nodiscard]] virtual std::vector<Moments> moments() = 0;

  /// The crossing of each cell's lepton excess. It needs nu_e and anti_nu_e.
  [[nodiscard]] virtual std::vector<Crossing> crossings() = 0;

  /// The nu_e and anti_nu_e that each cell's last step has turned into heavy types. It is empty
  /// unless flavours mix.
  [[nodiscard]] virtual std::vector<double> converted() = 0;

  /// Where the number, energy and momentum of the whole mesh are, and how they came there.
  [[nodiscard]] virtual std::vector<Posting> balance() = 0;

  /// What all species have carried through the walls, about z [erg s].
  [[nodiscard]] virtual double departed_angular_momentum() = 0;

  /// What each species carries through the open walls, by the fluxes of a step of this path.
  [[nodiscard]] virtual std::vector<Outflow> outflow(double path) = 0;

  /// The same through the outer face of each cell of a spherical mesh, as
  /// [cell][species].
  [[nodiscard]] virtual std::vector<Outflow> radial_outflow(double path) = 0;

  /// Lets a snapshot see the field, until the next step.
  virtual void add_fields(Snapshot& snapshot, double path) = 0;

  /// Stores or restores all else that it remembers between steps.
  virtual void archive(RunArchive& archive, Index steps) = 0;

  /// Throws Error, naming the first cell whose field is not finite, and takes note of its extremes.
  virtual void inspect() = 0;

  /// The seconds that each cell's steps have taken since the last call.
  [[nodiscard]] virtual std::vector<double> take_cell_seconds() = 0;

  // What a run tells its user.
  [[nodiscard]] virtual TermSeconds seconds() const = 0;
  [[nodiscard]] virtual SolverDescription description() = 0;

  /// Choices that give a wrong answer on this background; a path of 0 means that it takes no steps.
  [[nodiscard]] virtual std::vector<std::string> choice_warnings(double path) = 0;

  /// The largest share of each species' energy that inspect() has seen in the top energy bin.
  [[nodiscard]] virtual PerSpecies& top_bin_shares() = 0;
  [[nodiscard]] virtual std::string closing_text() = 0;
  virtual void summarise(Json& summary) = 0;

  /// Answers the options that view a solver at the end, such as -ts_view.
  virtual void view() const = 0;
};

}  // namespace nuboltz
