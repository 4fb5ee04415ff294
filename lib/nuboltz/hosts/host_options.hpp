#pragma once

#include <nuboltz/petsc/command_line.hpp>
#include <nuboltz/petsc/handles.hpp>
#include <nuboltz/setup/settings.hpp>

namespace nuboltz {

/// Starts MPI and PETSc, unless the host has. It does not communicate, so a host may use nuboltz on
/// some of its ranks alone. MPI is finalised at exit if it was started here.
void start_libraries();

/// Whether MPI has been finalised, after which nothing may be destroyed.
bool have_libraries_ended();

/// One simulation's options, in a database of their own. Those that the host gives to PETSc for its
/// own solvers never reach nuboltz's.
class HostOptions {
 public:
  /// Reads options files, and the options of a -restart. Throws InputError for an unknown option.
  HostOptions(MPI_Comm comm, std::vector<std::string> arguments);

  /// Makes them PETSc's options for the length of a scope, in which PETSc prints no errors.
  class Scope {
   public:
    explicit Scope(const HostOptions& options);
    ~Scope();
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;
  };

  [[nodiscard]] bool has(const std::string& name) const;
  void add(const std::string& name, const std::string& value);

  /// Throws InputError for an option that nothing has read. Collective.
  void reject_unused(MPI_Comm comm) const;

  /// Those that only the program acts on, by name.
  [[nodiscard]] std::vector<std::string> ignored() const;

 private:
  OptionList given_;
  std::vector<Declaration> declarations_;
  petsc::Handle<PetscOptions, PetscOptionsDestroy> database_;
};

/// The choice of -matter with which temperature and Ye respond, and the host moves the matter.
inline constexpr const char* host_medium = "host";

}  // namespace nuboltz
