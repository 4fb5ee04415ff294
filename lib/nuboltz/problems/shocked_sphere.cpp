#include <nuboltz/microphysics/targets.hpp>
#include <nuboltz/problems/problem.hpp>

namespace nuboltz {
namespace {

// In km. The sphere is that of Mueller, Janka & Dimmelmeier 2010.
constexpr double glowing_radius = 10;
constexpr double shock_radius = 150;
constexpr double glow_temperature = 5;  // [MeV]
constexpr double glow_opacity = 60e5;

/// An opaque sphere shines through an accretion shock, in the gravity of its own mass.
class ShockedSphere : public Setup {
 public:
  explicit ShockedSphere(ProblemOptions& options)
      : km_(options.unit_km()),
        millisecond_(options.unit_ms()),
        mass_(options.plain().real({"-shock_mass", "Msun", "The mass within the sphere"}, {0, 5},
                                   1.4) *
              physical_units.solar_length()),
        speed_(options.plain().real({"-shock_speed", "c", "Of the infall just outside the shock"},
                                    {0, 0.9}, 0.13)),
        width_(options.length("-shock_width", "Over which the infall stops",
                              1 / physical_units.solar_length()) /
               km_) {}

  [[nodiscard]] std::string description() const override {
    return "radiating sphere within a shock";
  }
  [[nodiscard]] std::optional<double> duration() const override { return 2 * millisecond_; }
  [[nodiscard]] Layout layout() const override {
    Faces faces = uniform_faces(0, glowing_radius * km_, 20);
    const Faces outside = stretched_faces(faces.back(), 400 * km_, 180, km_ / 2);
    faces.insert(faces.end(), outside.begin() + 1, outside.end());
    return line_layout(Coordinates::spherical, faces,
                       energy_faces(EnergySpacing::nulib, 0, 100, 20), 20);
  }

  [[nodiscard]] Background background(const PhaseSpace& space) const override {
    const std::vector<double> equilibrium = bin_means(space.momentum.energy, [](double energy) {
      return occupation_at(energy / glow_temperature);
    });
    Background background = empty_background(space);
    for (Index cell = 0, entry = 0; cell < space.mesh.own_cells(); ++cell) {
      const RadialPosition position = space.mesh.geometry().radial_position(space.mesh.index(cell));
      const double radius = position.radius / km_;
      // Schwarzschild's metric outside, and the potential of a uniform ball inside.
      const double potential =
          mass_ / 2 *
          (radius > glowing_radius
               ? 1 / radius
               : (3 - std::pow(radius / glowing_radius, 2)) / (2 * glowing_radius));
      Frame& frame = background.frames[cell];
      frame = schwarzschild_frame(potential);
      const double speed =
          speed_ * (radius > shock_radius ? std::pow(shock_radius / radius, 2)
                                          : std::max(0.0, 1 - (shock_radius - radius) / width_));
      for (Index axis = 0; axis < 3; ++axis) {
        frame.velocity[axis] = -speed * position.direction[axis];
      }
      for (Index group = 0; group < space.momentum.groups(); ++group, ++entry) {
        background.opacities->absorption[entry] = radius < glowing_radius ? glow_opacity / km_ : 0;
        background.opacities->equilibrium_f[entry] = equilibrium[group % std::ssize(equilibrium)];
      }
    }
    return background;
  }

 private:
  double km_;  ///< In the run's unit, as is the next.
  double millisecond_;
  double mass_;  ///< G M/c^2 [km]
  double speed_;
  double width_;  ///< [km]
};

}  // namespace

std::unique_ptr<Setup> shocked_sphere(ProblemOptions& options) {
  return std::make_unique<ShockedSphere>(options);
}

}  // namespace nuboltz
