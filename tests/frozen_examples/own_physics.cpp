// The program nuboltz with one more problem and one more interaction. All its options still work:
//
//   own_physics -problem warm_ball -interactions dark_force -steady_state
//   own_physics -problem warm_ball -interactions all,dark_force -ball_radius 30

#include <nuboltz/nuboltz.hpp>

namespace {

using nuboltz::Index;

constexpr double density = 1e10;   // [g/cm^3]
constexpr double temperature = 4;  // [MeV]

/// Absorbs every species at every energy alike.
nuboltz::AddedOpacity dark_force(const nuboltz::MatterState& matter, Index /*species*/,
                                 double /*energy*/) {
  return {.absorption = 1e-16 * matter.density};
}

/// A uniform ball of nucleons that fills the mesh.
class WarmBall : public nuboltz::Setup {
 public:
  explicit WarmBall(nuboltz::ProblemOptions& options)
      : radius_(options.plain().real({"-ball_radius", "km", "Its radius"}, nuboltz::positive, 10)) {
  }

  [[nodiscard]] std::string description() const override { return "a warm ball"; }

  [[nodiscard]] nuboltz::Layout layout() const override {
    nuboltz::Layout layout;
    layout.coordinates = nuboltz::Coordinates::spherical;
    layout.faces = {nuboltz::uniform_faces(0, radius_, 40)};
    layout.bin_faces[0] = nuboltz::uniform_faces(0, 80, 40);
    return layout;
  }

  [[nodiscard]] nuboltz::Background background(const nuboltz::PhaseSpace& space) const override {
    const Index cells = space.mesh.own_cells();
    nuboltz::Background background{std::vector<nuboltz::Frame>(cells), {}, std::nullopt};
    // With just density, temperature and electron_fraction, the equation of state gives the rest.
    for (const auto& [name, value] : std::map<std::string, double>{{"density", density},
                                                                   {"temperature", temperature},
                                                                   {"mu_e", 5},
                                                                   {"mu_hat", 5},
                                                                   {"x_n", 0.7},
                                                                   {"x_p", 0.3},
                                                                   {"x_alpha", 0},
                                                                   {"x_heavy", 0},
                                                                   {"a_heavy", 0},
                                                                   {"z_heavy", 0}}) {
      background.matter[name].assign(cells, value);
    }
    return background;
  }

  /// The run prints this at its end. It is a black body's luminosity, times the share of rays that
  /// the dark force alone would stop.
  [[nodiscard]] std::vector<nuboltz::Comparison> compare(
      const nuboltz::Snapshot& result) const override {
    namespace constants = nuboltz::constants;
    if (result.luminosity.empty() || nuboltz::size_of(result.space.mesh.comm()) > 1) {
      return {};
    }
    const double radius = radius_ * constants::cm_per_km;
    const double depth = 2 * radius * dark_force({.density = density}, 0, 0).absorption;
    const double stopped = 1 - 2 * (1 - (1 + depth) * std::exp(-depth)) / (depth * depth);
    const double intensity = 7.0 / 120 * std::pow(constants::pi * temperature, 4) *
                             constants::state_density * constants::light_speed *
                             constants::erg_per_mev;
    return {{"Luminosity by the dark force [erg/s]", result.luminosity.back(),
             stopped * std::pow(2 * constants::pi * radius, 2) * intensity}};
  }

 private:
  double radius_;
};

}  // namespace

int main(int argc, char** argv) {
  nuboltz::register_interaction("dark_force", dark_force);
  nuboltz::register_problem("warm_ball", [](nuboltz::ProblemOptions& options) {
    return std::make_unique<WarmBall>(options);
  });
  return nuboltz::run_nuboltz(argc, argv);
}
