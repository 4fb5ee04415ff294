#include <dlfcn.h>
#include <hdf5.h>

#include <csignal>
#include <cstdlib>
#include <iostream>
#include <nuboltz/petsc/allocation.hpp>
#include <nuboltz/petsc/check.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/petsc/command_line.hpp>
#include <nuboltz/petsc/help.hpp>
#include <nuboltz/petsc/program.hpp>
#include <nuboltz/petsc/unused_options.hpp>
#include <nuboltz/support/stopwatch.hpp>
#include <nuboltz/support/version.hpp>
#include <thread>

namespace nuboltz {
namespace {

/// The answer to -help, -help markdown or -version, if the arguments ask for one.
std::optional<std::string> requested_text(const std::vector<std::string>& arguments,
                                          const Program& program,
                                          const std::vector<Declaration>& declarations) {
  for (std::size_t word = 0; word < arguments.size(); ++word) {
    const std::string& name = arguments[word];
    if (name == "-version" || name == "--version") {
      return text(program.name, " ", version, "\n");
    }
    if (name == "-help" || name == "--help" || name == "-h") {
      if (word + 1 < arguments.size() && arguments[word + 1] == "markdown") {
        return text("# Options of ", program.name, "\n\n`", program.name,
                    " -help markdown` writes this page.\n\n```\n", program.usage, "```\n",
                    help_markdown(declarations));
      }
      return program.usage + help_text(declarations);
    }
  }
  return std::nullopt;
}

/// PETSc keeps pointers to its arguments until it is finalised.
class PetscArguments {
 public:
  void start_petsc(const char* executable, std::vector<std::string> words) {
    words_ = std::move(words);
    words_.insert(words_.begin(), executable);
    for (std::string& word : words_) {
      pointers_.push_back(word.data());
    }
    pointers_.push_back(nullptr);
    int count = static_cast<int>(words_.size());
    char** first = pointers_.data();
    petsc::capture_errors();
    const bool traces_memory = std::ranges::any_of(words_, [](const std::string& word) {
      return word.starts_with("-malloc") || word == "-memory_view" || word == "-log_view_memory";
    });
    if (!traces_memory && PetscDefined(USE_DEBUG) == 0) {
      petsc::allocate_for_speed();
    }
    petsc::blaming_options(
        "the options", [&] { petsc::check(PetscInitialize(&count, &first, nullptr, nullptr)); });
    petsc::check(PetscPopSignalHandler());  // A closed pipe or a kill is no crash to report.
  }

 private:
  std::vector<std::string> words_;
  std::vector<char*> pointers_;
};

void run_with_petsc(int argc, char** argv, const Program& program, PetscArguments& kept) {
  Options catalogue = Options::catalogue();
  program.declare(catalogue);
  const std::vector<Declaration>& declarations = catalogue.declarations();

  std::vector<std::string> arguments(argv + 1, argv + argc);
  if (const auto answer = requested_text(arguments, program, declarations)) {
    if (rank_in(MPI_COMM_WORLD) == 0) {
      std::cout << *answer;
    }
    return;
  }
  failing_together(MPI_COMM_WORLD, [&] {
    arguments = expand_options_files(arguments);
    if (program.complete) {
      program.complete(arguments);
    }
  });
  kept.start_petsc(argv[0], arguments);
  reject_unknown_options(declarations);
  // PETSc opens these late, or on one rank alone.
  for (const char* option : {"-log_view", "-ts_view", "-ts_monitor"}) {
    failing_together(PETSC_COMM_WORLD, [&] {
      petsc::blaming_options(option,
                             [&] { petsc::check(petsc::try_viewer(PETSC_COMM_SELF, option)); });
    });
  }
  Options options;
  // Only rank 0 has the solver that prints, so only there are the monitors' options read.
  program.run(options, [&] {
    on_first_rank(PETSC_COMM_WORLD, [&] { reject_unused_options(declarations); });
  });
  petsc::check(PetscFinalize());
}

/// Whether every rank gets here within a few seconds, as they do after a shared failure.
bool all_ranks_arrive(MPI_Comm comm) {
  constexpr double patience = 10;  // [s]
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(comm, &request);
  const Stopwatch watch;
  int arrived = 0;
  while (arrived == 0 && watch.seconds() < patience) {
    MPI_Test(&request, &arrived, MPI_STATUS_IGNORE);
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return arrived != 0;
}

}  // namespace

void start_mpi() {
  const std::array launcher_marks{"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "SLURM_PROCID"};
  if (std::none_of(launcher_marks.begin(), launcher_marks.end(),
                   [](const char* name) { return std::getenv(name) != nullptr; })) {
    // A lone Open MPI process needs neither a helper daemon nor a search for networks.
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    // All such processes would share one folder for their session, and race to remove it.
    setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
    setenv("OMPI_MCA_pml", "ob1", 0);
  }
  // A limit on the size of files then gives an error, also for those that MPI makes as it starts.
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));
  // Started now, HDF5 does not tidy up at the end, where it would crash on a file that failed to
  // close.
  H5dont_atexit();
  H5open();
  MPI_Init(nullptr, nullptr);
  // Threads slow a cell's small factorisation many times over when ranks share the cores.
  if (void* set_threads = dlsym(RTLD_DEFAULT, "openblas_set_num_threads")) {
    reinterpret_cast<void (*)(int)>(set_threads)(1);
  }
}

int run_program(int argc, char** argv, const Program& program) {
  start_mpi();
  MPI_Comm failures = MPI_COMM_NULL;
  MPI_Comm_dup(MPI_COMM_WORLD, &failures);
  PetscArguments kept;
  int exit_code = 0;
  try {
    run_with_petsc(argc, argv, program, kept);
  } catch (const std::exception& error) {
    exit_code = dynamic_cast<const InputError*>(&error) != nullptr ? 2 : 1;
    const bool is_shared = all_ranks_arrive(failures);
    if (!is_shared || rank_in(failures) == 0) {
      std::cerr << text(program.name, ": error: ", error.what(), "\n");
    }
    if (!is_shared) {
      MPI_Abort(MPI_COMM_WORLD, exit_code);
    }
  }
  MPI_Comm_free(&failures);
  MPI_Finalize();
  return exit_code;
}

}  // namespace nuboltz
