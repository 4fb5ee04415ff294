#include <nuboltz/boltzmann/radiation_remap.hpp>
#include <nuboltz/fluid/remap.hpp>
#include <nuboltz/momentum/moment_projection.hpp>
#include <nuboltz/petsc/collective.hpp>

namespace nuboltz {
namespace {

/// `headings` has the radial component of each direction bin.
void remap_bins(const PhaseSpace& space, const Streaming& streaming, const Faces& faces,
                std::span<const double> headings, std::vector<Frame>& frames, double* f) {
  const Mesh& mesh = space.mesh;
  const Index cells = mesh.geometry().total_cells();
  const Index first = mesh.block().first[0];
  const BinShape shape = space.momentum.shape();
  std::vector<Vector4> masses;
  for (Index cell = 0; cell < mesh.own_cells(); ++cell) {
    masses.push_back(streaming.final_mass(cell));
  }
  masses = gathered<Vector4>(mesh.comm(), masses, cells);
  const std::vector<double> all =
      gathered<double>(mesh.comm(), {f, f + space.own_size()}, space.total_size());
  const auto states_towards = [&](const Vector3& heading) {
    std::vector<double> states(cells);
    std::ranges::transform(masses, states.begin(),
                           [&](const Vector4& mass) { return contract(mass, heading); });
    return states;
  };

  const Shells shells(faces);
  const Remap by_volume(Shells(mesh.geometry().faces(0)), shells);
  // The states are linear in the direction, also in each overlap, whatever the slopes' limiter
  // does.
  const Remap by_outward = by_volume.weighted_by(states_towards({1, 0, 0}));
  const Remap by_inward = by_volume.weighted_by(states_towards({-1, 0, 0}));
  std::vector<double> spectra(cells * shape.groups);
  for (Index direction = 0; direction < shape.directions; ++direction) {
    for (Index cell = 0; cell < cells; ++cell) {
      std::copy_n(&all[cell * shape.size() + direction * shape.groups], shape.groups,
                  &spectra[cell * shape.groups]);
    }
    const std::vector<double> moved =
        by_inward.towards(by_outward, (1 + headings[direction]) / 2).means(spectra);
    for (Index cell = 0; cell < mesh.own_cells(); ++cell) {
      std::copy_n(&moved[(first + cell) * shape.groups], shape.groups,
                  f + cell * shape.size() + direction * shape.groups);
    }
  }

  // The states in a direction n are volume conformal_factor^6 W (1 + v n).
  const std::vector<double> outward = by_outward.totals(states_towards({1, 0, 0}));
  const std::vector<double> inward = by_inward.totals(states_towards({-1, 0, 0}));
  for (Index cell = first; cell < first + mesh.own_cells(); ++cell) {
    Frame& frame = frames[cell - first];
    frame.velocity = {(outward[cell] - inward[cell]) / (outward[cell] + inward[cell]), 0, 0};
    frame.conformal_factor =
        std::pow(std::sqrt(outward[cell] * inward[cell]) / shells.volumes[cell], 1.0 / 6);
  }
}

/// The moments move as the two beams J + H and J - H, which keeps their number and |H| <= J.
void remap_moments(const PhaseSpace& space, const Streaming& streaming, const Faces& faces,
                   std::vector<Frame>& frames, double* f) {
  const BinShape shape = space.momentum.shape();
  std::vector<double> comoving(comoving_rows * shape.groups);
  double* mean = comoving.data();
  double* flux = mean + shape.groups;
  for (Index cell = 0; cell < space.mesh.own_cells(); ++cell) {
    double* own = f + cell * shape.size();
    const MomentFrame frame = streaming.moment_frame(cell);
    comoving_of_conserved(frame, own, comoving.data());
    for (Index group = 0; group < shape.groups; ++group) {
      mean[group] = own[group] + (1 - frame.tilt[0]) * flux[group];
      flux[group] = mean[group] - 2 * flux[group];
    }
    std::copy_n(comoving.begin(), shape.size(), own);
  }
  remap_bins(space, streaming, faces, std::array{1.0, -1.0, 0.0, 0.0}, frames, f);
  for (Index cell = 0; cell < space.mesh.own_cells(); ++cell) {
    double* own = f + cell * shape.size();
    std::copy_n(own, shape.size(), comoving.begin());
    for (Index group = 0; group < shape.groups; ++group) {
      flux[group] = (mean[group] - flux[group]) / 2;
      mean[group] -= flux[group];
    }
    conserved_of_comoving(space.moment_frame(cell, frames[cell].velocity), comoving.data(), own);
    for (Index group = 0; group < shape.groups; ++group) {
      own[group] = mean[group] + frames[cell].velocity[0] * flux[group];
    }
  }
}

}  // namespace

void remap_radiation(const PhaseSpace& space, const Streaming& streaming, const Faces& faces,
                     std::vector<Frame>& frames, double* f) {
  const DirectionGrid& grid = space.momentum.directions;
  if (grid.holds_moments()) {
    remap_moments(space, streaming, faces, frames, f);
  } else {
    remap_bins(space, streaming, faces, std::span(grid.components() + grid.size(), grid.size()),
               frames, f);
  }
}

}  // namespace nuboltz
