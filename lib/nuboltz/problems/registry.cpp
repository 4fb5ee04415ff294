#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/problems/problem.hpp>
#include <nuboltz/problems/registry.hpp>
#include <nuboltz/setup/file_setups.hpp>
#include <nuboltz/setup/restart_setup.hpp>
#include <nuboltz/setup/star.hpp>

namespace nuboltz {
namespace {

std::map<std::string, ProblemFactory>& problems() {
  static std::map<std::string, ProblemFactory> factories{{"crossing_beams", crossing_beams},
                                                         {"curved_sphere", curved_sphere},
                                                         {"gaussian_diffusion", gaussian_diffusion},
                                                         {"homogeneous_sphere", homogeneous_sphere},
                                                         {"hot_star", hot_star},
                                                         {"iron_core", iron_core_setup},
                                                         {"packet", packet},
                                                         {"post_bounce", post_bounce},
                                                         {"rotating_star", rotating_star},
                                                         {"schwarzschild_beam", schwarzschild_beam},
                                                         {"shadow", shadow},
                                                         {"shocked_sphere", shocked_sphere},
                                                         {"torus", torus}};
  return factories;
}

struct Source {
  std::optional<std::string> problem;
  std::optional<std::string> state_file;
  std::optional<std::string> profile;
  std::optional<std::string> restart;
};

Source read_source(Options& options) {
  options.topic("Set-up (give one of these)");
  return {
      options.choice({"-problem", "", "A built-in set-up"}, names_of(problems())),
      options.word({"-initial_file", "",
                    "A state file to start from at t = 0. Mesh and momentum options resample it"}),
      options.word(
          {"-profile", "", "Spherically symmetric matter: a text profile or a progenitor"}),
      options.word(
          {"-restart", "", "A snapshot whose run goes on, with its options and in its folder"})};
}

std::unique_ptr<Setup> make_problem(const std::string& name, Options& options, const Units& units,
                                    const Settings* settings) {
  options.topic("-problem " + name);
  ProblemOptions reader(options, units, settings);
  return problems().at(name)(reader);
}

}  // namespace

void register_problem(const std::string& name, ProblemFactory factory) {
  require_new_choice(name, problems().contains(name));
  problems()[name] = std::move(factory);
}

std::unique_ptr<Setup> choose_setup(MPI_Comm comm, Options& options, const Settings& settings) {
  const Units& units = settings.units;
  const Source source = read_source(options);
  std::unique_ptr<Setup> setup;
  if (source.restart) {
    failing_together(comm, [&] {
      setup = std::make_unique<RestartSetup>(
          *source.restart, units,
          source.problem ? make_problem(*source.problem, options, units, &settings) : nullptr,
          settings.momentum);
    });
    return setup;
  }
  const int given =
      (source.problem ? 1 : 0) + (source.state_file ? 1 : 0) + (source.profile ? 1 : 0);
  if (given != 1) {
    throw InputError("expected exactly one of -problem, -initial_file and -profile, got ", given,
                     "; -help lists all options");
  }

  failing_together(comm, [&] {
    if (source.problem) {
      setup = make_problem(*source.problem, options, units, &settings);
    } else if (source.state_file) {
      setup = state_file_setup(*source.state_file, units);
    } else {
      setup = profile_setup(*source.profile, settings);
    }
  });
  return prepared_setup(comm, std::move(setup), settings);
}

void declare_sources(Options& options) { read_source(options); }

void declare_problems(Options& options) {
  for (const auto& [name, factory] : problems()) {
    make_problem(name, options, geometric_units, nullptr);
  }
}

}  // namespace nuboltz
