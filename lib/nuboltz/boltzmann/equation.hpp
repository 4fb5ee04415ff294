#pragma once

#include <nuboltz/boltzmann/ledger.hpp>
#include <nuboltz/collision/collisions.hpp>
#include <nuboltz/interactions/environment.hpp>
#include <nuboltz/petsc/log.hpp>
#include <nuboltz/setup/settings.hpp>

namespace nuboltz {

/// A backward Euler step of the collisions in all own cells.
struct ImplicitStage {
  double step;
  double weight;        ///< The factor with which this stage's change of f enters the time step.
  const double* guess;  ///< It may be `f`.
  double* f;
  /// The factor with which that change enters the start of the next stage, if it is not `weight`.
  std::optional<double> onwards{};
};

/// The Boltzmann equation on a background, as the two terms that an IMEX integrator asks for:
///   df/d(c t) = T(f) + C(f),
/// where T is Streaming, taken explicitly, and C is Collisions (Offermans et al., eq. 146).
/// Steps are light paths, c dt, and rates are per light path. All calls are collective.
class Equation {
 public:
  /// Keeps references to the space and the environment.
  Equation(const PhaseSpace& space, Environment& environment, const Settings& settings);

  void hold(std::vector<HeldBin> bins);
  [[nodiscard]] const std::vector<HeldBin>& held() const { return held_; }
  [[nodiscard]] std::span<const HeldBin> held_in(Index first_cell, Index cells) const;
  /// It also empties the excised cells.
  void restore_held(double* f) const;

  /// Empties the cells that the background has newly excised, and books what they held. Call it
  /// before begin_step().
  void swallow_newly_excised(double* f);

  /// See RadiationSolver::begin_step(). Collisions see only the step's end.
  void begin_step(const std::vector<Frame>* earlier, double step);

  /// Gives another streaming the background and the opacity of this step.
  void share_background(Streaming& other) const;

  /// The explicit term, times a factor.
  void streaming_rate(const Stage& stage, double* rate, double factor = 1);

  /// Evaluates the implicit term. It enters the time step, and the ledger, times `weight`.
  void collision_rate(const double* f, double weight, double* rate);

  /// Hands over the implicit term of each cell in turn. It books nothing. `prepare` may first
  /// change the cell's rates, which are then still in the processor's cache.
  void visit_collision_rates(const double* f,
                             const std::function<void(Index cell, double* rate)>& visit,
                             const std::function<void(Index cell)>& prepare = {});

  /// Sets part of the f from which a backward Euler step starts, from this entry on. Several
  /// threads may call it at once.
  using StartSetter = std::function<void(Index first, std::span<double> start)>;

  /// Takes an implicit stage. Throws Error if a cell's solve fails, and f is then partly set.
  void collide(const ImplicitStage& implicit, const StartSetter& set_start);

  /// One stage of PD-ARS in one pass over the cells: a forward Euler step of streaming, in the
  /// second stage its mean with the initial f, and collisions. The result may replace that initial
  /// f. Throws as collide() does.
  void stream_and_collide(Stage stage, const ImplicitStage& implicit);

  /// Enters `weight` times a change of a cell's f in the ledger and the exchange. `before` may be
  /// null.
  void book_collisions(Index cell, double weight, const double* before, const double* after);

  /// Collisions see the velocity of the step's end, but their force works along that of its middle.
  /// For such a change of f, this takes the difference from the matter, and leaves it to the energy
  /// correction of the next step. Long steps need it to be of second order.
  void book_work(Index cell, double weight, const double* change);

  /// Leaves `weight` times the energy in a change of a cell's f to that correction.
  void owe_energy(Index cell, double weight, const double* change);

  void finish_step();

  /// Returns a function that undoes all that is booked from now on, within this time step.
  [[nodiscard]] std::function<void()> mark_books();

  /// What implicit steps have booked, and f does not yet hold. It is like f, or else empty.
  [[nodiscard]] std::vector<double>& backlog() { return backlog_; }

  /// What the radiation has given to each local cell's matter in the last time step.
  [[nodiscard]] const std::vector<Exchange>& exchange() const { return exchange_; }

  /// Makes the present background stationary, whatever it was before.
  void take_background();

  /// Starts the ledger from this f, with no flows and nothing carried.
  void open_books(const double* f);

  /// Books the collisions of a step from a stationary f, which has this rate of streaming.
  void book_stationary(const double* f, const double* streamed, double step);

  /// Rebuilds the streaming after the mesh's faces have moved. Nothing is carried afterwards.
  void start_anew();

  /// Stores or restores its sums, between two steps and after the environment.
  void archive(RunArchive& archive);

  /// The part of that which only starts iterations.
  void archive_guesses(RunArchive& archive);

  [[nodiscard]] const std::vector<double>& opacity() const { return cache_.opacity(); }
  /// The DMDA of f.
  [[nodiscard]] DM dm() const { return dm_; }
  [[nodiscard]] Ledger& ledger() { return ledger_; }
  [[nodiscard]] const PhaseSpace& space() const { return space_; }
  [[nodiscard]] const Background& background() const { return background_; }
  [[nodiscard]] const std::vector<CellRates>& rates() const { return cache_.rates(); }
  [[nodiscard]] Streaming& streaming() { return *streaming_; }
  [[nodiscard]] const Streaming& streaming() const { return *streaming_; }

  /// The least proper width of a cell.
  [[nodiscard]] double width(Index cell) const {
    return least_width(streaming_->coefficients(cell), space_.mesh.dimension());
  }
  [[nodiscard]] Collisions& collisions() { return collisions_; }
  /// The seconds that each local cell's two terms have taken, without any wait for other ranks.
  [[nodiscard]] std::vector<double>& cell_seconds() { return cell_seconds_; }

  [[nodiscard]] double streaming_seconds() const {
    return streaming_event_.seconds() - nested_seconds_;
  }
  [[nodiscard]] double collision_seconds() const { return collision_event_.seconds(); }

 private:
  /// What one task has summed in a stage.
  struct alignas(cache_line) TaskBooks {
    Amounts from_matter{};
    Amounts from_sources{};
    double collision_seconds = 0;
    std::exception_ptr failure{};  ///< The error of its first cell that failed.
  };

  void archive_streaming(RunArchive& archive);
  void stream(const Stage& stage, const RateSink& sink);
  void begin_collisions(const ImplicitStage& implicit);
  /// The batch's `rates` are the f from which the step starts.
  void collide_cells(const ImplicitStage& implicit, const RateBatch& batch);
  void solve_cells(const ImplicitStage& implicit, const RateBatch& batch);
  void solve_isotropic_cells(const ImplicitStage& implicit, const RateBatch& batch);
  void book_taken(Index cell, double weight, const Amounts& taken, Amounts& from_matter);
  /// Returns the wall time that the collisions have taken.
  double finish_collisions();
  void book_seconds(Index first_cell, Index cells, double seconds);

  const PhaseSpace& space_;
  petsc::Handle<DM, DMDestroy> dm_ = space_.mesh.field_dm(space_.bins_per_cell());
  Scheme scheme_;
  /// Whether it moves the rates' equilibrium with matter that responds, as implicit stages do
  /// themselves.
  bool has_eos_equilibrium_;
  const Background& background_;
  const std::optional<Passage>& passage_;
  std::vector<Frame> earlier_;  ///< The frames of the step's start, if they differ from its end's.
  std::vector<Frame> middle_;   ///< See FrameHistory::middle.
  RateCache& cache_;
  std::optional<RespondingMatter> responding_;
  std::optional<Streaming> streaming_;  ///< Built anew, in place, for each mesh.
  Collisions collisions_;
  Ledger ledger_{space_, *streaming_};
  std::vector<HeldBin> held_;  ///< In the order of their positions.
  std::vector<Exchange> exchange_;
  std::vector<double> backlog_;
  std::vector<TaskBooks> task_books_;
  std::vector<AlignedValues> starts_;  ///< Scratch for a batch, per thread.
  std::vector<double> cell_seconds_;
  double nested_seconds_ = 0;  ///< The time of collisions within the event of streaming.
  petsc::LogEvent streaming_event_{"Streaming"};
  petsc::LogEvent collision_event_{"Collisions"};
};

}  // namespace nuboltz
