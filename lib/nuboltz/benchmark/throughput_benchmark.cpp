#include <nuboltz/benchmark/collision_benchmark.hpp>
#include <nuboltz/benchmark/machine_limits.hpp>
#include <nuboltz/benchmark/throughput_benchmark.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/petsc/scoped_options.hpp>
#include <nuboltz/problems/problem.hpp>
#include <nuboltz/simulation/evolution.hpp>
#include <nuboltz/support/memory.hpp>
#include <nuboltz/support/simd.hpp>
#include <nuboltz/support/text_file.hpp>

namespace nuboltz {
namespace {

struct TimedCase {
  const char* name;
  std::vector<Index> cells;   ///< Three axes make a box, and one a sphere whose matter falls in.
  std::array<Index, 3> bins;  ///< Energy, theta and phi.
  bool collides;
  const char* star = nullptr;  ///< If set, the case is -problem post_bounce with these options.
};

/// A cloud of radiation and of matter, 100 km across.
class CloudSetup : public Setup {
 public:
  explicit CloudSetup(TimedCase timed) : case_(std::move(timed)) {}

  [[nodiscard]] std::string description() const override { return case_.name; }

  [[nodiscard]] Layout layout() const override {
    Layout layout;
    layout.coordinates = is_sphere() ? Coordinates::spherical : Coordinates::cartesian;
    for (const Index cells : case_.cells) {
      layout.faces.push_back(uniform_faces(is_sphere() ? 0 : -radius, radius, cells));
    }
    layout.species = 1;
    layout.bins = case_.bins;
    layout.bin_faces[0] = uniform_faces(0, 100, case_.bins[0]);
    return layout;
  }

  [[nodiscard]] Background background(const PhaseSpace& space) const override {
    Background background = empty_background(space);
    const Index groups = space.momentum.groups();
    for (Index entry = 0; entry < space.mesh.own_cells() * groups && case_.collides; ++entry) {
      const double density = cloud(space.mesh, entry / groups);
      background.opacities->absorption[entry] = density;
      background.opacities->scattering[entry] = 3 * density;
      background.opacities->equilibrium_f[entry] = spectrum(space.momentum, entry % groups);
    }
    for (Index cell = 0; cell < space.mesh.own_cells() && is_sphere(); ++cell) {
      background.frames[cell].velocity[0] = -0.1 * distance(space.mesh, cell);
    }
    return background;
  }

  bool set_initial_f(const PhaseSpace& space, double* f) const override {
    for (Index cell = 0; cell < space.mesh.own_cells(); ++cell) {
      for (Index bin = 0; bin < space.bins_per_cell(); ++bin) {
        *f++ = cloud(space.mesh, cell) * spectrum(space.momentum, bin % space.momentum.groups());
      }
    }
    return true;
  }

 private:
  static constexpr double radius = 150;  // [km]

  [[nodiscard]] bool is_sphere() const { return case_.cells.size() == 1; }

  static double distance(const Mesh& mesh, Index cell) {
    return mesh.geometry().radial_position(mesh.index(cell)).radius / radius;
  }
  static double cloud(const Mesh& mesh, Index cell) {
    return std::exp(-9 * std::pow(distance(mesh, cell), 2));
  }
  static double spectrum(const MomentumGrid& momentum, Index group) {
    return 1 / (1 + std::exp((momentum.energy.energies()[group] - 20) / 10));
  }

  TimedCase case_;
};

struct Throughput {
  double updates;  ///< Phase-space cells per second and whole step.
  double bytes;    ///< Per phase-space cell.
};

Throughput time_case(const TimedCase& timed, const char* type, double seconds, Index threads = 1) {
  const ScopedOptions options(text(
      "-ts_type ", type, " -threads ", threads,
      timed.star == nullptr
          ? ""
          : text(" -mesh_cells ", joined(timed.cells, ","), " -energy_bins ", timed.bins[0] / 3,
                 " -theta_bins ", timed.bins[1], " -phi_bins ", timed.bins[2], " ", timed.star)));
  const double earlier_bytes = resident_memory();
  Options reader;
  const Settings settings = read_settings(reader);
  ProblemOptions problem(reader, settings.units);
  const std::unique_ptr<Setup> setup =
      timed.star != nullptr ? post_bounce(problem) : std::make_unique<CloudSetup>(timed);
  Evolution simulation(PETSC_COMM_WORLD, *setup, settings);
  const double step =
      shortest_time(seconds, [&] { simulation.step(simulation.plan_step(Range::unbounded)); });
  const auto size = static_cast<double>(simulation.space().total_size());
  const double bytes = reduced(PETSC_COMM_WORLD, resident_memory() - earlier_bytes, MPI_SUM);
  simulation.inspect();
  return {size / step, bytes / size};
}

std::string grid_text(const TimedCase& timed) {
  return text("| ", timed.name, " | ", joined(timed.cells, " x "), " | ", timed.bins[0], " | ",
              timed.bins[1] * timed.bins[2]);
}

/// By case: its speeds with lowstorage and with arkimex, in a table that the suite has printed.
std::map<std::string, std::array<double, 2>> saved_speeds(const std::string& path) {
  std::map<std::string, std::array<double, 2>> speeds;
  std::vector<std::string> header;
  for (const std::string& line : read_text_lines(path)) {
    std::vector<std::string> cells = split(line, '|');
    std::ranges::transform(cells, cells.begin(),
                           [](const std::string& cell) { return std::string(trimmed(cell)); });
    const auto speed = [&](const char* type) {
      const std::size_t column = std::ranges::find(header, type) - header.begin();
      return column < std::min(header.size(), cells.size())
                 ? parse_number(cells[column]).value_or(0)
                 : 0;
    };
    if (std::ranges::count(cells, "lowstorage") > 0) {
      header = cells;
    } else if (cells.size() > 1 && speed("lowstorage") > 0 && speed("arkimex") > 0) {
      speeds[cells[1]] = {speed("lowstorage"), speed("arkimex")};
    }
  }
  if (speeds.empty()) {
    throw InputError("-compare: ", path, " holds no table of -suite throughput");
  }
  return speeds;
}

std::string machine_text(Index threads = 1) {
  return text("Whole steps on ", size_of(PETSC_COMM_WORLD), " rank(s)",
              threads > 1 ? text(" of ", threads, " threads") : "", " with ", instruction_set(),
              ", in million phase-space cells per second");
}

}  // namespace

ThroughputSettings read_throughput_settings(Options& options) {
  return {
      options.integer({"-case", "", "Times only this row of -suite throughput, counted from 1"},
                      {1, 5}),
      options.word({"-compare", "",
                    "The saved output of an earlier -suite throughput, whose speeds divide these"}),
      options.integer({"-threads", "", "On each rank, for the steps of -suite throughput"},
                      {1, 1024}, 1)};
}

void benchmark_throughput(Options& options, const std::function<void()>& on_options_read) {
  constexpr double least_traffic = 5 * sizeof(double);  // Two stages read three f and write two.
  const double seconds = read_seconds(options, 2);
  const auto [row, saved_file, threads] = read_throughput_settings(options);
  on_options_read();
  std::map<std::string, std::array<double, 2>> saved;
  failing_together(PETSC_COMM_WORLD,
                   [&, &path = saved_file] { saved = path ? saved_speeds(*path) : saved; });
  const double triad = triad_speed(seconds / 4);
  const double arithmetic = arithmetic_speed(seconds);
  print_line(
      PETSC_COMM_WORLD,
      text(machine_text(threads), ". The memory's triad runs at ", rounded_text(triad / 1e9, 3),
           " GB/s, which allows ", std::lround(triad / least_traffic / 1e6),
           ", and multiply-adds at ", rounded_text(arithmetic / 1e9, 3), " Gflop/s.\n\n",
           "| Case | Cells | Groups | Directions | lowstorage | Its share of that limit | "
           "Its time in multiply-adds | Its bytes "
           "per cell | arkimex | Its bytes per cell |",
           saved_file ? " lowstorage over saved | arkimex over saved |" : "",
           "\n|---|---|---|---|---|---|---|---|---|---|", saved_file ? "---|---|" : ""));
  for (Index number = 0;
       const TimedCase& timed :
       {TimedCase{"Streaming", {32, 32, 32}, {1, 10, 8}, false},
        TimedCase{"Absorption and scattering", {32, 32, 32}, {1, 10, 8}, true},
        TimedCase{"The same in a moving sphere", {256}, {20, 20, 1}, true},
        TimedCase{"After bounce, all interactions", {128}, {48, 14, 1}, true, ""},
        TimedCase{"The same in 2D", {128, 8}, {48, 10, 6}, true, "-mesh_first_width 1"}}) {
    if (++number; row && *row != number) {
      continue;
    }
    const Throughput lean = time_case(timed, "lowstorage", seconds, threads);
    const Throughput usual = time_case(timed, "arkimex", seconds, threads);
    std::string ratios = saved_file ? " | |" : "";
    if (const auto before = saved.find(timed.name); before != saved.end()) {
      ratios = text(" ", rounded_text(lean.updates / 1e6 / before->second[0], 3), " | ",
                    rounded_text(usual.updates / 1e6 / before->second[1], 3), " |");
    }
    print_line(
        PETSC_COMM_WORLD,
        text(grid_text(timed), " | ", rounded_text(lean.updates / 1e6, 3), " | ",
             std::lround(100 * lean.updates * least_traffic / triad), "% | ",
             std::lround(arithmetic / 2 / lean.updates), " | ", std::lround(lean.bytes), " | ",
             rounded_text(usual.updates / 1e6, 3), " | ", std::lround(usual.bytes), " |", ratios));
  }
}

void benchmark_scaling(Options& options, const std::function<void()>& on_options_read) {
  const double seconds = read_seconds(options, 2);
  on_options_read();
  print_line(PETSC_COMM_WORLD,
             machine_text() +
                 ", with lowstorage, absorption and scattering.\n\n| Case | Cells | Groups | "
                 "Directions | Speed | Bytes per cell |\n|---|---|---|---|---|---|");
  for (const TimedCase& timed : {TimedCase{"Box", {32, 32, 32}, {1, 10, 8}, true},
                                 TimedCase{"More cells", {69, 69, 69}, {1, 10, 8}, true},
                                 TimedCase{"More directions", {32, 32, 32}, {1, 25, 32}, true},
                                 TimedCase{"More groups", {32, 32, 32}, {10, 10, 8}, true},
                                 TimedCase{"Sphere", {256}, {20, 20, 1}, true},
                                 TimedCase{"More cells", {2560}, {20, 20, 1}, true},
                                 TimedCase{"More directions", {256}, {20, 200, 1}, true},
                                 TimedCase{"More groups", {256}, {200, 20, 1}, true}}) {
    const Throughput result = time_case(timed, "lowstorage", seconds);
    print_line(PETSC_COMM_WORLD,
               text(grid_text(timed), " | ", rounded_text(result.updates / 1e6, 3), " | ",
                    std::lround(result.bytes), " |"));
  }
}

}  // namespace nuboltz
