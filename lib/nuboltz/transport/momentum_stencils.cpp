#include <algorithm>
#include <cmath>
#include <nuboltz/mesh/ghosts.hpp>
#include <nuboltz/support/constants.hpp>
#include <nuboltz/transport/momentum_stencils.hpp>

namespace nuboltz {
namespace {

using constants::pi;

/// A ring's extent in the variable of reconstruction. Without an azimuth, f is smooth in
/// cos(theta). With one it is smooth in theta, across the poles.
Extent polar_extent(const DirectionGrid& grid, Index ring) {
  const double lower = grid.theta_faces()[ring];
  const double upper = grid.theta_faces()[ring + 1];
  if (grid.phi_bins() == 1) {
    const double half = std::sin((lower + upper) / 2) * std::sin((upper - lower) / 2);
    return {half, half};
  }
  const double centroid = polar_centroid(lower, upper);
  return {centroid - lower, upper - centroid};
}

EdgeStencil polar_stencil(const DirectionGrid& grid, Index upwind, Index sense,
                          Reconstruction method) {
  const Index ring = upwind / grid.phi_bins();
  const auto oriented = [&](Index position) {
    const Extent extent = polar_extent(grid, position);
    return sense > 0 ? extent : Extent{extent.above, extent.below};
  };
  const Extent own = oriented(ring);
  Reach reach{2 * own.below, own.below, own.above, own.above + oriented(ring + sense).below};
  const Index ahead = upwind + sense * grid.phi_bins();
  if (ring - sense >= 0 && ring - sense < grid.theta_bins()) {
    reach.behind = own.below + oriented(ring - sense).above;
    return {upwind - sense * grid.phi_bins(), upwind, ahead, face_weights(method, reach)};
  }
  if (grid.phi_bins() > 1) {
    const Index opposite = grid.bin_at(midpoint(grid.theta_faces(), ring),
                                       midpoint(grid.phi_faces(), upwind % grid.phi_bins()) + pi);
    return {opposite, upwind, ahead, face_weights(method, reach)};
  }
  // Nothing lies behind, so the slope ahead serves. It could make f grow at the pole, and fades
  // out where the slope beyond it falls to half, as at the edge of a beam.
  if (grid.theta_bins() == 2 || method == Reconstruction::constant) {
    return {upwind, upwind, ahead, {0, 0, 0, 0, reach.front / reach.ahead}};
  }
  const double beyond = oriented(ring + sense).above + oriented(ring + 2 * sense).below;
  const double share = reach.front / reach.ahead;
  const double limit = 2 * reach.front / beyond;
  return {ahead, upwind, ahead, {limit, -share, limit, share, share}, ahead + sense};
}

Index turned(const DirectionGrid& grid, Index bin, Index steps) {
  const Index sector = bin % grid.phi_bins();
  return bin - sector + (sector + steps + grid.phi_bins()) % grid.phi_bins();
}

EdgeStencil azimuthal_stencil(const DirectionGrid& grid, Index upwind, Index sense,
                              Reconstruction method) {
  const auto half_width = [&](Index bin) {
    const Index sector = bin % grid.phi_bins();
    return (grid.phi_faces()[sector + 1] - grid.phi_faces()[sector]) / 2;
  };
  const Index behind = turned(grid, upwind, -sense);
  const Index ahead = turned(grid, upwind, sense);
  const double half = half_width(upwind);
  return {behind, upwind, ahead,
          face_weights(method, {half + half_width(behind), half, half, half + half_width(ahead)})};
}

/// The slope weights of an energy bin. An end bin uses its one neighbour for both sides.
FaceWeights energy_weights(const EnergyGrid& grid, Index bin, Index sense, Reconstruction method) {
  if (grid.size() == 1) {
    return {};
  }
  const auto distance = [&](double energy) { return std::abs(energy - grid.energies()[bin]); };
  const auto to_neighbour = [&](Index step) {
    return distance(
        grid.energies()[bin + step >= 0 && bin + step < grid.size() ? bin + step : bin - step]);
  };
  const Reach reach{to_neighbour(-sense), distance(grid.faces()[sense > 0 ? bin : bin + 1]),
                    distance(grid.faces()[sense > 0 ? bin + 1 : bin]), to_neighbour(sense)};
  const bool is_end = (bin == 0 || bin + 1 == grid.size()) && method != Reconstruction::constant;
  FaceWeights weights = face_weights(is_end ? Reconstruction::minmod : method, reach);
  weights.between = reach.front / reach.ahead;
  return weights;
}

}  // namespace

AngleStencils angle_stencils(const DirectionGrid& grid, Index angle, Reconstruction method) {
  AngleStencils result;
  if ((angle == polar_angle ? grid.theta_bins() : grid.phi_bins()) == 1) {
    return result;
  }
  for (Index bin = 0; bin < grid.size(); ++bin) {
    if (angle == azimuthal_angle) {
      result.edges.push_back({azimuthal_stencil(grid, bin, 1, method),
                              azimuthal_stencil(grid, turned(grid, bin, 1), -1, method)});
      result.lower_edge.push_back(turned(grid, bin, -1));
      continue;
    }
    // Nothing passes a pole, so one edge without flow serves for both.
    const Index next = bin + grid.phi_bins();
    const EdgeStencil closed{bin, bin, bin, {}};
    result.edges.push_back({next < grid.size() ? polar_stencil(grid, bin, 1, method) : closed,
                            next < grid.size() ? polar_stencil(grid, next, -1, method) : closed});
    result.lower_edge.push_back((bin - grid.phi_bins() + grid.size()) % grid.size());
  }
  return result;
}

EnergyStencils energy_stencils(const MomentumGrid& momentum, Index sense, const Scheme& scheme) {
  const Index side = sense > 0 ? upper_side : lower_side;  // That through which particles leave.
  const EnergyBoundary exit = scheme.energy_boundaries[side];
  const EnergyBoundary entrance = scheme.energy_boundaries[1 - side];
  const EnergyGrid& grid = momentum.energy;
  EnergyStencils result{};
  result.sense = sense;
  for (Index group = 0; group < momentum.groups(); ++group) {
    const Index bin = group % grid.size();
    const double front = grid.faces()[bin + side];
    const double back = grid.faces()[bin + 1 - side];
    const bool has_behind = bin - sense >= 0 && bin - sense < grid.size();
    const bool has_ahead = bin + sense >= 0 && bin + sense < grid.size();
    const FaceWeights weights = energy_weights(grid, bin, sense, scheme.reconstruction);
    result.between.push_back(weights.between);
    result.central.push_back(has_behind && has_ahead ? weights.central_ahead : 0);
    result.end_behind.push_back(has_ahead ? 0 : weights.step(1.0, 1.0));
    result.end_ahead.push_back(has_behind ? 0 : weights.step(1.0, 1.0));
    result.limit_behind.push_back(weights.limit_behind);
    result.limit_ahead.push_back(weights.limit_ahead);
    result.crossing.push_back(
        front / (has_ahead ? std::abs(grid.energies()[bin + sense] - grid.energies()[bin])
                           : std::abs(front - back)));
    result.has_behind.push_back(has_behind ? 1 : 0);
    result.has_ahead.push_back(has_ahead ? 1 : 0);
    result.leaving.push_back(
        has_ahead || exit != EnergyBoundary::closed ? std::pow(front, 3) / grid.weight(bin) : 0);
    result.entering.push_back(has_behind || entrance == EnergyBoundary::extrapolate
                                  ? std::pow(back, 3) / grid.weight(bin)
                                  : 0);
    result.following.push_back(has_behind ? result.entering.back() : 0);
  }
  result.fastest = *std::max_element(result.leaving.begin(), result.leaving.end());
  return result;
}

}  // namespace nuboltz
