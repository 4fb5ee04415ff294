#include <nuboltz/fluid/gravity_units.hpp>
#include <nuboltz/problems/problem.hpp>
#include <nuboltz/setup/matter_input.hpp>
#include <nuboltz/stars/rotating_star.hpp>

namespace nuboltz {
namespace {

/// A neutron star in rigid rotation, in a thin atmosphere at rest, without neutrinos.
class RotatingStarSetup : public Setup, public MatterInput {
 public:
  explicit RotatingStarSetup(ProblemOptions& options)
      : km_(options.unit_km()),
        ms_(options.unit_ms()),
        central_density_(options.plain().real({"-star_density", "g/cm^3", "At the centre"},
                                              {1e5, 1e16}, 6.7e14)),
        axis_ratio_(options.plain().real(
            {"-star_axis_ratio", "", "The polar over the equatorial radius, both isotropic"},
            {0.4, 1}, 0.9)),
        entropy_(options.plain().real(
            {"-star_entropy", "k_B", "Per baryon, with a table of the EOS; 1 by default"},
            {0.01, 10})),
        polytrope_(options.plain().reals({"-star_polytrope", "",
                                          "K and the exponent of the pressure, to which the gas of "
                                          "-eos_gamma is heated. By default it is cold"},
                                         positive)),
        thinnest_(options.settings().matter.atmosphere_density.value_or(1e-9 * central_density_)),
        cells_(options.settings().mesh.cells) {}

  [[nodiscard]] bool needs_eos() const override { return true; }
  [[nodiscard]] bool has_ye_of_eos() const override { return true; }
  [[nodiscard]] std::optional<double> atmosphere_density() const override {
    return outside_.density;
  }

  void prepare(const Eos& eos) override {
    const double surface =
        std::max(std::min(thinnest_, 1e-12 * central_density_), 2 * eos.ranges().density.lower);
    const auto* formula = dynamic_cast<const HybridEos*>(&eos);
    if (formula != nullptr
            ? entropy_ ||
                  polytrope_.size() != (polytrope_.empty() && formula->has_cold_pressure() ? 0 : 2)
            : !polytrope_.empty()) {
      throw InputError(
          "-problem rotating_star: takes -star_entropy with a table of the EOS; and with "
          "-eos_gamma it needs -eos_polytrope, or K and an exponent in -star_polytrope");
    }
    star_.emplace(
        eos,
        formula != nullptr
            ? hydrostatic_star(eos, central_density_, surface,
                               [&](double density) { return gas_at(eos, density); })
            : beta_equilibrium_star(eos, central_density_, std::max({surface, thinnest_, 1e8}),
                                    entropy_.value_or(1)),
        axis_ratio_);
    const TovStar& rows = star_->at_rest();
    outside_ = formula != nullptr ? gas_at(eos, thinnest_)
                                  : EosPoint{std::max(thinnest_, surface), rows.temperature.back(),
                                             rows.electron_fraction.back()};
  }

  [[nodiscard]] std::string description() const override {
    constexpr double sun = gravity_units::solar_mass;
    return text("star of ", rounded_text(star_->mass / sun, 5), " Msun (",
                rounded_text(star_->baryon_mass / sun, 5), " in baryons), with ",
                rounded_text(star_->angular_velocity * 1e3 * physical_units.light_speed, 5),
                " rad/s and J = ", rounded_text(star_->angular_momentum / (sun * sun), 5),
                " G Msun^2/c; its equator lies at ", rounded_text(star_->radius, 4), " km");
  }

  [[nodiscard]] Layout layout() const override {
    const Index shells = cells_.empty() ? 80 : std::max<Index>(cells_[0], 10);
    const Index outer_cells = shells / 5;
    const Index inner_cells = shells - outer_cells;
    constexpr Index bands = 16;
    const double edge = 1.1 * km_ * star_->radius;
    Faces radii = uniform_faces(0, edge, inner_cells);
    const Faces outer = stretched_faces(edge, 2.5 * edge, outer_cells, radii[1]);
    radii.insert(radii.end(), outer.begin() + 1, outer.end());
    Layout layout;
    layout.coordinates = Coordinates::spherical;
    layout.faces = {radii, uniform_faces(0, constants::pi / 2, bands)};
    return layout;
  }

  [[nodiscard]] Background background(const PhaseSpace& space) const override {
    const Geometry& geometry = space.mesh.geometry();
    if (!has_centre(geometry) || (geometry.dimension() == 1 && axis_ratio_ < 1)) {
      throw InputError(
          "-mesh_cells: -problem rotating_star needs a mesh about its centre, with 2 or 3 "
          "axes; a sphere of one axis needs -star_axis_ratio 1");
    }
    if (axis_ratio_ < 1 && !allows_rotation(geometry)) {
      throw InputError(
          "-star_axis_ratio: a star that rotates needs walls that let matter go around z");
    }
    const std::array axes{AxisCells(geometry, 0), AxisCells(geometry, 1), AxisCells(geometry, 2)};
    std::vector<Frame> frames;
    std::vector<EosPoint> points;
    for (Index cell = 0; cell < space.mesh.own_cells(); ++cell) {
      const CellPlace place = place_in(geometry, axes, space.mesh.index(cell));
      const double distance = std::hypot(place.position[0], place.position[1]);
      const double lever = std::max(distance, place.rotation[2]);
      auto [frame, matter] = star_->at(lever / km_, place.position[2] / km_);
      const bool is_inside = matter && matter->density > outside_.density;
      const Vector3 around = times(
          transposed(place.axes), {-place.position[1] / distance, place.position[0] / distance, 0});
      const double shift = frame.shift[2];
      const double speed = is_inside ? frame.velocity[2] : 0;
      for (Index axis = 0; axis < 3; ++axis) {
        frame.shift[axis] = distance > 0 ? shift * around[axis] : 0;
        frame.velocity[axis] = distance > 0 ? speed * around[axis] : 0;
      }
      frames.push_back(frame);
      points.push_back(is_inside ? *matter : outside_);
    }
    return {frames, matter_of(points), std::nullopt};
  }

  bool set_initial_f(const PhaseSpace& /*space*/, double* /*f*/) const override { return true; }
  [[nodiscard]] std::optional<double> duration() const override { return ms_; }

 private:
  /// The pressure of a HybridEos is linear in the temperature.
  [[nodiscard]] EosPoint gas_at(const Eos& eos, double density) const {
    constexpr double electron_fraction = 0.5;
    constexpr double warm = 100;  // [MeV]
    const EosPoint cold{density, eos.ranges().temperature.lower, electron_fraction};
    if (polytrope_.empty()) {
      return cold;
    }
    const double least = eos.at(cold).pressure;
    const double wanted = Polytrope{polytrope_[0], polytrope_[1]}.pressure(density);
    if (wanted < least * (1 - 1e-9)) {
      throw InputError("-star_polytrope: at ", density,
                       " g/cm^3 it has less pressure than the cold EOS");
    }
    const double temperature =
        warm * (wanted - least) / (eos.at({density, warm, electron_fraction}).pressure - least);
    return {density, std::max(temperature, cold.temperature), electron_fraction};
  }

  // In the run's units.
  double km_;
  double ms_;

  double central_density_;
  double axis_ratio_;
  std::optional<double> entropy_;
  std::vector<double> polytrope_;
  double thinnest_;
  std::vector<Index> cells_;  ///< Those of -mesh_cells.
  std::optional<RotatingStar> star_;
  EosPoint outside_{};
};

}  // namespace

std::unique_ptr<Setup> rotating_star(ProblemOptions& options) {
  return std::make_unique<RotatingStarSetup>(options);
}

}  // namespace nuboltz
