#include <nuboltz/support/lanes.hpp>
#include <nuboltz/transport/turning_kernel.hpp>

namespace nuboltz {
namespace {

/// Returns a function of a strip of groups that gives f on an edge, from the upwind bin's limited
/// slope.
auto linear_values(const EdgeStencil& stencil, const double* f, Index groups) {
  return [weights = stencil.weights, behind = f + stencil.behind * groups,
          after_behind = f + stencil.after_behind * groups, upwind = f + stencil.upwind * groups,
          ahead = f + stencil.ahead * groups](const auto strip) {
    return strip.of(upwind) + weights.step(strip.of(after_behind) - strip.of(behind),
                                           strip.of(ahead) - strip.of(upwind));
  };
}

template <class Value>
void set_edge_flux(double flow, const ExportLimits& limits, Index upwind, Index groups,
                   const Value value, double* flux) {
  for_each_strip(groups, [=, least = &limits.least[upwind * groups],
                          most = &limits.most[upwind * groups]](const auto strip) {
    strip.set(flux, flow * ExportLimits::limited(value(strip), strip.of(least), strip.of(most)));
  });
}

}  // namespace

TurningKernel::TurningKernel(const MomentumGrid& momentum, Index angle, Reconstruction method)
    : shape_(momentum.shape()),
      integrals_(momentum.directions.edge_integrals(angle)),
      is_parabolic_(method == Reconstruction::ppm),
      stencils_(angle_stencils(momentum.directions, angle, method)),
      flows_(shape_.directions),
      flux_(has_edges() ? shape_.size() : 0),
      values_(is_parabolic_ ? flux_.size() : 0) {}

NUBOLTZ_VECTORISED void TurningKernel::set_flows(
    const std::array<double, 3 * quadratic_terms>& turning, double* outflow) {
  double* flows = flows_.data();
  const Index* lower_edge = stencils_.lower_edge.data();
  const Index directions = shape_.directions;
  expand(turning, integrals_, directions, flows);
#pragma omp simd
  for (Index direction = 0; direction < directions; ++direction) {
    outflow[direction] += larger(flows[direction], 0) - smaller(flows[lower_edge[direction]], 0);
  }
}

NUBOLTZ_VECTORISED void TurningKernel::set_linear_fluxes(const double* f,
                                                         const ExportLimits& limits) {
  const Index groups = shape_.groups;
  for (Index edge = 0; edge < shape_.directions; ++edge) {
    const double flow = flows_[edge];
    const EdgeStencil& stencil = stencils_.edges[edge][flow > 0 ? 0 : 1];
    set_edge_flux(flow, limits, stencil.upwind, groups, linear_values(stencil, f, groups),
                  &flux_[edge * groups]);
  }
}

NUBOLTZ_VECTORISED void TurningKernel::set_parabolic_fluxes(const double* f,
                                                            const ExportLimits& limits) {
  const Index groups = shape_.groups;
  for (double* values = values_.data(); const auto& [rising, falling] : stencils_.edges) {
    for_each_strip(groups, [values, left = linear_values(rising, f, groups),
                            right = linear_values(falling, f, groups),
                            low = f + rising.upwind * groups, high = f + rising.ahead * groups,
                            between = rising.weights.between](const auto strip) {
      strip.set(values, parabolic_face(left(strip), right(strip),
                                       strip.of(low) + between * (strip.of(high) - strip.of(low))));
    });
    values += groups;
  }
  for (Index edge = 0; edge < shape_.directions; ++edge) {
    const double flow = flows_[edge];
    const EdgeStencil& stencil = stencils_.edges[edge][flow > 0 ? 0 : 1];
    const auto set_flux = [&](const auto value) {
      set_edge_flux(flow, limits, stencil.upwind, groups, value, &flux_[edge * groups]);
    };
    // A bin at a pole has no second edge for a parabola.
    const Index opposite = flow > 0 ? stencils_.lower_edge[edge] : stencil.upwind;
    if (stencils_.edges[opposite][0].ahead == opposite) {
      set_flux(linear_values(stencil, f, groups));
      continue;
    }
    set_flux([means = f + stencil.upwind * groups, front = &values_[edge * groups],
              back = &values_[opposite * groups],
              skew = stencil.weights.limit_behind](const auto strip) {
      const auto mean = strip.of(means);
      return mean + parabolic_step(strip.of(front) - mean, mean - strip.of(back), skew);
    });
  }
}

void TurningKernel::set_fluxes(const double* f, const ExportLimits& limits) {
  if (is_parabolic_) {
    set_parabolic_fluxes(f, limits);
  } else {
    set_linear_fluxes(f, limits);
  }
}

}  // namespace nuboltz
