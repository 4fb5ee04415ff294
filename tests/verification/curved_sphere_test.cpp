#include <helpers/checks.hpp>
#include <helpers/verification.hpp>
#include <nuboltz/support/constants.hpp>

namespace nuboltz::test {
namespace {

struct Matter {
  int radial_power;
  int energy_power;
  double opacity;

  friend std::ostream& operator<<(std::ostream& stream, const Matter& matter) {
    return stream << "-curved_radial_power " << matter.radial_power << " -curved_energy_power "
                  << matter.energy_power << " -curved_opacity " << matter.opacity;
  }
};

constexpr double surface = 7;

double lapse_at(double square) {
  return (square + 6.82503 * 6.82503) / (square + 7.98152 * 7.98152);
}

/// The square of psi^2/lapse.
double index_at(double square) {
  return (square + 9.96989 * 9.96989) / (square + 5.47854 * 5.47854);
}

/// Follows a ray back from the surface, as in a medium with a refractive index n: x'' = grad n^2/2.
/// Returns the integral of E^3 f over the energy at infinity. The program's own exact solution
/// takes another way, by the ray's radius.
double brightness(const Matter& matter, double cosine) {
  constexpr double step = 2e-3;
  constexpr int energies = 100;
  constexpr double energy_step = 2.5;
  const double speed = std::sqrt(index_at(surface * surface));
  std::array<double, 2> place{surface, 0};
  std::array<double, 2> velocity{-speed * cosine, speed * std::sqrt(1 - cosine * cosine)};
  std::vector<double> transmitted(energies, 1.0);
  double sum = 0;
  while (true) {
    const double square = std::pow(place[0] + step / 2 * velocity[0], 2) +
                          std::pow(place[1] + step / 2 * velocity[1], 2);
    if (square > surface * surface) {
      return sum;
    }
    const double pull = (index_at(square + 1e-4) - index_at(square - 1e-4)) / 2e-4;
    for (int axis = 0; axis < 2; ++axis) {
      place[axis] += step / 2 * velocity[axis];
      velocity[axis] += step * pull * place[axis];
      place[axis] += step / 2 * velocity[axis];
    }
    const double depth = step * index_at(square) * lapse_at(square) * matter.opacity *
                         std::pow(1 - square / (surface * surface), matter.radial_power);
    for (int node = 0; node < energies; ++node) {
      const double energy = (node + 0.5) * energy_step;
      const double local = energy / lapse_at(square);
      const double absorbed =
          -transmitted[node] * std::expm1(-depth * std::pow(local / 20, matter.energy_power));
      transmitted[node] -= absorbed;
      sum += energy_step * energy * energy * energy * absorbed / (std::exp(local / 10) + 1);
    }
  }
}

double exact_luminosity(const Matter& matter) {
  using namespace constants;
  const double area = 4 * pi * index_at(surface * surface) * std::pow(surface * solar_length, 2);
  return area * 2 * pi * state_density * light_speed * erg_per_mev *
         integral([&](double cosine) { return cosine * brightness(matter, cosine); }, 0, 1, 30);
}

class CurvedSphere : public testing::TestWithParam<Matter> {};

TEST_P(CurvedSphere, HasTheExactLuminosity) {
  const auto [radial_power, energy_power, opacity] = GetParam();
  const PaperRun run("curved_sphere", "-mesh_cells 112 -mesh_upper 14 -ts_max_time 50",
                     text(GetParam()), text("_", radial_power, energy_power));
  const double exact = exact_luminosity(GetParam());
  EXPECT_NEAR(run.summary({"comparisons", "exact"}) / exact, 1, 1e-3);
  const std::vector<double> luminosity = run["/radiation/luminosity"];
  double worst = 0;
  for (std::size_t cell = 55; cell < luminosity.size(); ++cell) {
    worst = worse(worst, luminosity[cell] / exact - 1);
  }
  expect_below(text("Curved sphere (", radial_power, ", ", energy_power, ", ", opacity,
                    "): luminosity outside"),
               worst, 0.0087);
}

INSTANTIATE_TEST_SUITE_P(Paper, CurvedSphere,
                         testing::Values(Matter{0, 0, 100}, Matter{2, 0, 100}, Matter{2, 2, 10}));

}  // namespace
}  // namespace nuboltz::test
