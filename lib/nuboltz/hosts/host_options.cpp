#include <cstdlib>
#include <nuboltz/hosts/host_options.hpp>
#include <nuboltz/media/medium.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/petsc/program.hpp>
#include <nuboltz/petsc/unused_options.hpp>
#include <nuboltz/problems/registry.hpp>
#include <nuboltz/run/restart_options.hpp>

namespace nuboltz {

bool have_libraries_ended() {
  int has_ended = 0;
  MPI_Finalized(&has_ended);
  return has_ended != 0 || PetscFinalizeCalled == PETSC_TRUE;
}

void start_libraries() {
  if (have_libraries_ended()) {
    throw Error("MPI or PETSc has already been finalised");
  }
  int has_mpi = 0;
  MPI_Initialized(&has_mpi);
  if (has_mpi == 0) {
    start_mpi();
    static_cast<void>(std::atexit([] {
      if (!have_libraries_ended()) {
        MPI_Finalize();
      }
    }));
  }
  if (PetscInitializeCalled == PETSC_FALSE) {
    PETSC_COMM_WORLD = MPI_COMM_SELF;
    petsc::check(PetscOptionsSetValue(nullptr, "-no_signal_handler", nullptr));
    petsc::check(PetscInitializeNoArguments());
  }
}

HostOptions::HostOptions(MPI_Comm comm, std::vector<std::string> arguments) {
  declare_media();
  if (matter_modes().find(host_medium) == nullptr) {
    matter_modes().add(host_medium, MatterMode::coupled);
  }
  Options catalogue = Options::catalogue();
  declare_sources(catalogue);
  read_settings(catalogue);
  declare_problems(catalogue);
  declarations_ = catalogue.declarations();

  failing_together(comm, [&] {
    arguments = expand_options_files(arguments);
    given_ = option_list(arguments);
    add_restart_options(arguments);
  });
  petsc::check(PetscOptionsCreate(database_.target()));
  const OptionList all = option_list(arguments);
  for (const auto& [name, value] : all) {
    petsc::check(
        PetscOptionsSetValue(database_, name.c_str(), value.empty() ? nullptr : value.c_str()));
  }
  const Scope scope(*this);
  reject_unknown_options(declarations_);
}

HostOptions::Scope::Scope(const HostOptions& options) {
  petsc::check(PetscOptionsPush(options.database_));
  petsc::capture_errors();
}

HostOptions::Scope::~Scope() {
  static_cast<void>(PetscPopErrorHandler());
  static_cast<void>(PetscOptionsPop());
}

bool HostOptions::has(const std::string& name) const {
  return std::ranges::count(given_, name, &OptionList::value_type::first) > 0;
}

void HostOptions::add(const std::string& name, const std::string& value) {
  petsc::check(PetscOptionsSetValue(database_, name.c_str(), value.c_str()));
}

void HostOptions::reject_unused(MPI_Comm comm) const {
  for (const std::string& word : split(options_starting_with({"-steady_"}), ' ')) {
    if (PetscBool is_set = PETSC_FALSE;
        word.starts_with("-steady_")) {  // A later solve reads these.
      petsc::check(PetscOptionsHasName(nullptr, nullptr, word.c_str(), &is_set));
    }
  }
  on_first_rank(comm, [&] { reject_unused_options(declarations_); });
}

std::vector<std::string> HostOptions::ignored() const {
  std::vector<std::string> names;
  for (const char* name : {"-output", "-output_every", "-output_f", "-overwrite", "-wall_time",
                           "-balance", "-ts_max_steps", "-ts_run_steps", "-time_after_bounce",
                           "-extraction_radius", "-log_view", "-ts_view", "-options_left"}) {
    if (has(name)) {
      names.emplace_back(name);
    }
  }
  return names;
}

}  // namespace nuboltz
