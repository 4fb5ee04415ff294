#include <nuboltz/analysis/subject.hpp>
#include <nuboltz/boltzmann/luminosity.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/support/small_products.hpp>
#include <numeric>

namespace nuboltz {
namespace {

constexpr Index viewing_bins = 18;
constexpr Index samples_per_angle = 4;

/// The shares of some particles that head into each bin of the angle to the polar axis.
using ViewingShares = std::array<double, viewing_bins>;

/// The middles of equal parts of a cell or bin.
std::array<double, samples_per_angle> sample_points(const Faces& faces, Index cell) {
  std::array<double, samples_per_angle> points{};
  for (double part = 0.5; double& point : points) {
    point = std::lerp(faces[cell], faces[cell + 1], part++ / samples_per_angle);
  }
  return points;
}

/// Adds particles whose coordinate velocity in a cell is this.
void add_heading(const Mesh& mesh, Index cell, const Vector3& velocity, double weight,
                 ViewingShares& shares) {
  const Geometry& geometry = mesh.geometry_of(cell);
  const bool is_spherical = geometry.coordinates() == Coordinates::spherical;
  const double speed = std::sqrt(dot(velocity, velocity));
  for (const double theta : sample_points(geometry.faces(1), mesh.index(cell)[1])) {
    const double cosine =
        speed > 0 ? along_polar_axis(geometry.coordinates(), theta, velocity) / speed : 0;
    const double place = std::acos(std::clamp(cosine, -1.0, 1.0)) / constants::pi * viewing_bins;
    shares[std::min(static_cast<Index>(place), viewing_bins - 1)] +=
        weight * (is_spherical ? std::sin(theta) : 1);
  }
}

/// A direction bin is taken as evenly filled. Moments have no bins, and go on along the radius.
ViewingShares shares_through(const Subject& subject, const Face& face, Index direction) {
  const Mesh& mesh = subject.space.mesh;
  const DirectionGrid& grid = subject.space.momentum.directions;
  ViewingShares shares{};
  if (grid.holds_moments()) {
    add_heading(mesh, face.cell,
                mesh.geometry_of(face.cell).radial_position(mesh.index(face.cell)).direction, 1,
                shares);
    return shares;
  }
  const Matrix4 vectors = Tetrad(subject.frame(face.cell)).vectors;
  for (const double theta : sample_points(grid.theta_faces(), direction / grid.phi_bins())) {
    for (const double phi : sample_points(grid.phi_faces(), direction % grid.phi_bins())) {
      Vector3 n{std::cos(theta), std::sin(theta) * std::cos(phi), std::sin(theta) * std::sin(phi)};
      std::rotate(n.rbegin(), n.rbegin() + grid.reference_axis(), n.rend());
      const Vector3 velocity{contract(vectors[1], n), contract(vectors[2], n),
                             contract(vectors[3], n)};
      add_heading(mesh, face.cell, velocity,
                  std::sin(theta) * std::max(face.outward() * velocity[face.axis], 1e-9), shares);
    }
  }
  return shares;
}

/// The number and the energy that leave, as [species][the two][viewing bin].
std::vector<double> binned_outflow(const Subject& subject) {
  const PhaseSpace& space = subject.space;
  const Index species = space.momentum.species;
  std::vector<double> sums(species * 2 * viewing_bins);
  std::vector<Outflow> outflows;
  Streaming& streaming = subject.equation.streaming();
  streaming.visit_fluxes(
      subject.snapshot.f, subject.path, open_faces(space.mesh),
      [&](const Face& face, const double* flux) {
        outflows.assign(space.momentum.directions.size() * species, {});
        add_outflow(space, streaming, face, flux, outflows.data(), species);
        for (Index first = 0; first < std::ssize(outflows); first += species) {
          const auto own = std::span(outflows).subspan(first, species);
          if (std::ranges::none_of(own, [](const Outflow& one) { return one.number > 0; })) {
            continue;
          }
          const ViewingShares shares = shares_through(subject, face, first / species);
          const double total = std::reduce(shares.begin(), shares.end());
          for (Index row = 0; const Outflow& outflow : own) {
            for (const double amount : {outflow.number, outflow.energy}) {
              add_scaled(amount / total, shares.data(), viewing_bins, &sums[viewing_bins * row++]);
            }
          }
        }
      });
  reduce_in_place(space.mesh.comm(), sums, MPI_SUM);
  return sums;
}

}  // namespace

void add_viewing_angles(const Subject& subject) {
  const WholeSpace whole(subject.space.mesh.geometry());
  const std::vector<double> sums = binned_outflow(subject);
  const Faces angles = uniform_faces(0, constants::pi, viewing_bins);
  std::vector<WholeField>& fields = subject.snapshot.whole_extras;
  fields.push_back({"/analysis/viewing/angle_faces", "rad", angles});
  for (Index row = 0; const std::string& name : species_names(subject.space.momentum.species)) {
    std::vector<double> luminosities;
    std::vector<double> energies;
    for (Index bin = 0; bin < viewing_bins; ++bin) {
      const auto sum = [&](Index own_row) {
        const double* own = &sums[own_row * viewing_bins];
        return whole.is_mirrored ? (own[bin] + own[viewing_bins - 1 - bin]) / 2 : own[bin];
      };
      const Outflow outflow{sum(row), sum(row + 1)};
      luminosities.push_back(whole.copies * outflow.luminosity() * 2 /
                             (std::cos(angles[bin]) - std::cos(angles[bin + 1])));
      energies.push_back(outflow.mean_energy());
    }
    fields.push_back({"/analysis/viewing/luminosity_" + name, "erg/s", luminosities});
    fields.push_back({"/analysis/viewing/mean_energy_" + name, "MeV", energies});
    row += 2;
  }
}

}  // namespace nuboltz
