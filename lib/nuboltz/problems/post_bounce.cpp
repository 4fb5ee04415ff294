#include <nuboltz/microphysics/electron_gas.hpp>
#include <nuboltz/problems/problem.hpp>

namespace nuboltz {
namespace {

struct Shell {
  double radius;  ///< [km]
  double log_density;
  double temperature;
  double electron_fraction;
  double velocity;
  double x_heavy;
};

/// Round numbers that are typical of some 20 ms after bounce: a cold core, a hot mantle, the trough
/// in Ye that the burst leaves, and iron that falls through a shock at 100 km.
constexpr auto shells = std::to_array<Shell>({{0, 14.5, 12, 0.28, 0, 0},
                                              {8, 14.3, 12, 0.27, 0, 0},
                                              {13, 13.6, 18, 0.30, 0, 0},
                                              {20, 12.9, 13, 0.22, -0.001, 0},
                                              {35, 12.1, 7.5, 0.13, -0.003, 0},
                                              {55, 11.3, 5, 0.13, -0.006, 0},
                                              {80, 10.6, 3.7, 0.25, -0.012, 0},
                                              {98, 10.1, 2.8, 0.42, -0.02, 0},
                                              {102, 9.2, 1.0, 0.47, -0.14, 0.8},
                                              {200, 8.7, 0.8, 0.48, -0.10, 0.9},
                                              {300, 8.4, 0.7, 0.49, -0.08, 0.95}});

std::vector<double> shell_values(double Shell::*quantity) {
  std::vector<double> values(shells.size());
  std::ranges::transform(shells, values.begin(), quantity);
  return values;
}

/// Free nucleons and iron, with the nucleons' chemical potentials of a dilute gas plus a symmetry
/// energy. It is a sketch, and no equation of state.
MatterState sketched_matter(const Shell& shell) {
  using namespace constants;
  constexpr double saturation = 2.7e14;  // [g/cm^3]
  MatterState matter{std::pow(10, shell.log_density), shell.temperature, shell.electron_fraction};
  matter.a_heavy = 56;
  matter.z_heavy = matter.a_heavy * shell.electron_fraction;
  matter.x_heavy = shell.x_heavy;
  matter.x_alpha = 0;
  matter.x_p = (1 - shell.x_heavy) * shell.electron_fraction;
  matter.x_n = (1 - shell.x_heavy) - matter.x_p;
  matter.mu_e = electron_chemical_potential(
      matter.density * shell.electron_fraction / atomic_mass_unit, shell.temperature);
  const double symmetry_energy = 32 * std::pow(matter.density / saturation, 0.85);
  matter.mu_hat = neutron_mass - proton_mass +
                  shell.temperature * std::log(matter.x_n / matter.x_p) +
                  4 * symmetry_energy * (1 - 2 * shell.electron_fraction);
  return matter;
}

/// A supernova core for benchmarks and first trials, in flat space.
class PostBounce : public Setup {
 public:
  explicit PostBounce(ProblemOptions& options) : km_(options.unit_km()) {}

  [[nodiscard]] std::string description() const override { return "sketch of a core after bounce"; }
  [[nodiscard]] Layout layout() const override {
    Layout layout;
    layout.coordinates = Coordinates::spherical;
    layout.faces = {stretched_faces(0, shells.back().radius * km_, 128, 0.5 * km_)};
    return layout;
  }

  [[nodiscard]] Background background(const PhaseSpace& space) const override {
    const std::vector<double> radii = shell_values(&Shell::radius);
    Background background;
    for (Index cell = 0; cell < space.mesh.own_cells(); ++cell) {
      const RadialPosition position = space.mesh.geometry().radial_position(space.mesh.index(cell));
      const double radius = std::min(position.radius / km_, radii.back());
      const Index inner = locate(radii, radius);
      const double share = (radius - radii[inner]) / (radii[inner + 1] - radii[inner]);
      Shell shell{};
      for (const auto quantity : {&Shell::log_density, &Shell::temperature,
                                  &Shell::electron_fraction, &Shell::velocity, &Shell::x_heavy}) {
        shell.*quantity = std::lerp(shells[inner].*quantity, shells[inner + 1].*quantity, share);
      }
      Frame& frame = background.frames.emplace_back();
      std::ranges::transform(position.direction, frame.velocity.begin(),
                             [&](double component) { return shell.velocity * component; });
      const MatterState matter = sketched_matter(shell);
      for (const MatterField& field : matter_fields) {
        background.matter[field.name].push_back(matter.*field.member);
      }
    }
    return background;
  }

 private:
  double km_;  ///< In the run's unit.
};

}  // namespace

std::unique_ptr<Setup> post_bounce(ProblemOptions& options) {
  return std::make_unique<PostBounce>(options);
}

}  // namespace nuboltz
