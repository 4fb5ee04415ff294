#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/problems/problem.hpp>
#include <nuboltz/problems/registry.hpp>
#include <nuboltz/simulation/file_setups.hpp>
#include <nuboltz/simulation/star.hpp>

namespace nuboltz {
namespace {

using Factory = std::unique_ptr<Setup> (*)(ProblemOptions&);

const Choices<Factory>& problems() {
  static const Choices<Factory> choices{{"crossing_beams", crossing_beams},
                                        {"curved_sphere", curved_sphere},
                                        {"gaussian_diffusion", gaussian_diffusion},
                                        {"homogeneous_sphere", homogeneous_sphere},
                                        {"hot_star", hot_star},
                                        {"iron_core", iron_core_setup},
                                        {"packet", packet},
                                        {"post_bounce", post_bounce},
                                        {"schwarzschild_beam", schwarzschild_beam},
                                        {"shadow", shadow},
                                        {"shocked_sphere", shocked_sphere}};
  return choices;
}

struct Source {
  std::optional<Factory> problem;
  std::optional<std::string> state_file;
  std::optional<std::string> profile;
};

Source read_source(Options& options) {
  options.topic("Set-up (give one of these)");
  return {
      options.choice({"-problem", "", "A built-in set-up"}, problems()),
      options.word({"-initial_file", "",
                    "A state file to start from at t = 0. Mesh and momentum options resample it"}),
      options.word(
          {"-profile", "", "Spherically symmetric matter: a text profile or a progenitor"})};
}

std::unique_ptr<Setup> make_problem(Factory factory, Options& options, const Units& units) {
  options.topic(text("-problem ", name_of(problems(), factory)));
  ProblemOptions reader(options, units);
  return factory(reader);
}

}  // namespace

std::unique_ptr<Setup> choose_setup(MPI_Comm comm, Options& options, const Settings& settings) {
  const Units& units = settings.units;
  const Source source = read_source(options);
  const int given =
      (source.problem ? 1 : 0) + (source.state_file ? 1 : 0) + (source.profile ? 1 : 0);
  if (given != 1) {
    throw InputError("expected exactly one of -problem, -initial_file and -profile, got ", given,
                     "; -help lists all options");
  }
  std::unique_ptr<Setup> setup;
  failing_together(comm, [&] {
    if (source.problem) {
      setup = make_problem(*source.problem, options, units);
    } else if (source.state_file) {
      setup = state_file_setup(*source.state_file, units);
    } else {
      setup = profile_setup(*source.profile, units);
    }
  });
  return prepared_setup(comm, std::move(setup), settings);
}

void declare_sources(Options& options) { read_source(options); }

void declare_problems(Options& options) {
  for (const Choice<Factory>& problem : problems()) {
    make_problem(problem.value, options, geometric_units);
  }
}

}  // namespace nuboltz
