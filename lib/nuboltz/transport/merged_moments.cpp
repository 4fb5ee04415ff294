// The members of MergedCells for the two moments.

#include <cmath>
#include <nuboltz/support/small_products.hpp>
#include <nuboltz/transport/merged_cells.hpp>

namespace nuboltz {
namespace {

/// How far one group's conserved moments lie within their bounds. It is concave in them. Pauli's
/// bound is taken as if the pressure were isotropic.
double slack_of(Closure kind, const Vector3& tilt, const Vector4& conserved) {
  Vector3 flux{conserved[1], conserved[2], conserved[3]};
  if (kind != Closure::fermi_dirac) {
    return conserved[0] - std::sqrt(dot(flux, flux));
  }
  const double mean = (conserved[0] - dot(tilt, flux)) / (1 - dot(tilt, tilt) / 3);
  for (Index axis = 0; axis < 3; ++axis) {
    flux[axis] -= tilt[axis] * mean / 3;
  }
  return mean * (1 - mean) - std::sqrt(dot(flux, flux));
}

}  // namespace

void MergedCells::limit_moment_shape(Index cell, double elapsed, const double* proposed) {
  const BinShape shape = space_.momentum.shape();
  const Index cluster = clusters_.of(cell);
  const double* next = fluxes_.at(cluster, next_row);
  const double* mean_shape = shapes_.at(cluster, 0);
  const Vector3 tilt = tilt_of(coefficients_[cell].mass_after(elapsed));
  const Vector3 mean_tilt = tilt_of(sums_[cluster].mass_after(elapsed));
  for (Index group = 0; group < shape.groups; ++group) {
    Vector4 flat{};
    Vector4 shaped{};
    for (Index row = 0, bin = group; row < shape.directions; ++row, bin += shape.groups) {
      flat[row] =
          next[bin] + (row > 0 ? (tilt[row - 1] - mean_tilt[row - 1]) * next[group] / 3 : 0);
      shaped[row] = next[bin] + proposed[bin] - mean_shape[bin];
    }
    if (const double own = slack_of(space_.closure.kind, tilt, shaped); own < 0) {
      const double room = std::max(slack_of(space_.closure.kind, tilt, flat), 0.0);
      double& dropped = extremes_.at(cluster, 0)[group];
      dropped = std::max(dropped, own / (own - room));
    }
  }
}

// The mean follows the members' own rates, whose fluxes within the cluster cancel. Differences are
// scaled down towards the mean as each member's own frame sees an isotropic field.
void MergedCells::advance_moments(const Stage& stage,
                                  const std::function<const double*(Index cell)>& opacity_of,
                                  double* rate) {
  const BinShape shape = space_.momentum.shape();
  const Index bins = shape.size();
  const double elapsed = stage.start() + stage.step;
  const auto for_each_member = [&](const auto& use) {
    for (Index member = 0; const Index cell : clusters_.members()) {
      use(cell, clusters_.of(cell), rate + bins * member++);
    }
  };
  for_each_member([&](Index cell, Index cluster, const double* own) {
    const double share = *state_shares(cell, elapsed);
    add_scaled(share, own, bins, fluxes_.at(cluster, net_row));
    add_scaled(share, stage.f + cell * bins, bins, fluxes_.at(cluster, next_row));
    add_scaled(share * stage.step, own, bins, fluxes_.at(cluster, next_row));
  });
  combine(fluxes_);
  for_each_member([&](Index cell, Index /*cluster*/, double* own) {
    propose_shape(stage, cell, opacity_of(cell), own);
  });
  combine(shapes_);
  std::ranges::fill(extremes_.values, 0);
  for_each_member([&](Index cell, Index /*cluster*/, const double* own) {
    limit_moment_shape(cell, elapsed, own);
  });
  combine(extremes_, MPI_MAX);
  for_each_member([&](Index cell, Index cluster, double* own) {
    const Vector3 tilt = tilt_of(coefficients_[cell].mass_after(elapsed));
    const Vector3 mean_tilt = tilt_of(sums_[cluster].mass_after(elapsed));
    const double* next = fluxes_.at(cluster, next_row);
    const double* mean_shape = shapes_.at(cluster, 0);
    const double* dropped = extremes_.at(cluster, 0);
    const double* conserved = stage.f + cell * bins;
    for (Index row = 0; row < shape.directions; ++row) {
      const double aberration = row > 0 ? (tilt[row - 1] - mean_tilt[row - 1]) / 3 : 0;
      for (Index group = 0, bin = row * shape.groups; group < shape.groups; ++group, ++bin) {
        const double difference = (1 - dropped[group]) * (own[bin] - mean_shape[bin]) +
                                  dropped[group] * aberration * next[group];
        own[bin] = (next[bin] - conserved[bin] + difference) / stage.step;
      }
    }
  });
}

}  // namespace nuboltz
