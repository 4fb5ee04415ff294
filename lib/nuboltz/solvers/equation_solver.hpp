#pragma once

#include <nuboltz/stationary/steady_state.hpp>
#include <nuboltz/stepping/integrator.hpp>

namespace nuboltz {

/// What BoltzmannSolver and MomentSolver share: the Equation, the Integrator that steps it, and the
/// search for its stationary field.
class EquationSolver : public RadiationSolver {
 public:
  /// Keeps references to the space and the environment. Throws InputError.
  EquationSolver(const PhaseSpace& space, Environment& environment, const Settings& settings);

  void start(const Setup& setup) override;
  [[nodiscard]] double longest_step() const override {
    return equation_.streaming().longest_step();
  }
  [[nodiscard]] std::optional<double> proposed_path() const override {
    return integrator_->proposed_path();
  }
  void begin_step(const std::vector<Frame>* earlier, double path) override;
  void step(double time, double duration) override;
  void put_back_frames() override { equation_.take_background(); }
  void take_background() override;
  void set_field(std::span<const double> values) override;
  void prepare_stationary(const Settings& settings) override {
    stationary_ = std::make_unique<SteadyState>(equation_, mixing_.get(), f_, settings);
  }
  SteadyReport solve_stationary(double path, const SteadyProgress& progress) override;
  void regrid(const Faces& faces, std::vector<Frame>& frames,
              const std::function<void()>& move) override;

  [[nodiscard]] const std::vector<Exchange>& exchange() const override {
    return equation_.exchange();
  }
  [[nodiscard]] std::vector<Exchange> stress_energy(std::span<const double> weights) override;
  [[nodiscard]] std::vector<Moments> moments() override {
    return moments_of(space_, equation_.background().frames, unknowns().data());
  }
  [[nodiscard]] std::vector<Crossing> crossings() override {
    return find_crossings(equation_, unknowns().data());
  }
  [[nodiscard]] std::vector<double> converted() override;
  [[nodiscard]] std::vector<Posting> balance() override {
    return equation_.ledger().balance(unknowns().data(), equation_.backlog());
  }
  [[nodiscard]] std::vector<Outflow> outflow(double path) override;
  [[nodiscard]] double departed_angular_momentum() override {
    return equation_.ledger().departed_angular_momentum();
  }
  [[nodiscard]] std::vector<Outflow> radial_outflow(double path) override;
  void add_fields(Snapshot& snapshot, double path) override;
  void archive(RunArchive& archive, Index steps) override;
  void inspect() override;
  [[nodiscard]] std::vector<double> take_cell_seconds() override;

  [[nodiscard]] TermSeconds seconds() const override {
    return {equation_.streaming_seconds(), equation_.collision_seconds()};
  }
  [[nodiscard]] SolverDescription description() override;
  [[nodiscard]] std::vector<std::string> choice_warnings(double path) override;
  [[nodiscard]] PerSpecies& top_bin_shares() override { return top_bin_shares_; }
  [[nodiscard]] std::string closing_text() override;
  void summarise(Json& summary) override;
  void view() const override { integrator_->view(); }

  /// Its two terms, for a benchmark of one of them.
  [[nodiscard]] Equation& equation() { return equation_; }

 protected:
  /// Sets the unknowns and the held bins. Returns false to leave the first to their default.
  virtual bool take_setup(const Setup& setup, double* unknowns) = 0;

  /// Sets the unknowns from an f on direction bins.
  virtual void take_f(std::span<const double> f, double* unknowns) = 0;

  [[nodiscard]] std::span<const double> unknowns() const {
    return petsc::ReadEntries(f_).span();  // A vector in main memory keeps its array where it is.
  }

  const PhaseSpace& space_;
  Equation equation_;
  petsc::Vector f_;
  /// The least and the largest f, or u^0, that inspect() has seen.
  std::array<double, 2> f_range_{Range::unbounded, -Range::unbounded};
  /// This rank's groups whose given moments it could not have, and has brought to the nearest.
  double unmatched_ = 0;

 private:
  /// The energy at infinity of each local cell and species, with what is carried.
  std::vector<PerSpecies> cell_energies();

  std::unique_ptr<FlavourMixing> mixing_;  ///< Null unless flavours mix.
  std::unique_ptr<Integrator> integrator_;
  std::unique_ptr<SteadyState> stationary_;
  /// Those of a stationary solve, until the field changes.
  std::optional<StationaryFluxes> stationary_fluxes_;
  bool has_stationary_ledger_ = false;  ///< Whether it holds that solve's one step.
  double shared_seconds_ = 0;           ///< The integrator's own work since take_cell_seconds().
  bool has_stepped_ = false;            ///< The first step allocates, and is not timed.
  PerSpecies top_bin_shares_{};
};

}  // namespace nuboltz
