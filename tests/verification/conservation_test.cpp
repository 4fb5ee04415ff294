#include <helpers/analytic_state.hpp>
#include <helpers/checks.hpp>
#include <helpers/verification.hpp>
#include <nuboltz/microphysics/targets.hpp>
#include <nuboltz/momentum/energy_grid.hpp>
#include <nuboltz/support/constants.hpp>

namespace nuboltz::test {
namespace {

using constants::pi;

double remainder_of(const FinishedRun& run, const std::string& total) {
  return std::abs(run.summary({"ledger", total, "relative_remainder"}));
}

double momentum_error(const FinishedRun& run) {
  return worse(worse(remainder_of(run, "momentum_1"), remainder_of(run, "momentum_2")),
               remainder_of(run, "momentum_3"));
}

/// What is carried counts as an error here.
void expect_conservation(const std::string& what, const FinishedRun& run) {
  const auto energy = [&](const char* line) { return run.summary({"ledger", "energy", line}); };
  expect_below(what + ": number", remainder_of(run, "number"), 1e-13);
  expect_below(what + ": energy",
               (std::abs(energy("remainder")) + std::abs(energy("carried"))) / energy("initial"),
               1e-10);
}

class PacketStudy : public testing::TestWithParam<std::string> {};

TEST_P(PacketStudy, ConservesNumberAndEnergy) {
  for (const int bins : {10, 20, 40}) {
    const auto run = [&](const std::string& options) {
      return PaperRun("packet_" + GetParam(), "-mesh_cells 48 -theta_bins 12",
                      text("-energy_bins ", bins, options),
                      text("_", bins, options.empty() ? "" : "_uncorrected"));
    };
    const std::string what = text("Packet, ", GetParam(), ", ", bins, " bins");
    const PaperRun corrected = run("");
    expect_conservation(what, corrected);
    expect_below(what + ": momentum", remainder_of(corrected, "momentum_1"), by_size(0.026, 0.012));
    const PaperRun plain = run(" -energy_correction false");
    expect_below(what + ", uncorrected: number", remainder_of(plain, "number"), 1e-13);
    expect_above(what + ", uncorrected: energy", remainder_of(plain, "energy"), 1e-5);
  }
}

TEST_P(PacketStudy, ConservesThemWithTwoMoments) {
  for (const char* closure : {"minerbo", "fermi_dirac"}) {
    expect_conservation(text("M1, packet, ", GetParam(), ", ", closure),
                        PaperRun("packet_" + GetParam(), "-mesh_cells 48",
                                 text("-transport m1 -closure ", closure), "_m1"));
  }
}

INSTANTIATE_TEST_SUITE_P(Paper, PacketStudy, testing::Values("slab", "sphere", "shock"),
                         [](const auto& info) { return info.param; });

/// An off-centre cloud in a potential well, with a sheared flow and a shift that both rotate.
AnalyticState whirling_cloud(Coordinates coordinates, const std::vector<Faces>& faces,
                             Index angles) {
  AnalyticState state{coordinates, faces, angles, angles, 0, uniform_faces(0, 120, 12)};
  state.frame = [](const Vector3& place) {
    const double square = dot(place, place);
    const double well = 0.2 / std::sqrt(1 + square);
    const double fade = std::exp(-square / 4);
    const double across = std::hypot(place[0], place[1]);
    return Frame{(1 - well) / (1 + well),
                 1 + well,
                 {0.05 * across * fade, 0, 0.1 * across * fade},
                 {-0.15 * across * fade, 0.2 * across * fade * std::sin(2 * place[2]),
                  0.25 * across * fade * (1 + 0.3 * place[0])}};
  };
  state.f = state.means(
      AnalyticState::Distribution([](const Vector3& place, const Vector3& heading, double energy) {
        const double square = dot(place, place) - place[2] + 0.25;
        return std::exp(-square) * (0.7 + 0.3 * heading[2]) * occupation_at((energy - 35) / 5);
      }));
  return state;
}

TEST(Whirl, ConservesNumberAndEnergyWithGravityShiftAndShear) {
  const Index cells = by_size(8, 12);
  const Faces radii = uniform_faces(0, 3, cells);
  const Faces thetas = uniform_faces(0, pi, cells);
  const Faces line = uniform_faces(-3, 3, cells);
  for (const auto& [name, coordinates, faces] :
       {std::tuple{"2D spherical", Coordinates::spherical, std::vector{radii, thetas}},
        std::tuple{"2D cylindrical", Coordinates::cylindrical, std::vector{radii, line}},
        std::tuple{"3D spherical", Coordinates::spherical,
                   std::vector{radii, thetas, uniform_faces(0, 2 * pi, cells)}},
        std::tuple{"3D Cartesian", Coordinates::cartesian, std::vector{line, line, line}}}) {
    const std::string what = text("Whirl, ", name);
    constexpr Index angles = 4;
    const auto run = whirling_cloud(coordinates, faces, angles).run("-ts_max_time 4");
    expect_conservation(what, *run);
    expect_conservation(
        "M1, " + what,
        *whirling_cloud(coordinates, faces, angles).run("-ts_max_time 4 -transport m1"));
    // Momentum is conserved to the accuracy of the direction bins.
    const double coarse = momentum_error(*run);
    const double fine =
        momentum_error(*whirling_cloud(coordinates, faces, 2 * angles).run("-ts_max_time 4"));
    expect_below(text(what, ": momentum with ", 2 * angles, " x ", 2 * angles, " directions"), fine,
                 coarse / 1.5);
    EXPECT_LT(run->summary({"ledger", "number", "in_domain"}),
              0.9 * run->summary({"ledger", "number", "initial"}));
  }
}

class TrappedFermiGas : public testing::TestWithParam<Transport> {};

// The centre of an opaque ball that contracts homologously. Every energy there grows as exp(H t).
TEST_P(TrappedFermiGas, CompressedEightfoldHasTheAdiabaticMeanEnergy) {
  constexpr double rate = 0.002;
  for (const double degeneracy : {8, 40}) {
    AnalyticState state{Coordinates::spherical,
                        {uniform_faces(0, 10, 12)},
                        8,
                        1,
                        0,
                        energy_faces(EnergySpacing::nulib, 0, 300, 20)};
    state.scattering = 1e6;
    state.frame = [](const Vector3& place) { return Frame{1, 1, {}, {-rate * place[0], 0, 0}}; };
    state.f = state.means(AnalyticState::Distribution(
        [=](const Vector3& /*place*/, const Vector3& /*heading*/, double energy) {
          return occupation_at((energy / 40 - 1) * degeneracy);
        }));
    const auto before = state.run("-ts_max_steps 0" + GetParam().options);
    const auto after = state.run(
        text("-boundary_upper copy -ts_max_time ", std::log(2) / rate, GetParam().options));
    const auto growth = [&](const std::string& dataset) {
      return (*after)["/radiation/" + dataset][0] / (*before)["/radiation/" + dataset][0];
    };
    const std::string what =
        text(GetParam().label, "Fermi gas at mu/T = ", degeneracy, ", compressed eightfold: ");
    EXPECT_NEAR(growth("number_density"), 8, 0.02);
    expect_below(what + "mean energy",
                 std::abs(growth("mean_energy") / std::cbrt(growth("number_density")) - 1), 1e-3);
    if (!after->has_two_moments()) {
      expect_below(what + "f beyond its bounds", bound_violation((*after)["/radiation/f"]), 1e-13);
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Both, TrappedFermiGas, testing::ValuesIn(both_transports()));

}  // namespace
}  // namespace nuboltz::test
