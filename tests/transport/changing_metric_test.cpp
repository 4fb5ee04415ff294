#include <helpers/checks.hpp>
#include <helpers/heun.hpp>
#include <nuboltz/microphysics/targets.hpp>
#include <nuboltz/support/constants.hpp>

namespace nuboltz::test {
namespace {

/// One periodic cell, whose metric changes with time alone.
class UniformGas {
 public:
  UniformGas(double potential, double temperature)
      : space_(PETSC_COMM_SELF,
               {Coordinates::cartesian, {{0, 1}}, {{{Boundary::periodic, Boundary::periodic}}}},
               {1, EnergyGrid(energy_faces(EnergySpacing::nulib, 0, 300, 20)),
                DirectionGrid(uniform_faces(0, constants::pi, 8), {0, 2 * constants::pi}, 0)},
               geometric_units),
        streaming_(space_, {}) {
    const EnergyGrid& grid = space_.momentum.energy;
    for (Index bin = 0; bin < space_.own_size(); ++bin) {
      const Index energy = bin % grid.size();
      f_.push_back(integral(
                       [&](double value) {
                         return value * value * occupation_at((value - potential) / temperature);
                       },
                       grid.faces()[energy], grid.faces()[energy + 1]) /
                   grid.weight(energy));
    }
  }

  template <class History>
  void follow(const History& frame_at, int steps) {
    for (int step = 0; step < steps; ++step) {
      const std::array frames{frame_at(1.0 * step / steps), frame_at((step + 1.0) / steps)};
      streaming_.set_background({frames.data(), 1}, {&frames[1], 1}, 0.05);
      take_heun_step(streaming_, 0.05, f_);
    }
  }

  /// Of the bins alone, without what is carried.
  [[nodiscard]] double mean_energy() const {
    const Matrix4 at_rest = Tetrad(Frame{}).momenta();
    const Amount amount = Tally(space_.momentum).in_cell({1}, at_rest, f_.data())[0];
    return amount[energy_entry] / amount[number_entry];
  }
  [[nodiscard]] const std::vector<double>& f() const { return f_; }

 private:
  PhaseSpace space_;
  Streaming streaming_;
  std::vector<double> f_;
};

TEST(ChangingMetric, SpaceThatShrinksEightfoldDoublesTheEnergies) {
  for (const double degeneracy : {8, 40}) {
    UniformGas gas(40, 40 / degeneracy);
    const double before = gas.mean_energy();
    gas.follow([](double time) { return Frame{1, std::pow(2, -time / 2)}; }, 400);
    std::cout << "error " << gas.mean_energy() / (2 * before) - 1 << "\n";
    EXPECT_NEAR(gas.mean_energy() / (2 * before), 1, 1e-3);
    EXPECT_LT(bound_violation(gas.f()), 1e-14);
  }
}

TEST(ChangingMetric, AChangeOfCoordinatesLeavesFAlone) {
  UniformGas gas(40, 10);
  const std::vector<double> before = gas.f();
  gas.follow([](double time) { return Frame{1 - time / 2, 1, {0.3 * time * time, 0, 0}}; }, 20);
  EXPECT_LT(largest_difference(gas.f(), before), 1e-13);
}

}  // namespace
}  // namespace nuboltz::test
