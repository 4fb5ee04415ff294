#include <nuboltz/collision/blend_kernel.hpp>
#include <nuboltz/collision/petsc_method.hpp>
#include <nuboltz/collision/picard_anderson.hpp>
#include <nuboltz/support/registry.hpp>

namespace nuboltz {
namespace {

using CellMethodFactory = std::unique_ptr<CellMethod> (*)(const CellWorkspace&);

/// Our own choices of -snes_type. Any other name is one of PETSc's.
const Registry<CellMethodFactory>& cell_methods() {
  static const Registry<CellMethodFactory> methods{{picard_anderson_name, make_picard_anderson}};
  return methods;
}

std::string chosen_snes_type(const CollisionMethod& method) {
  Options options;
  const bool has_newton_choice =
      method.jacobian == JacobianForm::full || options.word({"-ksp_type", "", ""}) ||
      options.word({"-pc_type", "", ""}) || options.word({"-npc_snes_type", "", ""}) ||
      options.flag({"-snes_mf", "", ""}) || options.flag({"-snes_mf_operator", "", ""}) ||
      options.flag({"-snes_fd", "", ""});
  return options.word({"-snes_type", "", ""},
                      has_newton_choice ? SNESNEWTONLS : picard_anderson_name);
}

}  // namespace

std::unique_ptr<CellMethod> make_cell_method(const CellWorkspace& workspace) {
  if (const CellMethodFactory* factory = cell_methods().find(chosen_snes_type(workspace.method))) {
    return (*factory)(workspace);
  }
  return std::make_unique<PetscMethod>(workspace, "");
}

bool is_doubtful(CellEquation& equation, std::span<const double> f, double residual) {
  constexpr double only_one_root = 0.1;  // Below this stiffness the equation is a contraction.
  if (equation.stiffness <= only_one_root) {
    return false;
  }
  // A beam's J + 3 H.n reaches from -2 J to 4 J.
  const double slack =
      equation.typical_f * ((equation.model.has_nodes() ? 3 : 1e-4) + 10 * residual);
  const double distance = distance_from_bounds(f);
  return (distance > slack &&
          distance > slack + distance_from_bounds({equation.problem.initial, f.size()})) ||
         equation.has_cancelled_rates();
}

}  // namespace nuboltz
