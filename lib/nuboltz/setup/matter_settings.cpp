#include <nuboltz/setup/matter_settings.hpp>

namespace nuboltz {
namespace {

void read_exchange(Options& options, MatterSettings& settings) {
  settings.is_exchange_implicit = options.choice_or_first<bool>(
      {"-exchange", "",
       "explicit keeps temperature and Ye fixed within a step, and is unstable where the radiation "
       "can hold more than the matter"},
      {{"implicit", true}, {"explicit", false}});
  settings.exchange_tolerance =
      options.real({"-exchange_tolerance", "", "Of the implicit temperature and Ye, relative"},
                   {1e-13, 1e-2}, settings.exchange_tolerance);
  settings.rate_tolerance = options.real(
      {"-rate_tolerance", "",
       "A cell's kernels are computed anew once its matter has changed by this share, and its "
       "opacities after a fortieth of that"},
      unit_interval, settings.rate_tolerance);
  const std::optional<bool> holds = options.flag_if_set(
      {"-hold_velocity", "",
       "Coupled matter keeps its velocity, as if pressure and gravity held it. By default it does, "
       "unless the mesh is Cartesian, and periodic or of one density"});
  settings.holds_velocity = holds == true;
  settings.frees_velocity = holds == false;
}

void read_dynamics(Options& options, const Units& units, MatterSettings& settings) {
  const double km = units.km();
  Refinement refinement;
  const bool refines = options.flag({"-refinement", "",
                                     "The faces of a sphere follow its core and its shock. With "
                                     "more axes they are graded once, for the core after bounce"},
                                    true);
  refinement.finest_width = km * options.real({"-refinement_width", "km",
                                               "That of the narrowest cells, from 1e14 g/cm^3 on"},
                                              positive, refinement.finest_width / km);
  if (refines) {
    settings.refinement = refinement;
  }
  settings.gravitates =
      options.choice_or_first<bool>({"-gravity", "",
                                     "fixed keeps the set-up's metric. The KSP of xcfc takes "
                                     "-xcfc_ksp_* and -xcfc_pc_* in 2D and 3D"},
                                    {{"xcfc", true}, {"fixed", false}});
  settings.time_after_bounce = options.real(
      {"-time_after_bounce", "ms", "Ends a collapse this long after bounce, if that is sooner"},
      non_negative);
  settings.turbulence_alpha = options.real(
      {"-turbulence_alpha", "",
       "The mixing length of the STIR model of convection, in pressure scale heights; 0 is off"},
      {0, 10}, settings.turbulence_alpha);
  settings.composition =
      options
          .word({"-composition", "",
                 "Of a star's outer layers: estimated from temperature and Ye, which is the "
                 "default; equilibrium, as in the table; or a file of mass fractions"})
          .value_or(settings.composition);
  settings.atmosphere_density =
      options.real({"-atmosphere_density", "g/cm^3",
                    "Fills the mesh beyond a star, and tops up cells that fall below it"},
                   {1e-11, 1e12});
  settings.extraction_radius =
      km * options.real({"-extraction_radius", "km",
                         "The areal radius at which a star's history and light curve "
                         "take the radiation and the infall"},
                        positive, settings.extraction_radius / km);
}

void read_start(Options& options, const Units& units, MatterStart& start) {
  const std::optional<double> rate =
      options.real({"-rotation_rate", "rad/s",
                    "Sets dynamic matter spinning about z, at this rate in the centre"},
                   {-1e5, 1e5});
  start.rotation_rate = rate.value_or(0);
  start.rotation_radius =
      units.km() *
      options
          .real({"-rotation_radius", "km",
                 "The rate falls as 1/(1 + (distance/this)^2). By default it is rigid"},
                positive)
          .value_or(start.rotation_radius);
  start.is_shellular = options.choice_or_first<bool>(
      {"-rotation_law", "", "Whether that distance is from the axis or from the centre"},
      {{"cylindrical", false}, {"shellular", true}});
  if (!rate) {
    options.refuse({"-rotation_radius", "-rotation_law"}, "needs -rotation_rate");
  }
  const std::optional<double> perturbation = options.real(
      {"-perturbation", "", "Changes each cell's first density at random, by up to this share"},
      {0, 0.5});
  start.perturbation = perturbation.value_or(0);
  start.seed = options.integer(
      {"-perturbation_seed", "", "Chooses those changes, which do not depend on the ranks"},
      {0, 2e9}, start.seed);
  if (!perturbation) {
    options.refuse({"-perturbation_seed"}, "needs -perturbation");
  }
}

EosSource read_eos(Options& options, MatterMode mode) {
  const std::optional<std::string> table = options.word(
      {"-eos_table", "", "A table of the equation of state, in place of the built-in one"});
  const std::optional<double> gamma = options.real(
      {"-eos_gamma", "",
       "An ideal gas of this adiabatic index takes the table's place. It has no neutrinos"},
      {1, 3, true});
  const std::vector<double> cold = options.reals(
      {"-eos_polytrope", "",
       "The cold pressure under that gas: K in G = c = Msun = 1 and the exponent; then pairs of a "
       "density in g/cm^3 and the exponent above it"},
      positive);
  if (!gamma) {
    options.refuse({"-eos_polytrope"}, "needs -eos_gamma");
    return EosSource(table.value_or(""), mode == MatterMode::dynamic);
  }
  options.refuse({"-eos_table", "-composition", "-turbulence_alpha"},
                 "does not go with -eos_gamma");
  return EosSource(HybridEos(*gamma, cold));
}

}  // namespace

Registry<MatterMode>& matter_modes() {
  static Registry<MatterMode> modes{{"frozen", MatterMode::frozen},
                                    {"coupled", MatterMode::coupled},
                                    {"dynamic", MatterMode::dynamic}};
  return modes;
}

MatterSettings read_matter_settings(Options& options, const Units& units, MatterMode usual) {
  options.topic("Matter");
  MatterSettings settings;
  Choices<std::string> media = names_of(matter_modes());
  std::swap(media.front(), *std::ranges::find_if(media, [&](const auto& choice) {
              return *matter_modes().find(choice.value) == usual;
            }));
  const auto medium = options.choice_or_first<std::string>(
      {"-matter", "",
       "coupled lets temperature, Ye and velocity respond. dynamic evolves hydrodynamics and "
       "gravity too"},
      media);
  settings.mode = *matter_modes().find(medium);
  settings.medium = medium;
  settings.eos = read_eos(options, settings.mode);
  settings.computes_metric = options.choice_or_first<bool>(
      {"-metric", "",
       "matter computes it from spherically symmetric matter. A profile's radii then count as "
       "areal, unless it has a conformal_factor"},
      {{"given", false}, {"matter", true}});
  read_exchange(options, settings);
  read_dynamics(options, units, settings);
  read_start(options, units, settings.start);
  if (settings.eos.formula() != nullptr) {
    settings.composition = "equilibrium";
  }
  if (!settings.responds()) {
    options.refuse({"-exchange", "-rate_tolerance"}, "needs -matter coupled or dynamic");
  }
  if (settings.mode != MatterMode::coupled) {
    options.refuse({"-hold_velocity"}, "needs -matter coupled");
  }
  if (settings.mode != MatterMode::dynamic) {
    options.refuse({"-refinement", "-time_after_bounce", "-turbulence_alpha", "-composition",
                    "-atmosphere_density", "-rotation_rate", "-perturbation"},
                   "needs -matter dynamic");
    if (!settings.gravitates) {
      throw InputError("-gravity fixed: needs -matter dynamic");
    }
  }
  return settings;
}

}  // namespace nuboltz
