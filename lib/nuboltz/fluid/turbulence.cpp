#include <nuboltz/fluid/carried.hpp>
#include <nuboltz/fluid/diagnostics.hpp>
#include <nuboltz/fluid/numerics.hpp>
#include <nuboltz/fluid/turbulence.hpp>
#include <nuboltz/petsc/lapack.hpp>

namespace nuboltz {
namespace {

using numerics::square;

/// The stratification of a cell, in gravity_units and along the proper length.
struct Layer {
  double mixing_length = 0;
  double buoyancy = 0;    ///< N^2
  double stretching = 0;  ///< dv/dr
};

Layer layer_of(const Fluid& fluid, Index cell, double alpha) {
  const std::vector<FluidCell>& cells = fluid.cells();
  const RadialMetric& metric = fluid.state().metric;
  const std::vector<double>& radii = fluid.shells().centroids;
  const double stretch = square(metric.conformal_factor[cell]);
  const auto slope = [&](const auto& value_of) {
    return (value_of(cell + 1) - value_of(cell - 1)) /
           (stretch * (radii[cell + 1] - radii[cell - 1]));
  };
  const FluidCell& matter = cells[cell];
  const Thermodynamics& state = matter.thermodynamics;
  const double gravity = slope([&](Index place) { return std::log(metric.lapse[place]); });
  const double stretching = slope([&](Index place) { return cells[place].velocity; });
  if (!(gravity > 0 && state.sound_speed_squared > 0)) {
    return {};
  }
  // Logarithms keep the two steep slopes apart on coarse cells. With the enthalpy h, an element
  // that keeps its entropy and Ye has d ln rho = dP/(rho h c_s^2).
  const double work = state.pressure / (matter.density * gravity_units::specific_energy);
  const double enthalpy = 1 + state.energy / gravity_units::specific_energy + work;
  // The buoyancy is that of the gravity which the matter feels, -dP/dr/(rho h). So it vanishes in
  // ejecta that coast.
  const double felt = -work / enthalpy * slope([&](Index place) {
    return std::log(cells[place].thermodynamics.pressure);
  });
  const double ledoux = slope([&](Index place) { return std::log(cells[place].density); }) +
                        felt / state.sound_speed_squared;
  return {std::min(alpha * work / (enthalpy * gravity), stretch * radii[cell]), felt * ledoux,
          stretching};
}

/// The cells from 1 up to this one lie behind the shock, and so do their neighbours.
Index end_of_shocked_cells(const Fluid& fluid) {
  if (const std::optional<FluidSphere> shock = shock_of(fluid)) {
    return locate(fluid.shells().faces, shock->radius) - 2;
  }
  return has_bounced(fluid) ? fluid.shells().cells() - 1 : 0;
}

/// Backward Euler diffusion of values per mass. `conductances` are per inner face: the mass that a
/// unit difference exchanges in the step. Returns what passes each of those faces outwards.
std::vector<double> diffusive_transfers(const FluidState& state,
                                        const std::vector<double>& conductances,
                                        std::vector<double> values) {
  std::vector<double> diagonal(values.size());
  std::vector<double> beside(conductances.size());
  for (std::size_t cell = 0; cell < values.size(); ++cell) {
    diagonal[cell] += state.conserved[cell].mass;
    values[cell] *= state.conserved[cell].mass;
    if (cell < conductances.size()) {
      diagonal[cell] += conductances[cell];
      diagonal[cell + 1] += conductances[cell];
      beside[cell] = -conductances[cell];
    }
  }
  const auto size = static_cast<PetscBLASInt>(values.size());
  constexpr PetscBLASInt columns = 1;
  PetscBLASInt failure = 0;
  LAPACKpttrf_(&size, diagonal.data(), beside.data(), &failure);
  if (failure != 0) {
    throw Error("the turbulent diffusion is singular in fluid cell ", failure - 1);
  }
  LAPACKpttrs_(&size, &columns, diagonal.data(), beside.data(), values.data(), &size, &failure);
  for (std::size_t face = 0; face < beside.size(); ++face) {
    beside[face] = conductances[face] * (values[face] - values[face + 1]);
  }
  return beside;
}

/// `diffusivities` are per cell [km]. The radiation is mixed too, but the matter gets its
/// transfers.
void mix(const Fluid& fluid, double length, const std::vector<double>& diffusivities,
         std::vector<Exchange>& radiation, FluidState& state) {
  constexpr double trapping_density = 1e12;  // [g/cm^3]
  const Shells& shells = fluid.shells();
  const RadialMetric faces = fluid.face_metric();
  std::vector<double> conductances;
  std::vector<double> trapped;
  for (Index face = 1; face < shells.cells(); ++face) {
    const double density = std::sqrt(state.cells[face - 1].density * state.cells[face].density);
    conductances.push_back(length * faces.lapse[face] * square(faces.conformal_factor[face]) *
                           shells.area(shells.faces[face]) * density / gravity_units::density *
                           (diffusivities[face - 1] + diffusivities[face]) / 2 /
                           (shells.centroids[face] - shells.centroids[face - 1]));
    trapped.push_back(conductances.back() / (1 + square(trapping_density / density)));
  }
  const auto diffuse = [&](const std::vector<double>& through, const auto& value_of,
                           const auto& gain) {
    std::vector<double> values(shells.cells());
    for (Index cell = 0; cell < shells.cells(); ++cell) {
      values[cell] = value_of(cell);
    }
    const std::vector<double> transfers = diffusive_transfers(state, through, values);
    for (Index face = 1; face < shells.cells(); ++face) {
      gain(face - 1, face, -transfers[face - 1]);
      gain(face, face, transfers[face - 1]);
    }
  };
  const auto gain_energy = [&](Index cell, Index face, double energy) {
    state.conserved[cell].energy += energy * faces.lapse[face] / state.metric.lapse[cell];
  };
  const auto gain_electrons = [&](Index cell, Index /*face*/, double electrons) {
    state.conserved[cell].electrons += electrons;
  };
  const auto mass = [&](Index cell) { return state.conserved[cell].mass; };
  diffuse(
      conductances,
      [&](Index cell) {
        return state.cells[cell].thermodynamics.energy / gravity_units::specific_energy;
      },
      gain_energy);
  diffuse(
      conductances, [&](Index cell) { return state.cells[cell].electron_fraction; },
      gain_electrons);
  diffuse(
      conductances, [&](Index cell) { return state.cells[cell].turbulence; },
      [&](Index cell, Index /*face*/, double energy) {
        state.cells[cell].turbulence += energy / mass(cell);
      });
  for (FluidCell& cell : state.cells) {
    cell.turbulence = std::max(cell.turbulence, 0.0);  // Only round-off takes it below.
  }
  if (!radiation.empty()) {
    diffuse(
        trapped,
        [&](Index cell) { return radiation[cell].energy / (gravity_units::energy * mass(cell)); },
        [&](Index cell, Index face, double energy) {
          gain_energy(cell, face, energy);
          radiation[cell].energy += energy * gravity_units::energy;
        });
    diffuse(
        trapped,
        [&](Index cell) { return radiation[cell].leptons / (gravity_units::baryons * mass(cell)); },
        [&](Index cell, Index face, double leptons) {
          gain_electrons(cell, face, leptons);
          radiation[cell].leptons += leptons * gravity_units::baryons;
        });
  }
}

/// Lets the turbulence of the cells before `end` grow or decay for this c dt, and that of all
/// others turn into heat. Returns their diffusivities [km]. The sources are 2 dv_t/dtau = N^2 l -
/// v_t dv/dr - v_t^2/l, so that turbulence needs no seed.
std::vector<double> drive(const Fluid& fluid, double alpha, Index end, double path,
                          std::vector<double>& buoyancies, FluidState& state) {
  constexpr double lead = 2;  // N^2 is taken so many parts ahead, which damps the swinging.
  const std::vector<double> earlier = std::exchange(buoyancies, {});
  std::vector<double> diffusivities(state.cells.size());
  for (Index cell = 0; cell < std::ssize(diffusivities); ++cell) {
    const Layer layer = cell > 0 && cell < end ? layer_of(fluid, cell, alpha) : Layer{};
    const double length = layer.mixing_length;
    const double time = path * state.metric.lapse[cell];
    buoyancies.push_back(layer.buoyancy);
    const double buoyancy =
        layer.buoyancy + (earlier.empty() ? 0 : lead * (layer.buoyancy - earlier[cell]));
    double speed = 0;
    double heat = state.cells[cell].turbulence;  // Per mass.
    if (length > 0) {
      const double free = std::max(std::sqrt(heat) + time / 2 * buoyancy * length, 0.0);
      const double linear = 1 + time / 2 * layer.stretching;
      speed =
          free > 0 ? 2 * free / (linear + std::sqrt(square(linear) + 2 * time * free / length)) : 0;
      // The fluid's step has put the work of the turbulent pressure into the heat.
      heat = time * square(speed) * (speed / length + layer.stretching);
    }
    const double energy = heat * state.conserved[cell].mass;
    state.conserved[cell].energy += energy;
    state.books.stirred_energy += state.metric.lapse[cell] * energy * gravity_units::energy;
    state.cells[cell].turbulence = square(speed);
    diffusivities[cell] = speed * length / 6;
  }
  return diffusivities;
}

}  // namespace

// Buoyancy drives the mixing that undoes it, and between neighbouring cells the two swing about as
// fast as sound passes. A long step is therefore taken in parts.
std::vector<Conserved> stir(Fluid& fluid, const StirredStep& step) {
  const double longest_part = 12 / std::max(step.alpha, 1.0) * fluid.longest_step();
  const Index end = step.alpha > 0 ? end_of_shocked_cells(fluid) : 0;
  const Index parts = end > 0 ? std::lround(std::ceil(step.length / longest_part)) : 1;
  const double length = step.length / static_cast<double>(parts);
  std::vector<Exchange> radiation(step.radiation.begin(), step.radiation.end());
  FluidState state = fluid.state();
  std::vector<double> squares(state.cells.size());
  std::ranges::transform(state.cells, squares.begin(), &FluidCell::turbulence);
  squares = carried(squares, step.earlier_masses, enclosed_masses(fluid), 0);
  for (std::size_t cell = 0; cell < squares.size(); ++cell) {
    state.cells[cell].turbulence = squares[cell];
  }
  std::vector<Conserved> gains(squares.size());
  std::vector<double> buoyancies;
  for (Index part = 0; part < parts; ++part) {
    mix(fluid, length, drive(fluid, step.alpha, end, length, buoyancies, state), radiation, state);
    for (std::size_t cell = 0; cell < gains.size(); ++cell) {
      Conserved gain = state.conserved[cell];
      gain.add(-1, fluid.state().conserved[cell]);
      gains[cell].add(1, gain);
      if (!step.advanced.empty()) {
        state.conserved[cell].add(-1 / static_cast<double>(parts), step.advanced[cell]);
      }
    }
    fluid.mix_to(state);
    state = fluid.state();
  }
  return gains;
}

bool is_turbulent(const Fluid& fluid) {
  return std::ranges::any_of(fluid.cells(),
                             [](const FluidCell& cell) { return cell.turbulence > 0; });
}

}  // namespace nuboltz
