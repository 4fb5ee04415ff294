#include <cmath>
#include <helpers/analytic_state.hpp>
#include <nuboltz/fluid/numerics.hpp>
#include <nuboltz/support/constants.hpp>
#include <numeric>

namespace nuboltz::test {
namespace {

using constants::pi;

struct Sample {
  double value;
  double weight;
};

/// Gauss's two points in a cell, weighted with a density and normalised.
template <class Density>
std::vector<Sample> samples_in(const Faces& faces, Index cell, const Density& density) {
  const double offset = (faces[cell + 1] - faces[cell]) / std::sqrt(12);
  const double low = midpoint(faces, cell) - offset;
  const double high = low + 2 * offset;
  const double share = density(low) / (density(low) + density(high));
  return {{low, share}, {high, 1 - share}};
}

double sine_of(double angle) { return std::sin(angle); }
double unity(double /*position*/) { return 1; }

/// A point, with the Cartesian components of the mesh's axes there.
struct Point {
  Vector3 position;
  std::array<Vector3, 3> axes;
  double weight = 1;
};

Point point_at(Coordinates coordinates, const Vector3& place) {
  const Vector3 outward{std::cos(place[2]), std::sin(place[2]), 0};
  const Vector3 around{-outward[1], outward[0], 0};
  if (coordinates == Coordinates::cartesian) {
    return {place, {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}}};
  }
  if (coordinates == Coordinates::cylindrical) {
    return {{place[0] * outward[0], place[0] * outward[1], place[1]}, {outward, {0, 0, 1}, around}};
  }
  const double sine = std::sin(place[1]);
  const double cosine = std::cos(place[1]);
  const Vector3 radial{sine * outward[0], sine * outward[1], cosine};
  return {{place[0] * radial[0], place[0] * radial[1], place[0] * radial[2]},
          {radial, {cosine * outward[0], cosine * outward[1], -sine}, around}};
}

CellIndex index_in(const AnalyticState& state, Index cell) {
  CellIndex index{};
  for (std::size_t axis = 0; axis < state.faces.size(); cell /= cell_count(state.faces[axis++])) {
    index[axis] = cell % cell_count(state.faces[axis]);
  }
  return index;
}

std::vector<Point> points_in(const AnalyticState& state, Index cell, bool is_middle_only = false) {
  const bool is_spherical = state.coordinates == Coordinates::spherical;
  const CellIndex index = index_in(state, cell);
  std::array<std::vector<Sample>, 3> samples{
      {{{0, 1}}, {{is_spherical ? pi / 2 : 0, 1}}, {{0, 1}}}};
  for (std::size_t axis = 0; axis < state.faces.size(); ++axis) {
    const int radial_power =
        state.coordinates == Coordinates::cartesian || axis > 0 ? 0 : 1 + int{is_spherical};
    samples[axis] =
        is_middle_only
            ? std::vector<Sample>{{midpoint(state.faces[axis], index[axis]), 1}}
            : samples_in(state.faces[axis], index[axis], [&](double value) {
                return is_spherical && axis == 1 ? std::sin(value) : std::pow(value, radial_power);
              });
  }
  std::vector<Point> points;
  for (const Sample& first : samples[0]) {
    for (const Sample& second : samples[1]) {
      for (const Sample& third : samples[2]) {
        points.push_back(point_at(state.coordinates, {first.value, second.value, third.value}));
        points.back().weight = first.weight * second.weight * third.weight;
      }
    }
  }
  return points;
}

struct MomentumSample {
  Index bin;
  Vector3 direction;  ///< Along the mesh axes.
  double energy;
  double weight;
};

std::vector<MomentumSample> momentum_samples(const AnalyticState& state) {
  const Faces thetas = uniform_faces(0, pi, state.theta_bins);
  const Faces phis = uniform_faces(0, 2 * pi, state.phi_bins);
  const Index directions = state.theta_bins * state.phi_bins;
  std::vector<MomentumSample> samples;
  for (Index bin = 0; bin < state.bins(); ++bin) {
    const std::vector<Sample> energies =
        state.energy_faces.size() > 2
            ? samples_in(state.energy_faces, bin / directions, numerics::square)
            : std::vector<Sample>{{1, 1}};
    for (const Sample& energy : energies) {
      for (const Sample& theta : samples_in(thetas, bin % directions / state.phi_bins, sine_of)) {
        for (const Sample& phi : samples_in(phis, bin % state.phi_bins, unity)) {
          Vector3 direction{std::cos(theta.value), std::sin(theta.value) * std::cos(phi.value),
                            std::sin(theta.value) * std::sin(phi.value)};
          std::rotate(direction.begin(), direction.end() - state.reference_axis, direction.end());
          samples.push_back(
              {bin, direction, energy.value, energy.weight * theta.weight * phi.weight});
        }
      }
    }
  }
  return samples;
}

}  // namespace

Index AnalyticState::cells() const { return Geometry(coordinates, faces).total_cells(); }

std::vector<double> AnalyticState::volumes() const {
  const Geometry geometry(coordinates, faces);
  std::vector<double> result;
  for (Index cell = 0; cell < geometry.total_cells(); ++cell) {
    result.push_back(geometry.cell(index_in(*this, cell)).volume);
  }
  return result;
}

std::vector<Vector3> AnalyticState::middles() const {
  std::vector<Vector3> result(cells());
  for (Index cell = 0; cell < std::ssize(result); ++cell) {
    result[cell] = points_in(*this, cell, true).front().position;
  }
  return result;
}

std::vector<double> AnalyticState::means(const Scalar& function) const {
  std::vector<double> result(cells());
  for (Index cell = 0; cell < std::ssize(result); ++cell) {
    for (const Point& point : points_in(*this, cell)) {
      result[cell] += point.weight * function(point.position);
    }
  }
  return result;
}

std::vector<double> AnalyticState::means(const Distribution& function) const {
  const std::vector<MomentumSample> samples = momentum_samples(*this);
  std::vector<double> result(cells() * bins());
  for (Index first = 0; first < std::ssize(result); first += bins()) {
    for (const Point& point : points_in(*this, first / bins())) {
      for (const MomentumSample& sample : samples) {
        Vector3 direction{};
        for (Index term = 0; term < 9; ++term) {
          direction[term % 3] += sample.direction[term / 3] * point.axes[term / 3][term % 3];
        }
        result[first + sample.bin] +=
            point.weight * sample.weight * function(point.position, direction, sample.energy);
      }
    }
  }
  return result;
}

std::vector<double> AnalyticState::isotropic(const std::vector<double>& per_cell) const {
  std::vector<double> result;
  for (const double value : per_cell) {
    result.insert(result.end(), bins(), value);
  }
  return result;
}

std::vector<double> AnalyticState::over_bins(const std::vector<double>& per_bin) const {
  const Faces thetas = uniform_faces(0, pi, theta_bins);
  std::vector<double> result(cells());
  for (Index entry = 0; entry < std::ssize(per_bin); ++entry) {
    const Index ring = entry / phi_bins % theta_bins;
    result[entry / bins()] += per_bin[entry] *
                              (std::cos(thetas[ring]) - std::cos(thetas[ring + 1])) /
                              static_cast<double>(2 * phi_bins * cell_count(energy_faces));
  }
  return result;
}

double AnalyticState::mean_difference(std::vector<double> left,
                                      const std::vector<double>& right) const {
  std::ranges::transform(left, right, left.begin(),
                         [](double one, double other) { return std::abs(one - other); });
  const std::vector<double> volume = volumes();
  return std::inner_product(volume.begin(), volume.end(), over_bins(left).begin(), 0.0) /
         std::reduce(volume.begin(), volume.end());
}

std::unique_ptr<FinishedRun> AnalyticState::run(const std::string& options) const {
  UserFile file{{{"coordinates", name_of(coordinate_choices(), coordinates)}},
                {{"/momentum/energy_faces", row(energy_faces)}}};
  hdf5::Shape mesh;
  for (std::size_t axis = 0; axis < faces.size(); ++axis) {
    file.datasets[text("/mesh/x", axis + 1, "_faces")] = row(faces[axis]);
    mesh.insert(mesh.begin(), cell_count(faces[axis]));
  }
  const auto add = [&](const char* name, const hdf5::Shape& trailing,
                       double value) -> std::vector<double>& {
    hdf5::Shape shape = mesh;
    shape.insert(shape.end(), trailing.begin(), trailing.end());
    return (file.datasets[name] = filled(shape, value)).values;
  };
  const Index energies = cell_count(energy_faces);
  add("/opacity/absorption", {1, energies}, absorption);
  add("/opacity/scattering", {1, energies}, scattering);
  if (equilibrium_f) {
    add("/opacity/equilibrium_f", {1, 1}, 0) = means(equilibrium_f);
  }
  std::ranges::copy(f, add("/radiation/f", {1, energies, theta_bins, phi_bins}, 0).begin());
  if (frame) {
    std::vector<double>& lapse = add("/spacetime/lapse", {}, 0);
    std::vector<double>& conformal_factor = add("/spacetime/conformal_factor", {}, 0);
    std::vector<double>& shift = add("/spacetime/shift", {3}, 0);
    std::vector<double>& velocity = add("/matter/velocity", {3}, 0);
    const std::vector<Vector3> positions = middles();
    for (std::size_t cell = 0; cell < positions.size(); ++cell) {
      const Frame local = frame(positions[cell]);
      lapse[cell] = local.lapse;
      conformal_factor[cell] = local.conformal_factor;
      std::ranges::copy(local.shift, &shift[3 * cell]);
      std::ranges::copy(local.velocity, &velocity[3 * cell]);
    }
  }
  const Scratch scratch;
  file.write(scratch.path("state.h5"),
             {{"reference_axis", static_cast<double>(reference_axis + 1)}});
  return std::make_unique<FinishedRun>(
      text("-units geometric -initial_file ", scratch.path("state.h5"), " ", options));
}

}  // namespace nuboltz::test
