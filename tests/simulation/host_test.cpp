#include <gtest/gtest.h>

#include <helpers/checks.hpp>
#include <helpers/files.hpp>
#include <nuboltz/problems/problem.hpp>
#include <nuboltz/simulation/simulation.hpp>

namespace nuboltz::test {
namespace {

using Spoiler = std::function<void(Background&)>;

/// Four transparent cells, whose background is spoiled from the start if there is a spoiler.
struct HostSlab : Setup {
  Spoiler spoil;

  [[nodiscard]] std::string description() const override { return "slab"; }
  [[nodiscard]] Layout layout() const override {
    return line_layout(Coordinates::cartesian, uniform_faces(0, 4, 4), uniform_faces(0, 9, 3), 2);
  }
  [[nodiscard]] Background background(const PhaseSpace& space) const override {
    Background background = empty_background(space);
    if (spoil) {
      spoil(background);
    }
    return background;
  }
};

/// The message with which a step to a spoiled background fails. The clock must not have moved.
std::string step_failure(Simulation& simulation, const Spoiler& spoil) {
  Background next = empty_background(simulation.space());
  spoil(next);
  try {
    simulation.step(simulation.plan_step(1), next);
  } catch (const Error& error) {
    return simulation.steps() == 0 ? error.what() : "";
  }
  return "";
}

TEST(Host, LearnsWhatIsWrongWithItsBackground) {
  Simulation simulation(PETSC_COMM_SELF, HostSlab(), {});
  for (const auto& [words, spoil] : std::vector<std::pair<std::string, Spoiler>>{
           {"3 values of frames", [](Background& given) { given.frames.pop_back(); }},
           {"lapse is nan", [](Background& given) { given.frames[2].lapse = NAN; }},
           {"speed is 1", [](Background& given) { given.frames[0].velocity[0] = -1; }},
           {"1 values of density", [](Background& given) { given.matter["density"] = {1}; }},
           {"has rho", [](Background& given) { given.matter["rho"].assign(4, 1); }},
           {"scattering is -1", [](Background& given) { given.opacities->scattering[5] = -1; }}}) {
    HostSlab spoiled;
    spoiled.spoil = spoil;
    EXPECT_TRUE(is_refused([&] { const Simulation refused(PETSC_COMM_SELF, spoiled, {}); }, words));
    EXPECT_TRUE(contains(step_failure(simulation, spoil), words));
  }
}

TEST(Host, NeitherDropsNorAddsOpacities) {
  const Spoiler drop = [](Background& given) { given.opacities.reset(); };
  Simulation opaque(PETSC_COMM_SELF, HostSlab(), {});
  EXPECT_TRUE(contains(step_failure(opaque, drop), "has no opacities"));

  HostSlab bare;
  bare.spoil = drop;
  Simulation clear(PETSC_COMM_SELF, bare, {});
  EXPECT_TRUE(contains(step_failure(clear, [](Background& /*given*/) {}), "has opacities"));
  EXPECT_EQ(step_failure(clear, drop), "");
  EXPECT_EQ(clear.steps(), 1);
}

TEST(Host, IsToldOfCellsBeyondTheEos) {
  const auto with_thin_cells = [](Index thin) -> Spoiler {
    return [=](Background& given) {
      std::vector<EosPoint> points(4, {1e10, 2, 0.3});
      std::fill_n(points.begin(), thin, EosPoint{1, 2, 0.3});
      given = {given.frames, matter_of(points), std::nullopt};
    };
  };
  HostSlab slab;
  slab.spoil = with_thin_cells(1);
  Simulation simulation(PETSC_COMM_SELF, slab, {});
  EXPECT_EQ(simulation.cells_beyond_eos(), 1);
  EXPECT_EQ(step_failure(simulation, with_thin_cells(3)), "");
  EXPECT_EQ(simulation.cells_beyond_eos(), 3);
}

TEST(Host, KeepsThePotentialsOfTheEosWhereMatterResponds) {
  const Spoiler with_potential = [](Background& given) {
    given = {given.frames, matter_of(std::vector<EosPoint>(4, {1e10, 2, 0.3})), std::nullopt};
    given.matter["mu_e"].assign(4, 77);
  };
  HostSlab slab;
  slab.spoil = with_potential;
  Settings settings;
  settings.matter.mode = MatterMode::coupled;
  settings.momentum.species = 2;
  Simulation simulation(PETSC_COMM_SELF, slab, settings);
  const std::vector<double> first = simulation.background().matter.at("mu_e");
  EXPECT_LT(first[0], 10);
  EXPECT_EQ(step_failure(simulation, with_potential), "");
  EXPECT_EQ(simulation.steps(), 1);
  EXPECT_EQ(simulation.background().matter.at("mu_e"), first);
}

TEST(Host, GoesOnFromACheckpointExactly) {
  HostSlab slab;
  slab.spoil = [](Background& background) {
    std::ranges::fill(background.opacities->absorption, 0.5);
    std::ranges::fill(background.opacities->equilibrium_f, 0.5);
  };
  Simulation first(PETSC_COMM_SELF, slab, {});
  first.step(first.plan_step(1));
  const Scratch scratch;
  first.checkpoint(scratch.path("host.h5"));
  Simulation second = Simulation::restore(PETSC_COMM_SELF, scratch.path("host.h5"), {});
  for (Simulation* simulation : {&first, &second}) {
    simulation->step(simulation->plan_step(1));
  }
  EXPECT_EQ(second.steps(), 2);
  EXPECT_EQ(second.time(), first.time());
  EXPECT_GT(first.moments()[0].energy_density, 0);
  EXPECT_NEAR(second.moments()[0].energy_density / first.moments()[0].energy_density, 1, 1e-14);
}

}  // namespace
}  // namespace nuboltz::test
