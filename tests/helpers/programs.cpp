#include <sys/wait.h>

#include <cstdlib>
#include <helpers/programs.hpp>
#include <nuboltz/support/error.hpp>

namespace nuboltz::test {

Outcome launch(const std::string& program, const std::string& arguments, int ranks) {
  // These let Open MPI start as root and on too few cores. Other MPIs ignore them.
  const std::string launcher = text(
      "OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 ",
      "OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe ",
      "OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_mpi_yield_when_idle=1 '", NUBOLTZ_MPIEXEC,
      "' -n ", ranks, " ");
  return in_shell(text(ranks > 1 ? launcher : "", program, " ", arguments));
}

Outcome in_shell(const std::string& script) {
  const Scratch scratch;
  const std::string command = text("PATH='", NUBOLTZ_PROGRAM_FOLDER, "':$PATH; { ", script,
                                   "\n} </dev/null >'", scratch.path("printed"), "' 2>&1");
  const int status = std::system(command.c_str());
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, contents_of(scratch.path("printed"))};
}

FinishedRun::FinishedRun(const std::string& arguments, int ranks) {
  const Outcome outcome = launch("nuboltz", text(arguments, " -output '", file(""), "'"), ranks);
  printed_ = outcome.printed;
  if (outcome.exit_code != 0) {
    throw Error("nuboltz ", arguments, " ended with ", outcome.exit_code, ":\n", printed_);
  }
}

double FinishedRun::summary(const std::vector<std::string>& keys) const {
  std::string rest = contents_of(file("summary.json"));
  for (const std::string& key : keys) {
    const std::string label = text('"', key, "\":");
    const std::size_t place = rest.find(label);
    if (place == std::string::npos) {
      throw Error("summary.json has no ", joined(keys, "."));
    }
    rest.erase(0, place + label.size());
  }
  return std::stod(rest);
}

std::string shipped_options(const std::string& name) {
  return text("-options_file '", source_file("options/" + name + ".opts"), "' ");
}

}  // namespace nuboltz::test
