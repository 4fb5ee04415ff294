#include <nuboltz/fluid/carried.hpp>

namespace nuboltz {

std::vector<double> carried(const std::vector<double>& values, std::span<const double> earlier,
                            const std::vector<double>& present, double inflow) {
  const Index cells = std::ssize(values);
  const auto middle = [&](Index cell) { return (earlier[cell] + earlier[cell + 1]) / 2; };
  const auto slope = [&](Index cell) {
    if (cell == 0 || cell + 1 == cells) {
      return 0.0;
    }
    const double below = values[cell] - values[cell - 1];
    const double above = values[cell + 1] - values[cell];
    const double steepest =
        2 * std::min(std::abs(below), std::abs(above)) / (earlier[cell + 1] - earlier[cell]);
    return below * above > 0 ? std::clamp((below + above) / (middle(cell + 1) - middle(cell - 1)),
                                          -steepest, steepest)
                             : 0;
  };
  std::vector<double> means(cells, inflow);
  for (Index cell = 0, from = 0; cell < cells && from < cells;) {
    const double lower = std::max(present[cell], earlier[from]);
    const double upper = std::min(present[cell + 1], earlier[from + 1]);
    const double value = values[from] + slope(from) * ((lower + upper) / 2 - middle(from));
    means[cell] +=
        (std::max(value, 0.0) - inflow) * (upper - lower) / (present[cell + 1] - present[cell]);
    ++(present[cell + 1] < earlier[from + 1] ? cell : from);
  }
  return means;
}

Fuel fuel_of_sums(const Fuel& sums) {
  constexpr double trace = 1e-12;  // Less fuel, or less of the rest, is round-off.
  Fuel fuel{};
  double below = 0;
  for (std::size_t stage = 0; stage < fuel.size(); ++stage) {
    const double sum = sums[stage] > 1 - trace ? 1 : sums[stage];
    fuel[stage] = sum > below + trace ? sum - below : 0;
    below += fuel[stage];
  }
  return fuel;
}

void move_fuel(const std::vector<FluidCell>& from,
               const std::function<std::vector<double>(const std::vector<double>&)>& map,
               std::vector<FluidCell>& to) {
  std::vector<double> sums(from.size());
  std::array<std::vector<double>, fuel_stages.size()> moved;
  for (std::size_t stage = 0; stage < fuel_stages.size(); ++stage) {
    for (std::size_t cell = 0; cell < from.size(); ++cell) {
      sums[cell] += from[cell].fuel[stage];
    }
    moved[stage] = map(sums);
  }
  for (std::size_t cell = 0; cell < to.size(); ++cell) {
    to[cell].fuel = fuel_of_sums({moved[0][cell], moved[1][cell], moved[2][cell]});
  }
}

}  // namespace nuboltz
