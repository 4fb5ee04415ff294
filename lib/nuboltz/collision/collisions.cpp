#include <nuboltz/collision/collisions.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/spacetime/tetrad.hpp>
#include <nuboltz/support/simd.hpp>

namespace nuboltz {
namespace {

double largest_opacity(const CellRates& rates) {
  double largest = 0;
  for (Index group = 0; group < rates.groups(); ++group) {
    largest = std::max(largest, rates.absorption[group] + rates.elastic[group]);
  }
  return largest;
}

std::pair<Index, double> effort(const CellReport& report) {
  return {report.solve.iterations, report.solve.residual};
}

NUBOLTZ_VECTORISED void set_inertia(const DirectionGrid& grid, const Vector3& velocity,
                                    double* inertia) {
  expand(fluid_boost(velocity)[0], grid.components(), grid.size(), inertia);
}

}  // namespace

void CollisionCounts::add(const CellReport& report) {
  solves += report.is_iterative ? 1 : 0;
  iterations += static_cast<double>(report.solve.iterations);
  linear_iterations += static_cast<double>(report.solve.linear_iterations);
  fallbacks += report.fell_back ? 1 : 0;
  blended += report.was_blended ? 1 : 0;
  slowed += report.was_slowed ? 1 : 0;
  matter_solves += report.matter_iterations > 0 ? 1 : 0;
  matter_iterations += static_cast<double>(report.matter_iterations);
  bracketed += report.was_bracketed ? 1 : 0;
}

Collisions::Collisions(const PhaseSpace& space, const std::vector<Frame>& frames,
                       const std::vector<CellRates>& rates, AngularModel model,
                       const CollisionMethod& method, StateDescriber describe_state)
    : space_(space),
      frames_(frames),
      rates_(rates),
      model_(std::move(model)),
      method_(method),
      describe_state_(std::move(describe_state)),
      is_monitored_(!options_starting_with({"-snes_monitor"}).empty()),
      inertia_(space.momentum.directions.size(), 1.0) {
  failing_together(space.mesh.comm(), [&] {
    solver_ = std::make_unique<CellSolver>(model_, space.momentum, method, true);
    if (!cell_solver_options().empty() && rank_in(space.mesh.comm()) == 0) {
      probe_ = std::make_unique<CellSolver>(model_, space.momentum, method, false);
    }
  });
}

CellProblem Collisions::problem_of(Index cell, double step, const double* f) {
  const Vector3& velocity = frames_[cell].velocity;
  if (velocity != inertia_velocity_) {
    inertia_velocity_ = velocity;
    set_inertia(space_.momentum.directions, velocity, inertia_.data());
  }
  return {&rates_[cell], inertia_.data(),      frames_[cell].lapse * step, f,
          nullptr,       velocity == Vector3{}};
}

Index Collisions::stiffest_cell() const {
  return std::ranges::max_element(rates_, {}, largest_opacity) - rates_.begin();
}

void Collisions::take_report(Index cell, const CellProblem& problem, const CellReport& report) {
  if (!report.solve.converged) {
    throw Error("the collision solve failed in ", space_.describe(cell), ", also in its fallback (",
                report.solve.reason, ", residual ", report.solve.residual,
                "); the state there: ", describe_state_(cell), "lapse ", frames_[cell].lapse,
                ", velocity ", joined(frames_[cell].velocity, ","), ", largest kappa c dt ",
                problem.path * largest_opacity(rates_[cell]));
  }
  if (report.is_iterative || matter_ != nullptr || report.was_blended || report.was_slowed) {
    counts_.add(report);
  }
  if (is_monitored_ && (worst_.cell < 0 || effort(report) > effort(worst_.report))) {
    worst_ = {cell, report};
  }
}

void Collisions::begin_stage(double step, RespondingMatter* matter) {
  step_ = step;
  matter_ = matter;
  probed_ = probe_ ? stiffest_cell() : -1;
  worst_ = {};
  earlier_fallbacks_ = counts_.fallbacks;
  if (probe_ && is_monitored_) {
    print_line(PETSC_COMM_SELF, "Collisions in " + space_.describe(probed_) + ":");
  }
}

void Collisions::solve(Index cell, const double* initial, const double* guess, double* f) {
  CellProblem problem = problem_of(cell, step_, initial);
  CellSolver& solver = cell == probed_ ? *probe_ : *solver_;
  if (matter_ != nullptr && guess != f) {
    std::copy_n(guess, space_.bins_per_cell(), f);
  }
  problem.guess = matter_ != nullptr ? f : guess;
  take_report(
      cell, problem,
      matter_ != nullptr ? matter_->solve(cell, solver, problem, f) : solver.solve(problem, f));
}

void Collisions::finish_stage() {
  if (is_monitored_) {
    print_worst();
  }
}

void Collisions::print_worst() const {
  const CellIndex& index = space_.mesh.index(worst_.cell);
  using Summary = std::array<double, 5>;
  const Summary own{static_cast<double>(worst_.report.solve.iterations),
                    worst_.report.solve.residual, static_cast<double>(index[0]),
                    static_cast<double>(index[1]), static_cast<double>(index[2])};
  MPI_Comm comm = space_.mesh.comm();
  std::vector<Summary> all(size_of(comm));
  MPI_Gather(own.data(), own.size(), MPI_DOUBLE, all.data(), own.size(), MPI_DOUBLE, 0, comm);
  const Summary most = std::ranges::max(all);
  const CellIndex place{static_cast<Index>(most[2]), static_cast<Index>(most[3]),
                        static_cast<Index>(most[4])};
  print_line(comm,
             text("  worst over the mesh: ", most[0], " iterations, final norm ",
                  rounded_text(most[1], 3), ", in ", space_.mesh.geometry().describe(place), "; ",
                  reduced(comm, counts_.fallbacks - earlier_fallbacks_, MPI_SUM), " fallbacks"));
}

void Collisions::rate(const double* f, double* rate) {
  for (Index cell = 0; cell < space_.mesh.own_cells(); ++cell) {
    const Index first = cell * space_.bins_per_cell();
    solver_->explicit_rate(problem_of(cell, 1, f + first), rate + first);
  }
}

std::string Collisions::description() const {
  const bool has_implicit = std::ranges::any_of(rates_, [&](const CellRates& rates) {
    return std::ranges::any_of(
        rates.kernels, [&](const Kernel& kernel) { return is_implicit(kernel, method_.mode); });
  });
  const std::string solver =
      solver_->description(reduced(space_.mesh.comm(), has_implicit ? 1 : 0, MPI_MAX) > 0);
  const Index modes = model_.basis().size();
  return text(name_of(collision_mode_choices(), method_.mode), ", ", modes, " angular mode",
              modes > 1 ? "s, " : ", ", solver);
}

CollisionCounts Collisions::counts() const {
  return reduced_struct(space_.mesh.comm(), counts_, MPI_SUM);
}

}  // namespace nuboltz
