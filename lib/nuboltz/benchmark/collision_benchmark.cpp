#include <nuboltz/benchmark/collision_benchmark.hpp>
#include <nuboltz/benchmark/stage_sample.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/petsc/scoped_options.hpp>
#include <nuboltz/support/simd.hpp>
#include <numeric>

namespace nuboltz {
namespace {

struct TimedMethod {
  const char* name;
  JacobianForm jacobian;
  const char* options;
  bool has_guess = false;  ///< Only the default uses one.
};

constexpr auto timed_methods =
    std::to_array<TimedMethod>({{"Default", JacobianForm::low_rank, "", true},
                                {"Default, no guess", JacobianForm::low_rank, ""},
                                {"Low-rank Jacobi", JacobianForm::low_rank, "-pc_type jacobi"},
                                {"Low-rank LU", JacobianForm::low_rank, "-pc_type woodbury"},
                                {"Full Jacobi", JacobianForm::full, "-pc_type jacobi"},
                                {"Full LU", JacobianForm::full, "-pc_type block_lu"}});

struct Timing {
  double seconds = 0;
  double cells = 0;
  CollisionCounts counts;
  double difference = 0;  ///< The largest of f from the default's.

  [[nodiscard]] double microseconds() const { return 1e6 * seconds / cells; }
};

/// All cells, in an order whose every beginning is spread evenly over the mesh.
std::vector<Index> spread_order(Index cells) {
  std::vector<Index> order(cells);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [](Index cell) {
    return std::fmod(std::numbers::phi * static_cast<double>(cell), 1);
  });
  return order;
}

/// Goes through the cells again and again until the time is up, and adds to the timing. A slow
/// method sees only a sample, unless it must see all. The first method fills `reference`.
void time_method(StageSample& sample, const TimedMethod& method, CollisionMode mode, double seconds,
                 bool sees_all, std::vector<double>& reference, Timing& timing) {
  constexpr Index fewest_cells = 5;
  const ScopedOptions options(method.options);
  const FlushDenormals flushing;
  CellSolver solver(sample.model(), sample.space().momentum, {mode, method.jacobian}, true);
  const std::vector<Index> order = spread_order(sample.space().mesh.own_cells());
  const bool is_reference = reference.empty();
  const Index bins = sample.space().bins_per_cell();
  reference.resize(sample.space().own_size());
  std::vector<double> f(bins);
  solver.solve(sample.problem(0), f.data());  // The first solve allocates.

  const double end = timing.seconds + seconds;
  const Index least = sees_all ? std::ssize(order) : fewest_cells;
  for (Index done = 0; done < least || timing.seconds < end ||
                       (done > std::ssize(order) && done % std::ssize(order) != 0);
       ++done) {
    const Index cell = order[done % std::ssize(order)];
    const Stopwatch watch;
    CellProblem problem = sample.problem(cell);
    problem.guess = method.has_guess ? problem.guess : nullptr;
    const CellReport report = solver.solve(problem, f.data());
    timing.seconds += watch.seconds();
    timing.cells += 1;
    timing.counts.add(report);
    if (!report.solve.converged) {
      throw Error(method.name, " failed in ", sample.space().describe(cell), ": ",
                  report.solve.reason);
    }
    if (is_reference) {
      std::ranges::copy(f, &reference[cell * bins]);
    }
    for (Index bin = 0; bin < bins && done < std::ssize(order); ++bin) {
      timing.difference =
          std::max(std::abs(f[bin] - reference[cell * bins + bin]), timing.difference);
    }
  }
}

std::string plain_number(double value) {
  return value < 100 ? rounded_text(value, 3) : text(std::llround(value));
}

struct TableRow {
  std::array<Timing, timed_methods.size()> timings;
  std::vector<double> reference;
};

/// The fast methods are timed in several rounds, so that a busy machine slows all rows alike.
std::vector<TableRow> time_rows(const std::vector<std::unique_ptr<StageSample>>& samples,
                                CollisionMode mode, double seconds) {
  constexpr Index rounds = 7;
  constexpr Index papers_angles = 14;  // No sampling error may enter its figure.
  std::vector<TableRow> rows(samples.size());
  for (Index round = 0; round < rounds; ++round) {
    for (std::size_t entry = 0; entry < rows.size() * timed_methods.size(); ++entry) {
      const std::size_t method = entry % timed_methods.size();
      StageSample& sample = *samples[entry / timed_methods.size()];
      TableRow& row = rows[entry / timed_methods.size()];
      const bool is_fast = timed_methods[method].jacobian == JacobianForm::low_rank;
      if (is_fast || round == static_cast<Index>(entry / timed_methods.size()) % rounds) {
        time_method(sample, timed_methods[method], mode, is_fast ? seconds / rounds : seconds,
                    is_fast || sample.space().momentum.directions.size() == papers_angles,
                    row.reference, row.timings[method]);
      }
    }
  }
  return rows;
}

void print_row(const StageSample& sample, CollisionMode mode, std::span<const Timing> timings) {
  const DirectionGrid& directions = sample.space().momentum.directions;
  std::string row =
      text("| ", name_of(collision_mode_choices(), mode), " | ", directions.theta_bins(),
           directions.phi_bins() > 1 ? text(" x ", directions.phi_bins()) : "");
  double difference = 0;
  for (const Timing& timing : timings) {
    const bool is_sample = timing.cells < static_cast<double>(sample.space().mesh.own_cells());
    row += text(" | ", plain_number(timing.microseconds()),
                is_sample ? text(" (", timing.cells, ")") : "");
    difference = std::max(timing.difference, difference);
  }
  const Timing& usual = timings.front();
  const Timing& dense = timings.back();
  print_line(PETSC_COMM_SELF,
             text(row, " | ", plain_number(dense.microseconds() / usual.microseconds()), " | ",
                  rounded_text(usual.counts.iterations / usual.cells, 2), "; ",
                  rounded_text(dense.counts.iterations / dense.cells, 2), " | ",
                  rounded_text(difference, 1), " |"));
}

std::vector<std::array<Index, 2>> read_angles(Options& options) {
  const std::vector<Index> theta = options.integers(
      {"-theta_bins", "", "The rows of the table; by default 10, 14, 20, 30, 40 and 10 x 6"},
      {2, 1000});
  const std::vector<Index> phi =
      options.integers({"-phi_bins", "", "One for each row; by default 1"}, {1, 1000});
  if (!phi.empty() && phi.size() != theta.size()) {
    throw InputError("-phi_bins: has ", phi.size(), " entries, expected as many as -theta_bins");
  }
  if (theta.empty()) {
    return {{10, 1}, {14, 1}, {20, 1}, {30, 1}, {40, 1}, {10, 6}};
  }
  std::vector<std::array<Index, 2>> angles;
  for (std::size_t row = 0; row < theta.size(); ++row) {
    angles.push_back({theta[row], phi.empty() ? 1 : phi[row]});
  }
  return angles;
}

}  // namespace

double read_seconds(Options& options, double fallback) {
  return options.real(
      {"-seconds", "s",
       "The least time for each entry; the suites throughput and scaling default to 2"},
      {0, 1e4}, fallback);
}

BenchmarkSettings read_benchmark_settings(Options& options) {
  BenchmarkSettings settings;
  options.topic("Benchmark");
  settings.profile = options.word(
      {"-profile", "", "A text file of matter; by default that of -problem post_bounce"});
  settings.run.momentum.species = read_species(options);
  settings.run.momentum.bins[0] =
      options.integer({"-energy_bins", "", "In NuLib's spacing up to 300 MeV"}, {1, 1000}, 16);
  settings.angles = read_angles(options);
  settings.modes = options.choice_list({"-collision_mode", "", "By default all three"},
                                       collision_mode_choices());
  if (settings.modes.empty()) {
    settings.modes = {CollisionMode::msmg, CollisionMode::ssmg, CollisionMode::sssg};
  }
  settings.run.time.step = options.real({"-ts_dt", "ms", "By default the step of a run"}, positive);
  settings.relaxation_time = options.real(
      {"-relaxation_time", "ms", "How long the field evolves before it is timed"}, {0, 100}, 1);
  settings.seconds = read_seconds(options, 0.3);
  settings.run.interactions = read_interaction_settings(options);
  return settings;
}

void benchmark_collisions(const Setup& setup, const BenchmarkSettings& settings) {
  if (size_of(PETSC_COMM_WORLD) > 1) {
    throw InputError("the benchmark times one core; run it without mpiexec");
  }
  Settings run = settings.run;
  run.momentum.bins[1] = 8;
  run.time.step.reset();
  const RelaxedSetup relaxed(setup, run, settings.relaxation_time);
  run.time = settings.run.time;
  std::vector<std::unique_ptr<StageSample>> samples;
  for (const auto& [theta, phi] : settings.angles) {
    run.momentum.bins = {run.momentum.bins[0], theta, phi};
    samples.push_back(std::make_unique<StageSample>(relaxed, run));
  }

  const PhaseSpace& space = samples.front()->space();
  std::string header = text("Microseconds per cell for one implicit step, with ", instruction_set(),
                            "; in brackets the cells of a sample.\n", setup.description(), ": ",
                            space.mesh.own_cells(), " cells, ", space.momentum.species,
                            " species, ", space.momentum.energy.size(), " energies, a step of ",
                            rounded_text(samples.front()->step(), 3), " ms\n\n| Mode | Angles");
  for (const TimedMethod& method : timed_methods) {
    header += text(" | ", method.name);
  }
  print_line(PETSC_COMM_SELF,
             header +
                 " | Full LU over default | Iterations of default; full LU | Largest difference in "
                 "f |\n|---|---|---|---|---|---|---|---|---|---|---|");
  for (const CollisionMode mode : settings.modes) {
    const std::vector<TableRow> rows = time_rows(samples, mode, settings.seconds);
    for (std::size_t row = 0; row < rows.size(); ++row) {
      print_row(*samples[row], mode, rows[row].timings);
    }
  }
}

}  // namespace nuboltz
