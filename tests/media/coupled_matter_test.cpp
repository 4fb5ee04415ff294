#include <gtest/gtest.h>

#include <cmath>
#include <helpers/checks.hpp>
#include <nuboltz/media/medium.hpp>
#include <nuboltz/stars/tov_star.hpp>
#include <nuboltz/support/roots.hpp>
#include <nuboltz/tables/eos_cache.hpp>

namespace nuboltz::test {
namespace {

/// A periodic box of uniform matter, with a Fermi-Dirac gas of each species.
struct ClosedBox : Setup {
  EosPoint matter{};
  double width = 1;  ///< [km]
  Index dimension = 1;
  double radiation_temperature = 1;
  double radiation_potential = 0;
  double anisotropy = 0;  ///< Along the last axis.

  [[nodiscard]] std::string description() const override { return "box"; }
  [[nodiscard]] Layout layout() const override {
    Layout layout;
    layout.bins = {16, 4, dimension > 1 ? 4 : 1};
    for (Index axis = 0; axis < dimension; ++axis) {
      layout.faces.push_back(uniform_faces(0, 2 * width, 2));
      layout.boundaries[axis] = {Boundary::periodic, Boundary::periodic};
    }
    return layout;
  }
  [[nodiscard]] Background background(const PhaseSpace& space) const override {
    const Index cells = space.mesh.own_cells();
    return {std::vector<Frame>(cells), matter_of(std::vector(cells, matter)), std::nullopt};
  }
  bool set_initial_f(const PhaseSpace& space, double* f) const override {
    const MomentumGrid& momentum = space.momentum;
    for (Index bin = 0; bin < space.own_size(); ++bin) {
      const Index group = bin % momentum.groups();
      const Vector3& heading =
          momentum.directions.direction(bin % space.bins_per_cell() / momentum.groups());
      const double excess = momentum.energy.energies()[group % momentum.energy.size()] -
                            lepton_charge(group / momentum.energy.size()) * radiation_potential;
      f[bin] = (1 + anisotropy * (heading[dimension - 1] - 1)) /
               (1 + std::exp(excess / radiation_temperature));
    }
    return true;
  }
};

Settings coupled_settings() {
  static const EosSource eos;
  Settings settings;
  settings.matter.mode = MatterMode::coupled;
  settings.matter.eos = eos;
  return settings;
}

const Eos& builtin() { return coupled_settings().matter.eos.load(PETSC_COMM_SELF); }

/// Per cm^3, in the lab frame, with the energy of the baryons' mass unit left out.
struct Content {
  double leptons = 0;
  double energy = 0;
  double momentum = 0;  ///< Along one axis.
};

Content matter_content(const EosPoint& point, double velocity) {
  constexpr double c2 = constants::light_speed * constants::light_speed;
  const Thermodynamics state = builtin().at(point);
  const double lorentz = 1 / std::sqrt(1 - velocity * velocity);
  const double thermal = lorentz * lorentz * (point.density * state.energy + state.pressure);
  const double resting = lorentz * lorentz * point.density * c2;
  return {lorentz * point.density * point.electron_fraction / constants::atomic_mass_unit,
          thermal - state.pressure + resting * velocity * velocity * lorentz / (1 + lorentz),
          (thermal + resting) * velocity};
}

class BoxRun {
 public:
  BoxRun(const ClosedBox& box, const Settings& settings)
      : simulation(PETSC_COMM_SELF, box, settings),
        medium_(make_medium(simulation, settings.matter)) {}

  void take(Index steps) {
    for (Index step = 0; step < steps; ++step) {
      medium_->step_towards(Range::unbounded);
    }
    medium_->show();
  }
  [[nodiscard]] EosPoint point() const { return points_of(simulation.background().matter)[0]; }

  /// Of matter that is held at rest and of the radiation, summed here from f.
  [[nodiscard]] Content content() {
    Content sum = matter_content(point(), 0);
    const MomentumGrid& momentum = simulation.space().momentum;
    const double* f = simulation.snapshot().f;
    for (Index bin = 0; bin < momentum.shape().size(); ++bin) {
      const Index species = bin % momentum.groups() / momentum.energy.size();
      const Index level = bin % momentum.energy.size();
      const double number = f[bin] * constants::state_density * momentum.energy.weight(level) *
                            momentum.directions.solid_angle(bin / momentum.groups());
      sum.leptons += lepton_charge(species) * number;
      sum.energy += (species == 2 ? 4 : 1) * number * momentum.energy.energies()[level] *
                    constants::erg_per_mev;
    }
    return sum;
  }

  /// The largest c kappa dt of absorption.
  double stiffness() {
    return std::ranges::max(simulation.environment().cache().rates()[0].absorption) *
           simulation.preferred_step() * physical_units.light_speed;
  }

  Evolution simulation;

 private:
  std::unique_ptr<Medium> medium_;
};

/// Apart from the library's root finders, which the run under test uses.
template <class Function>
double bisected(const Function& rising, double lower, double upper) {
  for (int round = 0; round < 50; ++round) {
    (rising((lower + upper) / 2) < 0 ? lower : upper) = (lower + upper) / 2;
  }
  return lower;
}

/// The state in which matter and Fermi-Dirac neutrinos on these bins hold the content.
EosPoint equilibrium_of(const Content& wanted, double density, const EnergyGrid& grid) {
  const auto content = [&](double temperature, double electron_fraction) {
    const EosPoint point{density, temperature, electron_fraction};
    const MatterState state = builtin().matter(point);
    Content sum = matter_content(point, 0);
    for (Index bin = 0; bin < grid.size(); ++bin) {
      const double energy = grid.energies()[bin];
      const auto number = [&](double charge) {
        return 4 * constants::pi * constants::state_density * grid.weight(bin) /
               (1 + std::exp((energy - charge * (state.mu_e - state.mu_hat)) / temperature));
      };
      sum.leptons += number(1) - number(-1);
      sum.energy += (number(1) + number(-1) + 4 * number(0)) * energy * constants::erg_per_mev;
    }
    return sum;
  };
  const auto fraction_at = [&](double temperature) {
    return bisected(
        [&](double fraction) { return content(temperature, fraction).leptons - wanted.leptons; },
        0.01, 0.6);
  };
  const double temperature = bisected(
      [&](double trial) { return content(trial, fraction_at(trial)).energy - wanted.energy; }, 1,
      100);
  return {density, temperature, fraction_at(temperature)};
}

ClosedBox box_of_stiffness(ClosedBox box, double stiffness) {
  box.width *= stiffness / BoxRun(box, coupled_settings()).stiffness();
  return box;
}

TEST(ClosedBox, ConservesAndEndsInTheEquilibriumOfItsContent) {
  struct Start {
    EosPoint matter;
    double radiation_temperature;
    double radiation_potential;
  };
  for (const Start& start : {Start{{1e10, 8, 0.45}, 0.2, 0},
                             {{1e10, 2, 0.2}, 6, 5},
                             {{1e12, 15, 0.4}, 0.2, 0},
                             {{1e12, 4, 0.1}, 10, 40},
                             {{3e13, 20, 0.05}, 5, 120},
                             {{3e14, 12, 0.4}, 0.2, 0},
                             {{3e14, 5, 0.1}, 40, -50}}) {
    for (const double stiffness : {1e2, 1e4, 1e6}) {
      SCOPED_TRACE(text(start.matter.density, " g/cm^3, ", start.matter.temperature,
                        " MeV, stiffness ", stiffness));
      ClosedBox box;
      box.matter = start.matter;
      box.radiation_temperature = start.radiation_temperature;
      box.radiation_potential = start.radiation_potential;
      BoxRun run(box_of_stiffness(box, stiffness), coupled_settings());
      const Content before = run.content();
      run.take(stiffness < 1e6 ? 20 : 300);
      EXPECT_NEAR(run.content().leptons / before.leptons, 1, 1e-10);
      EXPECT_NEAR(run.content().energy / before.energy, 1, 1e-10);
      EXPECT_LT(bound_violation({run.simulation.snapshot().f,
                                 static_cast<std::size_t>(run.simulation.space().own_size())}),
                1e-12);
      if (stiffness == 1e6) {
        const EosPoint exact =
            equilibrium_of(before, start.matter.density, run.simulation.space().momentum.energy);
        EXPECT_NEAR(run.point().temperature / exact.temperature, 1, 1e-10);
        EXPECT_NEAR(run.point().electron_fraction / exact.electron_fraction, 1, 1e-10);
      }
    }
  }
}

ClosedBox bathed_in_electron_neutrinos(double stiffness) {
  ClosedBox box;
  box.matter = {1e11, 3, 0.1};
  box.radiation_temperature = 4;
  box.radiation_potential = 20;
  return box_of_stiffness(box, stiffness);
}

TEST(ClosedBox, AbsorbingElectronNeutrinosRaisesYeAlikeInBothExchanges) {
  const ClosedBox box = bathed_in_electron_neutrinos(0.1);
  Settings settings = coupled_settings();
  BoxRun implicit(box, settings);
  settings.matter.is_exchange_implicit = false;
  BoxRun paper(box, settings);
  const Content before = paper.content();
  implicit.take(20);
  paper.take(20);
  const double rise = implicit.point().electron_fraction - 0.1;
  EXPECT_GT(rise, 1e-3);
  EXPECT_NEAR(paper.point().electron_fraction - 0.1, rise, 0.01 * rise);
  EXPECT_NEAR(paper.content().leptons / before.leptons, 1, 1e-12);
  EXPECT_NEAR(paper.content().energy / before.energy, 1, 1e-12);
}

TEST(ClosedBox, MatterTakesUpTheMomentumOfABeamInEveryDimension) {
  for (const Index dimension : {1, 2, 3}) {
    ClosedBox box = bathed_in_electron_neutrinos(1e4);
    box.dimension = dimension;
    box.anisotropy = 0.4;
    BoxRun run(box, coupled_settings());
    const auto content = [&] {
      const Vector3& velocity = run.simulation.background().frames[0].velocity;
      Content sum = matter_content(run.point(), velocity[dimension - 1]);
      Exchange radiation;
      radiation.add(1 / run.simulation.proper_volume(0), run.simulation.radiation()[0]);
      return Content{sum.leptons + radiation.leptons, sum.energy + radiation.energy,
                     sum.momentum + radiation.momentum[dimension - 1]};
    };
    const Content before = content();
    run.take(60);
    const Content after = content();
    const double velocity = run.simulation.background().frames[0].velocity[dimension - 1];
    EXPECT_GT(matter_content(run.point(), velocity).momentum, 0.9 * before.momentum);
    EXPECT_NEAR(after.momentum / before.momentum, 1, 1e-3);
    EXPECT_NEAR(after.leptons / before.leptons, 1, 1e-10);
    EXPECT_NEAR(after.energy / before.energy, 1, 1e-10);
  }
}

// Steiner, Hempel & Fischer 2013.
TEST(ColdStar, HasThePublishedLargestMassAndRadius) {
  const auto star_at = [](double density) {
    return beta_equilibrium_star(builtin(), density, 1e6, std::nullopt);
  };
  double largest = 0;
  for (const double density : {1.7e15, 1.8e15, 1.9e15, 1.99e15}) {
    largest = worse(largest, star_at(density).gravitational_mass);
  }
  EXPECT_NEAR(largest, 2.06, 0.02);
  const double density = bracketed_root(
      [&](double trial) { return star_at(trial).gravitational_mass - 1.4; }, 6e14, 1.2e15);
  EXPECT_NEAR(star_at(density).radius(), 11.9, 0.119);
}

}  // namespace
}  // namespace nuboltz::test
