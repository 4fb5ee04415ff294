#include <nuboltz/setup/interaction_settings.hpp>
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

AddedInteractions& registered_interactions() {
  static AddedInteractions interactions;
  return interactions;
}

const std::map<std::string, Interactions>& builtin_choices() {
  static const std::map<std::string, Interactions> choices{
      {"beta", {true, false, false, false, false}},
      {"elastic", {false, true, false, false, false}},
      {"electron_scattering", {false, false, true, false, false}},
      {"pair", {false, false, false, true, false}},
      {"bremsstrahlung", {false, false, false, false, true}},
      {"all", {}},
      {"none", no_process}};
  return choices;
}

}  // namespace

void register_interaction(const std::string& name, AddedInteraction interaction) {
  require_new_choice(name,
                     builtin_choices().contains(name) || registered_interactions().contains(name));
  registered_interactions()[name] = std::move(interaction);
}

std::optional<Interactions> read_processes(Options& options, const std::string& help,
                                           AddedInteractions* added) {
  Choices<std::string> names = names_of(builtin_choices());
  if (added != nullptr) {
    std::ranges::copy(names_of(registered_interactions()), std::back_inserter(names));
  }
  const std::vector<std::string> listed = options.choice_list({"-interactions", "", help}, names);
  if (listed.empty()) {
    return std::nullopt;
  }
  if (listed.size() > 1 && std::ranges::count(listed, "none") > 0) {
    throw InputError("-interactions: none cannot be listed with other processes");
  }
  Interactions processes = no_process;
  for (const std::string& name : listed) {
    if (!builtin_choices().contains(name)) {
      (*added)[name] = registered_interactions().at(name);
      continue;
    }
    for (const auto member : process_members) {
      processes.*member = processes.*member || builtin_choices().at(name).*member;
    }
  }
  return processes;
}

std::optional<WeakPhysics> read_weak_physics(Options& options) {
  std::optional<WeakPhysics> physics = options.choice<WeakPhysics>(
      {"-rates", "",
       "A set of the nine corrections below. complete has all, corrected, the default, the first "
       "five, and bruenn1985 none. "
       "oconnor2018 has the first two and the fifth, and liebendoerfer2005 the fifth alone"},
      {{"corrected", WeakPhysics::corrected()},
       {"complete", WeakPhysics::complete()},
       {"bruenn1985", WeakPhysics::bruenn1985()},
       {"oconnor2018", WeakPhysics::oconnor2018()},
       {"liebendoerfer2005", WeakPhysics::liebendoerfer2005()}});
  for (const auto& [name, member, help] :
       {std::tuple{"-weak_magnetism", &WeakPhysics::has_weak_magnetism,
                   "Of nucleons, in absorption and scattering"},
        {"-nucleon_recoil", &WeakPhysics::has_recoil, "Its effect on their cross sections"},
        {"-strangeness", &WeakPhysics::has_strangeness, "In the axial coupling of scattering"},
        {"-nucleon_correlations", &WeakPhysics::has_nucleon_correlations,
         "The response of dense matter to scattering"},
        {"-ion_correlations", &WeakPhysics::has_ion_correlations,
         "The structure factor of heavy nuclei"},
        {"-ensemble_capture", &WeakPhysics::has_ensemble_capture,
         "Electrons are captured on an ensemble of nuclei with measured masses, in place of one "
         "mean nucleus"},
        {"-mean_fields", &WeakPhysics::has_mean_fields,
         "The nucleons' potentials shift the energies of the beta processes"},
        {"-nucleon_energy_exchange", &WeakPhysics::has_nucleon_exchange,
         "Scattering on nucleons changes the neutrinos' energy"},
        {"-pair_conversion", &WeakPhysics::has_pair_conversion,
         "Trapped pairs of nu_e and anti_nu_e turn into heavy pairs"}}) {
    if (const std::optional<bool> is_on = options.flag_if_set({name, "", help})) {
      physics = physics.value_or(WeakPhysics::corrected());
      *physics.*member = *is_on;
    }
  }
  return physics;
}

std::optional<bool> read_dissolves_clusters(Options& options) {
  return options.choice<bool>({"-light_clusters", "",
                               "dissolved frees the nucleons of deuterons, tritons and helions, as "
                               "most codes that evolve Ye do. It is the default "
                               "where the built-in equation of state completes frozen matter from "
                               "elsewhere, or makes a table"},
                              {{"dissolved", true}, {"bound", false}});
}

InteractionSettings read_interaction_settings(Options& options) {
  InteractionSettings settings;
  options.topic("Interactions");
  settings.processes = read_processes(
      options,
      "The processes that act. By default the set-up's own opacities if it has any, else all "
      "where it has matter",
      &settings.added);
  settings.is_on = settings.processes != no_process || !settings.added.empty();
  settings.physics = read_weak_physics(options);
  settings.dissolves_clusters = read_dissolves_clusters(options);
  settings.table =
      options.word({"-opacity_table", "", "A NuLib table, in place of the built-in rates"});
  settings.source =
      options.word({"-rate_source", "",
                    "The model of the rates: table if -opacity_table is given, else builtin"});
  if (settings.table && settings.source == "builtin") {
    throw InputError("-rate_source builtin: reads no -opacity_table");
  }
  settings.has_electron_flavour_pairs = options.choice_or_first<bool>(
      {"-pair_species", "", "The species that pairs and bremsstrahlung make"},
      {{"all", true}, {"heavy", false}});
  settings.legendre_order = options.integer(
      {"-legendre_order", "", "Where the kernels' series in the scattering angle end"}, {0, 64}, 1);
  settings.kernel_tolerance = read_kernel_tolerance(options);
  if (settings.table && (settings.physics || settings.kernel_tolerance)) {
    throw InputError(
        settings.physics ? "-rates or one of its corrections" : "-elastic_kernel exact",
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
