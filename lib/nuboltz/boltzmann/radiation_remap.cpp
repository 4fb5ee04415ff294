#include <nuboltz/boltzmann/radiation_remap.hpp>
#include <nuboltz/fluid/remap.hpp>
#include <nuboltz/petsc/collective.hpp>

namespace nuboltz {

void remap_radiation(const PhaseSpace& space, const Streaming& streaming, const Faces& faces,
                     std::vector<Frame>& frames, double* f) {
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
        by_inward.towards(by_outward, (1 + space.momentum.directions.direction(direction)[0]) / 2)
            .means(spectra);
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

}  // namespace nuboltz
