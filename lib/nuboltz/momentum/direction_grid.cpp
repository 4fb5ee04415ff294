#include <algorithm>
#include <cmath>
#include <nuboltz/momentum/direction_grid.hpp>
#include <nuboltz/petsc/quadrature.hpp>
#include <nuboltz/support/constants.hpp>
#include <nuboltz/support/error.hpp>

namespace nuboltz {
namespace {

using constants::pi;

/// Integrates a trigonometric polynomial of degree 4 over a whole circle to round-off.
constexpr int quadrature_points = 24;

/// Adds weight n^b n^c to a table whose terms lie `stride` apart.
void add_products(const Vector3& direction, double weight, double* table, Index stride) {
  const Vector4 n{1, direction[0], direction[1], direction[2]};
  for (Index c = 0; c < 4; ++c) {
    for (Index b = 0; b <= c; ++b) {
      table[quadratic_term(b, c) * stride] += weight * n[b] * n[c];
    }
  }
}

Vector3 unit_vector(double theta, double phi) {
  return {std::cos(theta), std::sin(theta) * std::cos(phi), std::sin(theta) * std::sin(phi)};
}

}  // namespace

DirectionGrid::DirectionGrid(Faces theta_faces, Faces phi_faces, Index reference_axis,
                             bool is_radial)
    : theta_faces_(std::move(theta_faces)),
      phi_faces_(std::move(phi_faces)),
      reference_axis_(reference_axis),
      is_radial_(is_radial) {
  if (!snap_to_span(theta_faces_, 0, pi)) {
    throw InputError("theta_faces must increase from 0 to pi");
  }
  if (phi_faces_.empty() || !snap_to_span(phi_faces_, phi_faces_.front(), 2 * pi)) {
    throw InputError("phi_faces must increase over an interval of 2 pi");
  }
  integrate();
  rescale_directions();
}

DirectionGrid DirectionGrid::as_moments(Index axes) const {
  DirectionGrid moments = *this;
  const Index rows = moments.size_ = axes + 1;
  moments.holds_moments_ = true;
  moments.scale_ = {1, 1, 1};
  moments.resolves_ = {true, axes > 1, axes > 2};
  moments.directions_.assign(rows, {});
  moments.linear_.assign(4 * rows, 0);
  moments.linear_[0] = 4 * pi;
  moments.components_.assign(4 * rows, 0);
  for (Index row = 0; row < rows; ++row) {
    moments.components_[row * rows + row] = 1;
  }
  moments.quadratic_.assign(quadratic_terms * rows, 0);
  for (Index b = 0; b < 4; ++b) {
    moments.quadratic_[quadratic_term(b, b) * rows] = b == 0 ? 4 * pi : 4 * pi / 3;
  }
  moments.edges_.fill(AlignedValues(3 * quadratic_terms * rows));
  return moments;
}

DirectionGrid DirectionGrid::nodes() const {
  return {uniform_faces(0, pi, 2), uniform_faces(0, 2 * pi, used_components() > 2 ? 4 : 1), 0};
}

Vector3 DirectionGrid::along_mesh_axes(const Vector3& about_reference) const {
  Vector3 result{};
  for (Index component = 0; component < 3; ++component) {
    result[(reference_axis_ + component) % 3] = about_reference[component];
  }
  return result;
}

void DirectionGrid::integrate() {
  const Index bins = size();
  quadratic_.assign(quadratic_terms * bins, 0);
  edges_.fill(AlignedValues(3 * quadratic_terms * bins));
  const auto add_to_edge = [&](Index angle, Index bin, const Vector3& direction,
                               const Vector3& normal, double length) {
    const Vector3 components = along_mesh_axes(normal);
    for (Index axis = 0; axis < 3; ++axis) {
      add_products(along_mesh_axes(direction), length * components[axis],
                   &edges_[angle][axis * quadratic_terms * bins + bin], bins);
    }
  };

  const GaussRule rule(quadrature_points);
  for (Index bin = 0; bin < bins; ++bin) {
    const Index ring = bin / phi_bins();
    const double theta_edge = theta_faces_[ring + 1];
    const double phi_edge = phi_faces_[bin % phi_bins() + 1];
    const auto thetas = rule.on(theta_faces_[ring], theta_edge);
    const auto phis = rule.on(phi_faces_[bin % phi_bins()], phi_edge);
    for (const QuadratureNode& theta : thetas) {
      for (const QuadratureNode& phi : phis) {
        add_products(along_mesh_axes(unit_vector(theta.position, phi.position)),
                     theta.weight * phi.weight * std::sin(theta.position), &quadratic_[bin], bins);
      }
      if (phi_bins() > 1) {
        add_to_edge(azimuthal_angle, bin, unit_vector(theta.position, phi_edge),
                    {0, -std::sin(phi_edge), std::cos(phi_edge)}, theta.weight);
      }
    }
    if (ring + 1 < theta_bins()) {
      for (const QuadratureNode& phi : phis) {
        add_to_edge(polar_angle, bin, unit_vector(theta_edge, phi.position),
                    unit_vector(theta_edge + pi / 2, phi.position),
                    phi.weight * std::sin(theta_edge));
      }
    }
  }
}

void DirectionGrid::rescale_directions() {
  const Index bins = size();
  linear_.assign(4 * bins, 0);
  std::copy_n(quadratic_.begin(), bins, linear_.begin());
  components_.assign(4 * bins, 0);
  std::fill_n(components_.begin(), bins, 1);
  directions_.assign(bins, {});
  for (Index axis = 0; axis < 3; ++axis) {
    const double* integrals = &quadratic_[quadratic_term(0, axis + 1) * bins];
    double mean_square = 0;
    for (Index bin = 0; bin < bins; ++bin) {
      mean_square += integrals[bin] * integrals[bin] / (4 * pi * solid_angle(bin));
    }
    resolves_[axis] = mean_square > 1e-20;
    if (!resolves_[axis]) {
      continue;
    }
    scale_[axis] = 1 / std::sqrt(3 * mean_square);
    for (Index bin = 0; bin < bins; ++bin) {
      linear_[(axis + 1) * bins + bin] = scale_[axis] * integrals[bin];
      directions_[bin][axis] = scale_[axis] * integrals[bin] / solid_angle(bin);
      components_[(axis + 1) * bins + bin] = directions_[bin][axis];
    }
  }
}

Index DirectionGrid::bin_at(double theta, double phi) const {
  const double turns = std::floor((phi - phi_faces_.front()) / (2 * pi));
  return locate(theta_faces_, theta) * phi_bins() + locate(phi_faces_, phi - 2 * pi * turns);
}

std::vector<Index> DirectionGrid::mirror_images(const Flips& mirror) const {
  const Flips flips = own_flips(mirror);
  std::vector<Index> images(size());
  for (Index bin = 0; bin < size(); ++bin) {
    double theta = midpoint(theta_faces_, bin / phi_bins());
    double phi = midpoint(phi_faces_, bin % phi_bins());
    theta = flips[reference_axis_] ? pi - theta : theta;
    phi = flips[(reference_axis_ + 1) % 3] ? pi - phi : phi;
    phi = flips[(reference_axis_ + 2) % 3] ? -phi : phi;
    images[bin] = bin_at(theta, phi);
  }
  return images;
}

bool DirectionGrid::is_symmetric(const Flips& mirror) const {
  const Flips flips = own_flips(mirror);
  constexpr double tolerance = 1e-6;  // Admits faces stored in single precision.
  const std::vector<Index> images = mirror_images(mirror);
  for (Index bin = 0; bin < size(); ++bin) {
    double mismatch = std::abs(solid_angle(images[bin]) - solid_angle(bin));
    for (Index axis = 0; axis < 3; ++axis) {
      const double mirrored = flips[axis] ? -direction(bin)[axis] : direction(bin)[axis];
      mismatch += std::abs(direction(images[bin])[axis] - mirrored);
    }
    if (!(mismatch < 4 * tolerance)) {
      return false;
    }
  }
  return true;
}

}  // namespace nuboltz
