#include <nuboltz/simulation/interaction_settings.hpp>
#include <nuboltz/support/error.hpp>

namespace nuboltz {
namespace {

constexpr Interactions no_process{false, false, false, false, false};

constexpr std::array process_members{&Interactions::beta, &Interactions::elastic,
                                     &Interactions::electron_scattering, &Interactions::pair,
                                     &Interactions::bremsstrahlung};

std::optional<double> read_kernel_tolerance(Options& options) {
  const bool is_exact = options.choice_or_first<bool>(
      {"-elastic_kernel", "",
       "exact keeps the whole forward peak of scattering on heavy nuclei, at any -legendre_order"},
      {{"legendre", false}, {"exact", true}});
  const std::optional<double> tolerance =
      options.real({"-kernel_tolerance", "",
                    "The share of the exact kernel that its compression may lose; 1e-3 by default"},
                   {1e-12, 1});
  if (tolerance && !is_exact) {
    throw InputError("-kernel_tolerance: needs -elastic_kernel exact");
  }
  return is_exact ? std::optional(tolerance.value_or(1e-3)) : std::nullopt;
}

}  // namespace

std::optional<Interactions> read_processes(Options& options, const std::string& help) {
  const auto only = [](bool Interactions::*process) {
    Interactions processes = no_process;
    processes.*process = true;
    return processes;
  };
  const std::vector<Interactions> listed = options.choice_list<Interactions>(
      {"-interactions", "", help},
      {{"beta", only(&Interactions::beta)},
       {"elastic", only(&Interactions::elastic)},
       {"electron_scattering", only(&Interactions::electron_scattering)},
       {"pair", only(&Interactions::pair)},
       {"bremsstrahlung", only(&Interactions::bremsstrahlung)},
       {"all", {}},
       {"none", no_process}});
  if (listed.empty()) {
    return std::nullopt;
  }
  if (listed.size() > 1 && std::ranges::count(listed, no_process) > 0) {
    throw InputError("-interactions: none cannot be listed with other processes");
  }
  Interactions processes = no_process;
  for (const auto member : process_members) {
    processes.*member = std::ranges::any_of(listed, member);
  }
  return processes;
}

std::optional<WeakPhysics> read_weak_physics(Options& options) {
  return options.choice<WeakPhysics>(
      {"-rates", "",
       "With or without weak magnetism, recoil, strangeness and correlations; corrected by "
       "default"},
      {{"corrected", WeakPhysics::corrected()}, {"bruenn1985", WeakPhysics::bruenn1985()}});
}

InteractionSettings read_interaction_settings(Options& options) {
  InteractionSettings settings;
  options.topic("Interactions");
  settings.processes = read_processes(
      options,
      "The processes that act. By default the set-up's own opacities if it has any, else all "
      "where it has matter");
  settings.is_on = settings.processes != no_process;
  settings.physics = read_weak_physics(options);
  settings.table =
      options.word({"-opacity_table", "", "A NuLib table, in place of the built-in rates"});
  settings.has_electron_flavour_pairs = options.choice_or_first<bool>(
      {"-pair_species", "", "The species that pairs and bremsstrahlung make"},
      {{"all", true}, {"heavy", false}});
  settings.legendre_order = options.integer(
      {"-legendre_order", "", "Where the kernels' series in the scattering angle end"}, {0, 64}, 1);
  settings.kernel_tolerance = read_kernel_tolerance(options);
  if (settings.table && (settings.physics || settings.kernel_tolerance)) {
    throw InputError(settings.physics ? "-rates" : "-elastic_kernel exact",
                     ": concerns the built-in rates, which -opacity_table replaces");
  }
  return settings;
}

CollisionMethod read_collision_method(Options& options) {
  CollisionMethod method;
  options.topic("Collision solver (see also PETSc's -snes_*, -ksp_* and -pc_*)");
  method.mode = options.choice_or_first(
      {"-collision_mode", "",
       "ssmg takes pairs explicitly; sssg takes scattering on electrons explicitly too"},
      collision_mode_choices());
  method.jacobian = options.choice_or_first<JacobianForm>(
      {"-collision_jacobian", "", "full solves for every bin with a dense matrix, as a reference"},
      {{"low_rank", JacobianForm::low_rank}, {"full", JacobianForm::full}});
  return method;
}

}  // namespace nuboltz
