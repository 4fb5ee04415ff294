#include <nuboltz/petsc/check.hpp>
#include <nuboltz/petsc/unused_options.hpp>

namespace nuboltz {
namespace {

/// The beginnings of the options of the PETSc objects that nuboltz creates.
constexpr std::array petsc_prefixes{"-ts_",
                                    "-snes_",
                                    "-ksp_",
                                    "-pc_",
                                    "-fallback_",
                                    "-npc_",
                                    "-sub_",
                                    "-mat_",
                                    "-mg_",
                                    "-sf_",
                                    "-vec_",
                                    "-steady_snes_",
                                    "-steady_ksp_",
                                    "-steady_diffusion_",
                                    "-steady_moments_",
                                    "-gravity_",
                                    "-xcfc_",
                                    "-fluid_snes_",
                                    "-dm_view",
                                    "-svd_"};

/// PETSc's most used options, as candidates for a misspelling.
constexpr std::array petsc_options{
    "-help",         "-options_file",    "-log_view",  "-ts_type",
    "-ts_monitor",   "-ts_arkimex_type", "-ts_view",   "-snes_type",
    "-snes_monitor", "-snes_rtol",       "-snes_atol", "-snes_stol",
    "-snes_max_it",  "-snes_view",       "-ksp_type",  "-snes_converged_reason",
    "-ksp_monitor",  "-ksp_rtol",        "-ksp_atol",  "-snes_linesearch_type",
    "-ksp_max_it",   "-pc_type",         "-ksp_view",  "-ksp_converged_reason",
    "-options_left", "-options_view",    "-version",   "-snes_lag_jacobian"};

/// Options that PETSc reads only during a solve or at exit.
constexpr std::array late_options{
    "-ts_view",      "-snes_view",    "-snes_converged_reason", "-snes_test_jacobian",
    "-ksp_view",     "-options_left", "-ksp_converged_reason",  "-snes_test_jacobian_view",
    "-options_view", "-log_view",     "-malloc_dump",           "-memory_view",
    "-malloc_view",  "-citations",    "-fallback_snes_view",    "-fallback_snes_converged_reason"};

template <class Names>
bool is_among(const std::string& name, const Names& names) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

std::vector<std::string> unread_options() {
  PetscInt count = 0;
  char** names = nullptr;
  char** values = nullptr;
  petsc::check(PetscOptionsLeftGet(nullptr, &count, &names, &values));
  std::vector<std::string> unread;
  for (PetscInt option = 0; option < count; ++option) {
    const std::string name = text("-", lower_case(names[option]));
    if (!is_among(name, late_options)) {
      unread.push_back(name);
    }
  }
  petsc::check(PetscOptionsLeftRestore(nullptr, &count, &names, &values));
  return unread;
}

std::vector<std::string> known_names(const std::vector<Declaration>& declarations) {
  std::vector<std::string> names;
  names.reserve(declarations.size() + petsc_options.size());
  for (const Declaration& declaration : declarations) {
    names.push_back(declaration.option.name);
  }
  names.insert(names.end(), petsc_options.begin(), petsc_options.end());
  return names;
}

bool has_petsc_prefix(const std::string& name) {
  return std::any_of(petsc_prefixes.begin(), petsc_prefixes.end(),
                     [&](const char* prefix) { return name.starts_with(prefix); });
}

}  // namespace

void reject_unknown_options(const std::vector<Declaration>& declarations) {
  const std::vector<std::string> known = known_names(declarations);
  for (const std::string& name : unread_options()) {
    if (!is_among(name, known) && !has_petsc_prefix(name)) {
      throw InputError(name, ": unknown option; the nearest known one is ",
                       nearest_spelling(name, known).word);
    }
  }
}

void reject_unused_options(const std::vector<Declaration>& declarations) {
  const std::vector<std::string> unread = unread_options();
  if (unread.empty()) {
    return;
  }
  const std::string& name = unread.front();
  for (const Declaration& declaration : declarations) {
    if (declaration.option.name == name) {
      throw InputError(name, ": nothing in this run reads it; it belongs to \"", declaration.topic,
                       "\"");
    }
  }
  const Spelling nearest = nearest_spelling(name, known_names(declarations));
  if (nearest.edits == 0) {
    throw InputError(name, ": the chosen solver does not read this option");
  }
  throw InputError(name, ": unknown option, or one that the chosen solver does not read; the ",
                   "nearest known one is ", nearest.word);
}

}  // namespace nuboltz
