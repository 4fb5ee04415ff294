#include <nuboltz/iteration/anderson_snes.hpp>
#include <nuboltz/petsc/options.hpp>

namespace nuboltz {
namespace {

constexpr const char* compact_anderson = "compact_anderson";

}  // namespace

AndersonSnes::AndersonSnes(MPI_Comm comm, Index size, const std::string& prefix, Function function)
    : function_(std::move(function)) {
  using petsc::check;
  check(VecCreateMPI(comm, static_cast<PetscInt>(size), PETSC_DETERMINE, unknowns_.target()));
  check(VecDuplicate(unknowns_, residual_.target()));
  check(SNESCreate(comm, snes_.target()));
  check(SNESSetOptionsPrefix(snes_, prefix.c_str()));
  check(SNESSetFunction(
      snes_, residual_,
      [](SNES /*snes*/, Vec unknowns, Vec residual, void* self) {
        return petsc::callback([&] {
          static_cast<AndersonSnes*>(self)->function_(petsc::ReadEntries(unknowns).data(),
                                                      petsc::WriteEntries(residual).data());
        });
      },
      this));
  check(SNESSetConvergenceTest(
      snes_,
      [](SNES /*snes*/, PetscInt /*iteration*/, PetscReal /*size*/, PetscReal /*step*/,
         PetscReal norm, SNESConvergedReason* reason, void* self) {
        return petsc::callback([&] {
          *reason = static_cast<AndersonSnes*>(self)->goes_on_(norm) ? SNES_CONVERGED_ITERATING
                                                                     : SNES_CONVERGED_ITS;
        });
      },
      this, nullptr));
  petsc::blaming_options(options_starting_with({"-" + prefix}),
                         [&] { read_options(comm, size, "-" + prefix + "snes_"); });
}

void AndersonSnes::read_options(MPI_Comm comm, Index size, const std::string& start) {
  using petsc::check;
  const std::string depth_option = start + "anderson_m";
  constexpr Index usual_depth = 5;
  petsc::register_snes_type(compact_anderson);
  // Options of PETSc's own type, other than the depth, choose that type.
  const bool wants_petscs =
      options_starting_with({start + "anderson_"}) != options_starting_with({depth_option});
  check(SNESSetType(snes_, wants_petscs ? SNESANDERSON : compact_anderson));
  const Index depth = Options().integer({depth_option, "", ""}, {1, 1000}, usual_depth);

  // PETSc takes the depth of the history from its options alone.
  const bool is_given = !options_starting_with({depth_option}).empty();
  check(is_given ? PETSC_SUCCESS
                 : PetscOptionsSetValue(nullptr, depth_option.c_str(), text(depth).c_str()));
  const PetscErrorCode code = SNESSetFromOptions(snes_);
  check(is_given ? PETSC_SUCCESS : PetscOptionsClearValue(nullptr, depth_option.c_str()));
  check(code);
  check(SNESSetDivergenceTolerance(snes_, -1));
  check(SNESSetTolerances(snes_, 0, 0, 0, PETSC_MAX_INT, PETSC_MAX_INT));

  const std::string type = petsc::type_name<SNES>(snes_);
  if (type.starts_with("newton") && options_starting_with({start + "mf"}).empty()) {
    throw InputError(start, "type: there is no Jacobian; add ", start, "mf");
  }
  if (type == compact_anderson) {
    mixing_.emplace(comm, size, depth);
    petsc::set_snes_method(
        snes_, [this] { return iterate(); },
        text("Anderson's method over ", depth, " iterates, in single precision"));
  }
}

// A limiter that switches makes the history mislead, so it is dropped after iterations without
// gain.
petsc::SnesOutcome AndersonSnes::iterate() {
  using petsc::check;
  constexpr Index patience = 4;
  petsc::SnesOutcome outcome{SNES_CONVERGED_ITS};
  double best = Range::unbounded;
  Index idle = 0;
  mixing_->forget();
  for (;; ++outcome.iterations) {
    check(SNESComputeFunction(snes_, unknowns_, residual_));
    check(VecNorm(residual_, NORM_2, &outcome.norm));
    check(SNESMonitor(snes_, outcome.iterations, outcome.norm));
    if (!goes_on_(outcome.norm)) {
      return outcome;
    }
    idle = outcome.norm < best ? 0 : idle + 1;
    best = idle == 0 || idle == patience ? outcome.norm : best;
    if (idle == patience) {
      mixing_->forget();
      idle = 0;
    }
    mixing_->advance(petsc::WriteEntries(unknowns_).span(), petsc::ReadEntries(residual_).span());
  }
}

void AndersonSnes::solve(const Test& goes_on) {
  goes_on_ = goes_on;
  petsc::check(SNESSolve(snes_, nullptr, unknowns_));
}

}  // namespace nuboltz
