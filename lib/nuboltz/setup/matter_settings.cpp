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
  const bool refines = options.flag(
      {"-refinement", "", "The faces of dynamic matter follow its core and its shock"}, true);
  refinement.finest_width = km * options.real({"-refinement_width", "km",
                                               "That of the narrowest cells, from 1e14 g/cm^3 on"},
                                              positive, refinement.finest_width / km);
  if (refines) {
    settings.refinement = refinement;
  }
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
                   {1e-11, 1e10});
  settings.extraction_radius =
      km * options.real({"-extraction_radius", "km",
                         "The areal radius at which a spherical star's history and light curve "
                         "take the radiation and the infall"},
                        positive, settings.extraction_radius / km);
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
       "gravity too, in spherical symmetry"},
      media);
  settings.mode = *matter_modes().find(medium);
  settings.medium = medium;
  settings.eos =
      EosSource(options
                    .word({"-eos_table", "",
                           "A table of the equation of state, in place of the built-in one"})
                    .value_or(""),
                settings.mode == MatterMode::dynamic);
  settings.computes_metric = options.choice_or_first<bool>(
      {"-metric", "",
       "matter computes it from spherically symmetric matter. A profile's radii then count as "
       "areal, unless it has a conformal_factor"},
      {{"given", false}, {"matter", true}});
  read_exchange(options, settings);
  read_dynamics(options, units, settings);
  if (!settings.responds()) {
    options.refuse({"-exchange", "-rate_tolerance"}, "needs -matter coupled or dynamic");
  }
  if (settings.mode != MatterMode::coupled) {
    options.refuse({"-hold_velocity"}, "needs -matter coupled");
  }
  if (settings.mode != MatterMode::dynamic) {
    options.refuse({"-refinement", "-time_after_bounce", "-turbulence_alpha", "-composition",
                    "-atmosphere_density"},
                   "needs -matter dynamic");
  }
  return settings;
}

}  // namespace nuboltz
