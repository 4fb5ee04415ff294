#include <nuboltz/collision/collisions.hpp>
#include <nuboltz/collision/kernel_products.hpp>
#include <nuboltz/collision/massive_collisions.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/support/threads.hpp>

namespace nuboltz {
namespace {

double largest_opacity(const CellRates& rates) {
  double largest = 0;
  for (Index group = 0; group < rates.groups(); ++group) {
    largest = std::max(largest, rates.absorption[group] + rates.elastic[group]);
  }
  return largest;
}

}  // namespace

Collisions::Collisions(const PhaseSpace& space, const std::vector<Frame>& frames,
                       const std::vector<CellRates>& rates, AngularModel model,
                       const CollisionMethod& method, StateDescriber describe_state)
    : space_(space),
      frames_(frames),
      rates_(rates),
      solved_(space.momentum),
      model_(std::move(model)),
      method_(method),
      describe_state_(std::move(describe_state)),
      is_monitored_(!options_starting_with({"-snes_monitor"}).empty()) {
  const DirectionGrid& directions = space.momentum.directions;
  if (directions.holds_moments()) {
    solved_.directions = directions.nodes();
  }
  failing_together(space.mesh.comm(), [&] {
    for (Index thread = 0; thread < space.threads; ++thread) {
      workers_.emplace_back(model_, solved_, method);
      if (directions.holds_moments()) {
        nodes_.emplace_back(solved_, directions.size(), model_.highest_degree() > 0);
      }
    }
    if (!cell_solver_options().empty() && rank_in(space.mesh.comm()) == 0) {
      probe_.emplace(model_, solved_, method, false);
    }
  });
  wants_every_cell_ = workers_[0].solver().always_iterates();
}

Index Collisions::stiffest_cell() const {
  return std::ranges::max_element(rates_, {}, largest_opacity) - rates_.begin();
}

void Collisions::begin_stage(double step, RespondingMatter* matter) {
  step_ = step;
  matter_ = matter;
  probed_ = probe_ ? stiffest_cell() : -1;
  has_closed_form_ = model_.basis().size() == 1 && matter == nullptr && !probe_ && !is_monitored_ &&
                     nodes_.empty() && !space_.momentum.energy.is_massive() &&
                     workers_[0].solver().has_closed_form();
  if (probe_ && is_monitored_) {
    print_line(PETSC_COMM_SELF, "Collisions in " + space_.describe(probed_) + ":");
  }
}

void Collisions::solve(Index thread, Index cell, const double* initial, const double* guess,
                       double* f) {
  if (space_.momentum.energy.is_massive()) {
    collide_massive(space_.momentum, frames_[cell], rates_[cell], step_, initial, f);
    return;
  }
  CollisionWorker& worker = workers_[thread];
  CellProblem problem = worker.problem_of(frames_[cell], rates_[cell], step_, initial);
  prefetch_kernels(rates_[cell].kernels);
  double* const conserved = f;
  if (!nodes_.empty()) {
    problem = nodes_[thread].begin_step(problem, space_.moment_frame(cell, frames_[cell].velocity),
                                        guess);
    guess = f = nodes_[thread].f();
  }
  if (matter_ != nullptr && guess != f) {
    std::copy_n(guess, space_.bins_per_cell(), f);
  }
  problem.guess = matter_ != nullptr ? f : guess;
  problem.trend = trends_.empty() ? nullptr : &trends_[cell * trend_size()];
  CellReport report;
  if (cell == probed_) {
    on_main_thread([&] { report = worker.solve(cell, problem, matter_, &*probe_, f); });
  } else {
    report = worker.solve(cell, problem, matter_, nullptr, f);
  }
  serve_other_threads();
  if (!report.solve.converged) {
    throw Error("the collision solve failed in ", space_.describe(cell), ", also in its fallback (",
                report.solve.reason, ", residual ", report.solve.residual,
                "); the state there: ", describe_state_(cell), "lapse ", frames_[cell].lapse,
                ", velocity ", joined(frames_[cell].velocity, ","), ", largest kappa c dt ",
                problem.path * largest_opacity(rates_[cell]));
  }
  if (!nodes_.empty()) {
    nodes_[thread].finish_step(conserved);
  }
}

void Collisions::rate_by(const CellRates& rates, Index cell, const double* f, double* rate) {
  if (space_.momentum.energy.is_massive()) {
    set_massive_collision_rate(space_.momentum, frames_[cell], rates, f, rate);
    return;
  }
  const CellProblem problem = workers_[0].problem_of(frames_[cell], rates, 1, f);
  if (nodes_.empty()) {
    workers_[0].solver().explicit_rate(problem, rate);
    return;
  }
  workers_[0].solver().explicit_rate(
      nodes_[0].begin_rate(problem, space_.moment_frame(cell, frames_[cell].velocity)),
      nodes_[0].f());
  nodes_[0].finish_rate(rate);
}

void Collisions::finish_stage() {
  const double earlier_fallbacks = counts_.fallbacks;
  CollisionWorker::Worst worst;
  for (CollisionWorker& worker : workers_) {
    counts_.add(std::exchange(worker.counts(), {}));
    worst.keep(std::exchange(worker.worst(), {}));
  }
  if (is_monitored_) {
    print_worst(worst, counts_.fallbacks - earlier_fallbacks);
  }
}

void Collisions::print_worst(const CollisionWorker::Worst& worst, double fallbacks) const {
  const CellIndex& index = space_.mesh.index(std::max<Index>(worst.cell, 0));
  using Summary = std::array<double, 6>;
  const Summary own{static_cast<double>(worst.report.solve.iterations),
                    worst.report.solve.residual,
                    static_cast<double>(index[0]),
                    static_cast<double>(index[1]),
                    static_cast<double>(index[2]),
                    static_cast<double>(space_.mesh.level(std::max<Index>(worst.cell, 0)))};
  MPI_Comm comm = space_.mesh.comm();
  std::vector<Summary> all(size_of(comm));
  MPI_Gather(own.data(), own.size(), MPI_DOUBLE, all.data(), own.size(), MPI_DOUBLE, 0, comm);
  const Summary most = std::ranges::max(all);
  const CellIndex place{static_cast<Index>(most[2]), static_cast<Index>(most[3]),
                        static_cast<Index>(most[4])};
  print_line(comm, text("  worst over the mesh: ", most[0], " iterations, final norm ",
                        rounded_text(most[1], 3), ", in ",
                        space_.mesh.geometry_at(static_cast<Index>(most[5])).describe(place), "; ",
                        reduced(comm, fallbacks, MPI_SUM), " fallbacks"));
}

std::string Collisions::description() const {
  if (space_.momentum.energy.is_massive()) {
    return "isotropic, in closed form";
  }
  const bool has_implicit = std::ranges::any_of(rates_, [&](const CellRates& rates) {
    return std::ranges::any_of(
        rates.kernels, [&](const Kernel& kernel) { return is_implicit(kernel, method_.mode); });
  });
  const std::string solver = workers_[0].solver().description(
      reduced(space_.mesh.comm(), has_implicit ? 1 : 0, MPI_MAX) > 0);
  const Index modes = model_.basis().size();
  return text(name_of(collision_mode_choices(), method_.mode), ", ", modes, " angular mode",
              modes > 1 ? "s, " : ", ", solver);
}

CollisionCounts Collisions::counts() const {
  return reduced_struct(space_.mesh.comm(), counts_, MPI_SUM);
}

}  // namespace nuboltz
