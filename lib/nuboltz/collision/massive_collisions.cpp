#include <nuboltz/collision/massive_collisions.hpp>
#include <nuboltz/spacetime/tetrad.hpp>

namespace nuboltz {
namespace {

/// Calls body(bin, its share of the sphere, its inertia) for the directions of a group.
template <class Body>
void for_each_heading(const MomentumGrid& momentum, const Vector4& boost, Index group,
                      const Body& body) {
  const DirectionGrid& grid = momentum.directions;
  const double speed = momentum.energy.speeds()[group % momentum.energy.size()];
  for (Index direction = 0; direction < grid.size(); ++direction) {
    body(direction * momentum.groups() + group, grid.solid_angle(direction) / (4 * constants::pi),
         boost[0] + speed * dot({boost[1], boost[2], boost[3]}, grid.direction(direction)));
  }
}

}  // namespace

void collide_massive(const MomentumGrid& momentum, const Frame& frame, const CellRates& rates,
                     double step, const double* initial, double* f) {
  const Vector4 boost = boost_to_bins(frame)[0];
  for (Index group = 0; group < momentum.groups(); ++group) {
    const double path =
        frame.lapse * step * momentum.energy.speeds()[group % momentum.energy.size()];
    const double absorbed = path * rates.absorption[group];
    const double scattered = path * rates.elastic[group];
    const double emitted = path * rates.emission[group];
    double gained = 0;
    double kept = 0;
    for_each_heading(momentum, boost, group, [&](Index bin, double share, double inertia) {
      gained += share * (inertia * initial[bin] + emitted) / (inertia + absorbed + scattered);
      kept += share * (inertia + absorbed) / (inertia + absorbed + scattered);
    });
    for_each_heading(momentum, boost, group, [&](Index bin, double /*share*/, double inertia) {
      f[bin] = (inertia * initial[bin] + emitted + scattered * gained / kept) /
               (inertia + absorbed + scattered);
    });
  }
}

void set_massive_collision_rate(const MomentumGrid& momentum, const Frame& frame,
                                const CellRates& rates, const double* f, double* rate) {
  const Vector4 boost = boost_to_bins(frame)[0];
  for (Index group = 0; group < momentum.groups(); ++group) {
    const double path = frame.lapse * momentum.energy.speeds()[group % momentum.energy.size()];
    double mean = 0;
    for_each_heading(momentum, boost, group,
                     [&](Index bin, double share, double /*inertia*/) { mean += share * f[bin]; });
    for_each_heading(momentum, boost, group, [&](Index bin, double /*share*/, double inertia) {
      rate[bin] = path / inertia *
                  (rates.emission[group] - rates.absorption[group] * f[bin] +
                   rates.elastic[group] * (mean - f[bin]));
    });
  }
}

}  // namespace nuboltz
