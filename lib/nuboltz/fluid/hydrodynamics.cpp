#include <nuboltz/fluid/gravity_units.hpp>
#include <nuboltz/fluid/hydrodynamics.hpp>
#include <nuboltz/fluid/numerics.hpp>

namespace nuboltz {
namespace {

using numerics::cube;
using numerics::square;

/// What passes a whole face per unit of c t.
struct FaceFlow {
  Conserved flux;  ///< Its momentum is the advected part alone.
  double pressure = 0;
  double force_area = 0;  ///< Turns a pressure into a flux of momentum.
  double lapse = 1;
  double shift = 0;  ///< beta^r
  double velocity = 0;
  double carried_mass = 0;

  /// The flux of ADM mass, less lapse * flux.mass.
  [[nodiscard]] double energy_at_infinity() const {
    return lapse * flux.energy - shift * (flux.momentum + force_area * pressure);
  }
};

FaceFlow flow_through(const Shells& shells, const RadialMetric& faces, Index face,
                      const FaceMatter& lower, const FaceMatter& upper) {
  const double stretch = square(faces.conformal_factor[face]);
  const double lapse = faces.lapse[face];
  const double shift = faces.shift_over_radius[face] * shells.faces[face];
  const double area = lapse * square(stretch) * shells.area(shells.faces[face]);
  const FaceFlux local = hllc_flux(lower, upper, stretch * shift / lapse);
  FaceFlow flow{{},    local.pressure, area * stretch,      lapse,
                shift, local.velocity, area * local.density};
  flow.flux.add(area, local.flux);
  flow.flux.momentum *= stretch;
  return flow;
}

template <class Function>
std::vector<double> column_of(const std::vector<FluidCell>& cells, const Function& function) {
  std::vector<double> values(cells.size());
  std::ranges::transform(cells, values.begin(), function);
  return values;
}

}  // namespace

Hydrodynamics::Hydrodynamics(const Shells& shells)
    : shells_(shells), parabolas_(shells), force_factors_(shells.cells(), 1) {
  for (Index cell = 0; cell < shells.cells() && !shells.is_planar; ++cell) {
    const auto term = [&](double r) {
      return shells.area(r) * (r * r - shells.mean_squares[cell]);
    };
    force_factors_[cell] = 2 * shells.centroids[cell] * shells.volumes[cell] /
                           (term(shells.faces[cell + 1]) - term(shells.faces[cell]));
  }
}

// dP = -(E + P) d ln lapse
std::vector<Hydrodynamics::Sides> Hydrodynamics::hydrostatic_steps(const FluidState& state,
                                                                   const RadialMetric& faces) {
  std::vector<Sides> steps(state.cells.size());
  for (std::size_t cell = 0; cell < steps.size(); ++cell) {
    const FluidCell& matter = state.cells[cell];
    const double lapse = state.metric.lapse[cell];
    const double weight = (matter.stress_energy().energy + matter.thermodynamics.pressure) /
                          (gravity_units::pressure * lapse);
    steps[cell] = {weight * (lapse - faces.lapse[cell]), weight * (lapse - faces.lapse[cell + 1])};
  }
  return steps;
}

std::vector<Hydrodynamics::Sides> Hydrodynamics::pressure_steps(
    const std::vector<double>& pressures, const std::vector<double>& kept,
    FaceStates& states) const {
  const std::vector<Sides>& hydrostatic = states.hydrostatic;
  const Index last = shells_.cells() - 1;
  std::vector<double> departures(pressures.size());
  std::vector<double> balance(pressures.size());
  double in_balance = 0;
  for (Index cell = last; cell >= 0; --cell) {
    const auto [down, up] = hydrostatic[cell];
    in_balance -= up;
    departures[cell] = pressures[cell] - in_balance;
    in_balance += down;
    balance[cell] = share_in_balance(pressures[cell], hydrostatic[cell]);
  }
  std::vector<Sides> steps = parabolas_.steps(pressures);
  const std::vector<Sides> departure_steps = parabolas_.steps(departures);
  for (Index cell = 0; cell <= last; ++cell) {
    const double share = std::min(
        {balance[std::max<Index>(cell - 1, 0)], balance[cell], balance[std::min(cell + 1, last)]});
    states.balanced_shares.push_back(share);
    for (const Index side : {lower_side, upper_side}) {
      steps[cell][side] =
          (1 - share) * kept[cell] * steps[cell][side] +
          share * (hydrostatic[cell][side] + kept[cell] * departure_steps[cell][side]);
    }
  }
  return steps;
}

FaceStates Hydrodynamics::reconstruct(const FluidState& state, const RadialMetric& faces) const {
  const std::vector<FluidCell>& cells = state.cells;
  FaceStates states{hydrostatic_steps(state, faces), {}, {}};
  const std::vector<double> densities =
      column_of(cells, [](const auto& cell) { return cell.density / gravity_units::density; });
  const std::vector<double> fractions = column_of(cells, &FluidCell::electron_fraction);
  const std::vector<double> velocities = column_of(cells, &FluidCell::velocity);
  const std::vector<double> energies = column_of(cells, [](const auto& cell) {
    return cell.thermodynamics.energy / gravity_units::specific_energy;
  });
  const std::vector<double> pressures = column_of(
      cells, [](const auto& cell) { return cell.whole_pressure() / gravity_units::pressure; });
  const std::vector<double> kept = parabolas_.flattening(densities, pressures, velocities);
  const std::vector<Sides> density = parabolas_.steps(densities);
  const std::vector<Sides> fraction = parabolas_.steps(fractions);
  const std::vector<Sides> velocity = parabolas_.steps(velocities, ShellParabolas::Parity::odd);
  const std::vector<Sides> energy = parabolas_.steps(energies);
  const std::vector<Sides> pressure = pressure_steps(pressures, kept, states);

  std::vector<std::array<FaceMatter, 2>>& sides = states.sides;
  sides.resize(cells.size());
  for (std::size_t cell = 0; cell < cells.size(); ++cell) {
    for (const Index side : {lower_side, upper_side}) {
      sides[cell][side] = {densities[cell] + kept[cell] * density[cell][side],
                           fractions[cell] + kept[cell] * fraction[cell][side],
                           velocities[cell] + kept[cell] * velocity[cell][side],
                           energies[cell] + kept[cell] * energy[cell][side],
                           pressures[cell] + pressure[cell][side],
                           cells[cell].thermodynamics.sound_speed_squared};
    }
  }
  for (Index side = 0; side < 2 && !shells_.is_planar; ++side) {
    const double radius = shells_.faces[shells_.cells() - 1 + side];
    stratify(sides.back()[side], pressure.back()[side], radius / shells_.centroids.back());
  }
  return states;
}

FaceStates Hydrodynamics::following(FaceStates earlier, const FluidState& from,
                                    const FluidState& to, const RadialMetric& faces) {
  const std::vector<Sides> before =
      std::exchange(earlier.hydrostatic, hydrostatic_steps(to, faces));
  for (std::size_t cell = 0; cell < before.size(); ++cell) {
    const FluidCell& old = from.cells[cell];
    const FluidCell& now = to.cells[cell];
    const double rise = now.whole_pressure() - old.whole_pressure();
    for (const Index side : {lower_side, upper_side}) {
      FaceMatter& face = earlier.sides[cell][side];
      face.density *= now.density / old.density;
      face.electron_fraction += now.electron_fraction - old.electron_fraction;
      face.velocity += now.velocity - old.velocity;
      face.energy +=
          (now.thermodynamics.energy - old.thermodynamics.energy) / gravity_units::specific_energy;
      face.pressure += std::lerp(
          face.pressure * rise / old.whole_pressure(),
          rise / gravity_units::pressure + earlier.hydrostatic[cell][side] - before[cell][side],
          earlier.balanced_shares[cell]);
    }
  }
  return earlier;
}

FluidRates Hydrodynamics::rates(const FluidState& state, const RadialMetric& faces,
                                const FaceStates& states) const {
  const std::vector<Sides>& hydrostatic = states.hydrostatic;
  const auto& sides = states.sides;
  const Index last = shells_.cells() - 1;

  FluidRates rates{std::vector<Conserved>(shells_.cells()),
                   {},
                   std::vector<double>(shells_.cells()),
                   std::vector<double>(shells_.cells())};
  const auto book = [&](double sign, const FaceFlow& flow) {
    rates.outflow.add(sign, {flow.flux.mass, flow.flux.electrons, 0,
                             flow.energy_at_infinity() + flow.lapse * flow.flux.mass});
  };
  FaceFlow lower;
  if (shells_.is_planar) {
    lower = flow_through(shells_, faces, 0, sides[0][lower_side], sides[0][lower_side]);
    book(-1, lower);
  }
  for (Index cell = 0; cell <= last; ++cell) {
    const FaceMatter& inside = sides[cell][upper_side];
    const FaceFlow upper = flow_through(shells_, faces, cell + 1, inside,
                                        cell < last ? sides[cell + 1][lower_side] : inside);
    Conserved& rate = rates.cells[cell];
    rate = lower.flux;
    rate.add(-1, upper.flux);

    // Pressure and weight, as the departure from balance; then the stretching of the coordinates.
    const FluidCell& matter = state.cells[cell];
    const double lapse = state.metric.lapse[cell];
    const auto push = [&](const FaceFlow& flow, Index side) {
      return flow.force_area * (flow.pressure - hydrostatic[cell][side] -
                                matter.whole_pressure() / gravity_units::pressure);
    };
    const double psi_step = faces.conformal_factor[cell + 1] - faces.conformal_factor[cell];
    rate.momentum +=
        force_factors_[cell] * (push(lower, lower_side) - push(upper, upper_side)) +
        state.conserved[cell].momentum / shells_.width(cell) *
            (upper.shift - lower.shift +
             2 * lapse * matter.velocity * psi_step / cube(state.metric.conformal_factor[cell]));

    // Gravity works on the very mass that crosses each face.
    const auto gain = [&](const FaceFlow& flow) {
      return flow.energy_at_infinity() + (flow.lapse - lapse) * flow.flux.mass;
    };
    const double shift = state.metric.shift_over_radius[cell] * shells_.lever(cell);
    rate.energy = (gain(lower) - gain(upper) + shift * rate.momentum) / lapse;
    rates.velocities[cell] = (lower.velocity + upper.velocity) / 2;
    rates.carried_masses[cell] = upper.carried_mass;
    lower = upper;
  }
  book(1, lower);
  return rates;
}

}  // namespace nuboltz
