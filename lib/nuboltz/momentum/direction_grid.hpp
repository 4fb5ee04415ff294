#pragma once

#include <algorithm>
#include <nuboltz/support/aligned.hpp>
#include <nuboltz/support/faces.hpp>
#include <nuboltz/support/strips.hpp>

namespace nuboltz {

/// The products n^b n^c of n = (1, unit direction), each pair once.
inline constexpr Index quadratic_terms = 10;

constexpr Index quadratic_term(Index b, Index c) {
  return b <= c ? c * (c + 1) / 2 + b : b * (b + 1) / 2 + c;
}

/// The two angles of a direction, as array positions.
inline constexpr Index polar_angle = 0;
inline constexpr Index azimuthal_angle = 1;

/// values[direction] = the sum over terms of coefficients[term] * integrals[term][direction].
template <std::size_t Terms>
inline void expand(const std::array<double, Terms>& coefficients, const double* integrals,
                   Index directions, double* values) {
  std::array<double, Terms> factors;
  std::array<const double*, Terms> rows;
  Index count = 0;
  for (std::size_t term = 0; term < Terms; ++term, integrals += directions) {
    factors[count] = coefficients[term];
    rows[count] = integrals;
    count += coefficients[term] != 0 ? 1 : 0;
  }
  sum_rows(count, directions, values,
           [&](Index term, Index direction) { return factors[term] * rows[term][direction]; });
}

/// Likewise evaluates coefficients_b n^b, a linear polynomial, in each direction bin.
inline void expand(const Vector4 coefficients, const double* integrals, Index directions,
                   double* values) {
#pragma omp simd
  for (Index direction = 0; direction < directions; ++direction) {
    values[direction] = coefficients[0] * integrals[direction] +
                        coefficients[1] * integrals[directions + direction] +
                        coefficients[2] * integrals[2 * directions + direction] +
                        coefficients[3] * integrals[3 * directions + direction];
  }
}

/// Bins of fluid-frame direction, with the exact integrals of n^b and n^b n^c over the bins and
/// their edges. Bin m = theta_bin * phi_bins + phi_bin. Vector components follow the mesh axes.
///
/// The reference axis has cos(theta); the next two axes, in cyclic order, have sin(theta) cos(phi)
/// and sin(theta) sin(phi).
class DirectionGrid {
 public:
  /// The faces span [0, pi] and any interval of 2 pi. The reference axis is 0, 1 or 2.
  /// With `is_radial`, the axes are each cell's radial_axes() in place of the mesh's.
  DirectionGrid(Faces theta_faces, Faces phi_faces, Index reference_axis, bool is_radial = false);

  /// For the two-moment solver: a grid whose "bins" are the conserved moments of closure.hpp, with
  /// a flux along so many axes. The first has the whole solid angle, none has a direction, and
  /// components() pick each out. Its faces remain those on which a set-up gives its f.
  [[nodiscard]] DirectionGrid as_moments(Index axes) const;
  [[nodiscard]] bool holds_moments() const { return holds_moments_; }

  /// The bins between its faces, whatever it holds.
  [[nodiscard]] DirectionGrid as_bins() const {
    return {theta_faces_, phi_faces_, reference_axis_, is_radial_};
  }

  /// The fewest bins on which an f that is linear in n has the right moments up to the third.
  [[nodiscard]] DirectionGrid nodes() const;

  /// Sets each bin's number of states for a CellCoefficients::mass.
  void set_states(const Vector4& mass, double* states) const {
    if (holds_moments_) {
      std::fill_n(states, size_, mass[0] * solid_angle(0));
    } else {
      expand(mass, linear_integrals(), size_, states);
    }
  }

  /// The same for one bin.
  [[nodiscard]] double states(const Vector4& mass, Index bin) const {
    const Vector3& n = direction(bin);
    return solid_angle(holds_moments_ ? 0 : bin) *
           (mass[0] + mass[1] * n[0] + mass[2] * n[1] + mass[3] * n[2]);
  }

  /// A bin's value for an isotropic f of 1, in a cell with this mass.
  [[nodiscard]] double isotropic(const Vector4& mass, Index bin) const {
    return holds_moments_ && bin > 0 ? mass[bin] / (3 * mass[0]) : 1;
  }

  [[nodiscard]] Index size() const { return size_; }
  [[nodiscard]] Index theta_bins() const { return cell_count(theta_faces_); }
  [[nodiscard]] Index phi_bins() const { return cell_count(phi_faces_); }
  [[nodiscard]] const Faces& theta_faces() const { return theta_faces_; }
  [[nodiscard]] const Faces& phi_faces() const { return phi_faces_; }
  [[nodiscard]] Index reference_axis() const { return reference_axis_; }
  [[nodiscard]] bool is_radial() const { return is_radial_; }

  [[nodiscard]] double solid_angle(Index bin) const { return linear_[bin]; }

  /// The bin's mean direction, stretched along each axis by scale(), so that an isotropic field
  /// has exactly a third of its energy as pressure and the right diffusion coefficient.
  [[nodiscard]] const Vector3& direction(Index bin) const { return directions_[bin]; }
  [[nodiscard]] double scale(Index axis) const { return scale_[axis]; }

  /// Whether any bin moves along the axis. One azimuthal bin resolves only the reference axis.
  [[nodiscard]] bool resolves(Index axis) const { return resolves_[axis]; }

  /// 2 if the components of n beyond n^1 vanish in all bins, else 4.
  [[nodiscard]] Index used_components() const { return resolves_[1] || resolves_[2] ? 4 : 2; }

  /// The components n^b = (1, direction), as [b][bin].
  [[nodiscard]] const double* components() const { return components_.data(); }

  /// Solid angle times (1, direction), as [b][bin].
  [[nodiscard]] const double* linear_integrals() const { return linear_.data(); }

  /// The integrals of n^b n^c over the bins, as [term][bin].
  [[nodiscard]] const double* quadratic_integrals() const { return quadratic_.data(); }

  /// The integrals of normal_a n^b n^c along each bin's upper edge in one angle, as
  /// [a][term][bin]. They vanish at the pole.
  [[nodiscard]] const double* edge_integrals(Index angle) const { return edges_[angle].data(); }

  /// The bin that holds the direction with these angles.
  [[nodiscard]] Index bin_at(double theta, double phi) const;

  /// For each bin, the one that holds the mirror image of its middle.
  [[nodiscard]] std::vector<Index> mirror_images(const Flips& mirror) const;

  /// Whether the mirror maps whole bins onto each other.
  [[nodiscard]] bool is_symmetric(const Flips& mirror) const;

 private:
  void integrate();
  /// Which of its own axes a mirror of the mesh reverses.
  [[nodiscard]] Flips own_flips(const Flips& flips) const {
    return is_radial_ ? Flips{false, flips[2], flips[0] != flips[1]} : flips;
  }
  void rescale_directions();
  [[nodiscard]] Vector3 along_mesh_axes(const Vector3& about_reference) const;

  Faces theta_faces_;
  Faces phi_faces_;
  Index reference_axis_;
  bool is_radial_;
  Index size_ = theta_bins() * phi_bins();
  bool holds_moments_ = false;
  std::vector<Vector3> directions_;
  Vector3 scale_{1, 1, 1};
  std::array<bool, 3> resolves_{};
  AlignedValues components_;
  AlignedValues linear_;
  AlignedValues quadratic_;
  std::array<AlignedValues, 2> edges_;
};

}  // namespace nuboltz
