#include <nuboltz/microphysics/targets.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/petsc/quadrature.hpp>
#include <nuboltz/problems/problem.hpp>
#include <nuboltz/support/constants.hpp>

namespace nuboltz {
namespace {

// Offermans et al., "Inhomogeneous radiating sphere in curved spacetime", in geometric units.
constexpr double surface = 7;
constexpr double temperature = 10;       // [MeV]
constexpr double reference_energy = 20;  // [MeV]

double lapse(double radius) {
  return (radius * radius + 6.82503 * 6.82503) / (radius * radius + 7.98152 * 7.98152);
}

/// psi^2/lapse. Along a ray, this times r sin(theta) is constant: the impact parameter.
double refraction(double radius) {
  return std::sqrt((radius * radius + 9.96989 * 9.96989) / (radius * radius + 5.47854 * 5.47854));
}

double fermi_dirac(double energy) { return occupation_at(energy / temperature); }

/// The radius at which a ray turns around.
double closest_approach(double impact) {
  double radius = impact;
  for (int iteration = 0; iteration < 100; ++iteration) {
    radius = impact / refraction(radius);
  }
  return radius;
}

/// An isothermal sphere that absorbs and emits, in a metric whose rays are known in closed form.
class CurvedSphere : public Setup {
 public:
  explicit CurvedSphere(ProblemOptions& options)
      : length_(options.unit_length()),
        time_(options.unit_time()),
        opacity_(length_ * options.opacity("-curved_opacity",
                                           "kappa in kappa (eps/20 MeV)^m (1 - r^2/R^2)^n", 100)),
        radial_power_(options.plain().real({"-curved_radial_power", "", "n"}, {0, 10}, 2)),
        energy_power_(options.plain().real({"-curved_energy_power", "", "m"}, {0, 10}, 0)) {}

  [[nodiscard]] std::string description() const override {
    return "radiating sphere in curved spacetime";
  }
  [[nodiscard]] Layout layout() const override {
    return line_layout(Coordinates::spherical, uniform_faces(0, 28 * length_, 224),
                       energy_faces(EnergySpacing::nulib, 0, 300, 32), 32);
  }
  [[nodiscard]] std::optional<double> duration() const override { return 80 * time_; }

  [[nodiscard]] Background background(const PhaseSpace& space) const override {
    const EnergyGrid& energy = space.momentum.energy;
    const std::vector<double> equilibrium = bin_means(energy, fermi_dirac);
    // The Planck mean gives a transparent cell its exact emission.
    const std::vector<double> emission = bin_means(
        energy, [&](double value) { return spectral_factor(value) * fermi_dirac(value); });
    Background background = empty_background(space);
    for (Index cell = 0, entry = 0; cell < space.mesh.own_cells(); ++cell) {
      const double radius =
          space.mesh.geometry().radial_position(space.mesh.index(cell)).radius / length_;
      background.frames[cell] = {lapse(radius), std::sqrt(lapse(radius) * refraction(radius))};
      const double opacity =
          mean_within_sphere(space.mesh, cell, surface * length_,
                             [&](double place) { return grey_opacity(place / length_) / length_; });
      for (Index group = 0; group < space.momentum.groups(); ++group, ++entry) {
        const Index bin = group % energy.size();
        background.opacities->equilibrium_f[entry] = equilibrium[bin];
        background.opacities->absorption[entry] =
            opacity * (equilibrium[bin] > 0 ? emission[bin] / equilibrium[bin]
                                            : spectral_factor(energy.energies()[bin]));
      }
    }
    return background;
  }

  [[nodiscard]] std::vector<Comparison> compare(const Snapshot& result) const override {
    const Mesh& mesh = result.space.mesh;
    if (result.luminosity.empty() || opacity_ == 0 ||
        mesh.geometry().faces(0).back() < surface * length_) {
      return {};
    }
    const Index last = mesh.own_cells() - 1;
    const bool is_outermost = mesh.index(last)[0] + 1 == mesh.geometry().cells(0);
    const double computed =
        is_outermost ? result.luminosity[last * result.space.momentum.species] : 0;
    return {{"Luminosity [erg/s]", reduced(mesh.comm(), computed, MPI_SUM), exact_luminosity()}};
  }

 private:
  [[nodiscard]] double grey_opacity(double radius) const {
    return opacity_ * std::pow(std::max(0.0, 1 - std::pow(radius / surface, 2)), radial_power_);
  }
  [[nodiscard]] double spectral_factor(double energy) const {
    return std::pow(energy / reference_energy, energy_power_);
  }

  /// The f that leaves the sphere along a ray, for each energy at infinity.
  [[nodiscard]] std::vector<double> emerging_f(double impact,
                                               const std::vector<QuadratureNode>& energies) const {
    constexpr Index segments = 400;
    const double closest = closest_approach(impact);
    const double half_chord = std::sqrt(surface * surface - closest * closest);
    const double width = 2 * half_chord / segments;
    std::vector<double> f(energies.size());
    for (Index segment = 0; segment < segments; ++segment) {
      // With r^2 = closest^2 + s^2, the proper length per s stays finite at the turning point.
      const double along = (static_cast<double>(segment) + 0.5) * width - half_chord;
      const double radius = std::hypot(closest, along);
      const double index = refraction(radius);
      const double length = width * lapse(radius) * index * index * std::abs(along) /
                            std::sqrt(std::pow(index * radius, 2) - impact * impact);
      const double grey_depth = length * grey_opacity(radius);
      for (std::size_t node = 0; node < energies.size(); ++node) {
        const double energy = energies[node].position / lapse(radius);
        f[node] -=
            (fermi_dirac(energy) - f[node]) * std::expm1(-grey_depth * spectral_factor(energy));
      }
    }
    return f;
  }

  /// L = 4 pi c/(hc)^3 times the integral of E^3 f dE 2 pi b db, over impact parameters b.
  [[nodiscard]] double exact_luminosity() const {
    using constants::pi;
    const std::vector<QuadratureNode> energies = GaussRule(48).on(0, 30 * temperature);
    const double widest = surface * refraction(surface);
    double integral = 0;
    for (const QuadratureNode& cosine : GaussRule(48).on(0, 1)) {
      const std::vector<double> f =
          emerging_f(widest * std::sqrt(1 - cosine.position * cosine.position), energies);
      for (std::size_t node = 0; node < energies.size(); ++node) {
        integral += cosine.weight * cosine.position * energies[node].weight *
                    std::pow(energies[node].position, 3) * f[node];
      }
    }
    return 8 * pi * pi * std::pow(widest * constants::solar_length, 2) * integral *
           constants::state_density * constants::light_speed * constants::erg_per_mev;
  }

  double length_;
  double time_;
  double opacity_;  ///< In geometric units.
  double radial_power_;
  double energy_power_;
};

}  // namespace

std::unique_ptr<Setup> curved_sphere(ProblemOptions& options) {
  return std::make_unique<CurvedSphere>(options);
}

}  // namespace nuboltz
