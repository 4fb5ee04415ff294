#include <cmath>
#include <nuboltz/spacetime/rotation.hpp>
#include <nuboltz/transport/coefficients.hpp>

namespace nuboltz {
namespace {

Vector4 scaled(double factor, const Vector4& vector) {
  return {factor * vector[0], factor * vector[1], factor * vector[2], factor * vector[3]};
}

Vector4 difference_quotient(const Vector4& from, const Vector4& to, double distance) {
  return {(to[0] - from[0]) / distance, (to[1] - from[1]) / distance, (to[2] - from[2]) / distance,
          (to[3] - from[3]) / distance};
}

Matrix4 difference_quotient(const Matrix4& from, const Matrix4& to, double distance) {
  Matrix4 result{};
  for (Index row = 0; row < 4; ++row) {
    result[row] = difference_quotient(from[row], to[row], distance);
  }
  return result;
}

/// The two cells at a face, with their widths in its coordinate.
struct CellPair {
  std::array<Frame, 2> frames;
  std::array<double, 2> widths{};
  std::array<bool, 2> is_excised{};

  CellPair(const Mesh& mesh, const FrameHistory& history, const Face& face) {
    std::array<Index, 2> cells{};
    for (const Index side : {lower_side, upper_side}) {
      const Index cell = side == face.side ? mesh.neighbour(face.cell, face.axis, side) : face.cell;
      cells[side] = cell;
      frames[side] = history.at_half_step(cell);
      is_excised[side] = frames[side].is_excised;
      widths[side] = mesh.extent(cell, face.axis).width();
    }
    // An excised cell has no metric, so the other's goes on as at an open wall.
    if (is_excised[0] != is_excised[1]) {
      const Index live = is_excised[lower_side] ? upper_side : lower_side;
      const Vector3 position = frames[1 - live].position;
      frames[1 - live] = extrapolate(
          history.at_half_step(mesh.neighbour(cells[live], face.axis, live)), frames[live]);
      frames[1 - live].position = position;
    }
  }

  [[nodiscard]] Frame frame() const {
    return interpolate(frames[0], frames[1], widths[0] / (widths[0] + widths[1]));
  }

  [[nodiscard]] FaceCoefficients coefficients(const CellGeometry& flat, const Face& face,
                                              const Tetrad& tetrad) const {
    const double area = is_excised[0] && is_excised[1] ? 0 : flat.area[face.axis][face.side];
    return {scaled(area * tetrad.density, tetrad.vectors[face.axis + 1]), tetrad.killing_energy(),
            width(face.axis) * flat.scale[face.axis], is_excised};
  }

  /// The geometric mean of the two proper widths, per unit of the axis's flat scale.
  [[nodiscard]] double width(Index axis) const {
    return frames[0].conformal_factor * frames[1].conformal_factor *
           std::sqrt(widths[0] * widths[1] * distortion_across(frames[0], axis) *
                     distortion_across(frames[1], axis));
  }
};

/// Spatial flows use directions that are stretched along each axis a. The coefficients that make
/// up the divergence of basis vector a must be stretched with them.
void stretch_like_directions(const DirectionGrid& directions, Tensor3& rotation) {
  for (Index a = 1; a < 4; ++a) {
    for (Index c = 0; c < 4; ++c) {
      rotation[c][a][c] *= directions.scale(a - 1);
      rotation[a][c][c] *= directions.scale(a - 1);
    }
  }
}

/// Sets A and B from the rotation coefficients times the cell's four-volume.
void set_momentum_flows(const Tensor3& rotation, double volume, CellCoefficients& cell) {
  for (Index b = 0; b < 4; ++b) {
    for (Index c = 0; c < 4; ++c) {
      cell.heating[quadratic_term(b, c)] -= volume * rotation[0][b][c];
      for (Index a = 1; a < 4; ++a) {
        cell.turning[(a - 1) * quadratic_terms + quadratic_term(b, c)] -=
            volume * rotation[a][b][c];
      }
    }
  }
}

/// The trace of the rotation coefficients equals the divergence of the tetrad only to second order.
/// The rest is added to A and B isotropically.
void repair_trace(const DirectionGrid& directions, Index dimension, const Tensor3& rotation,
                  double volume, CellCoefficients& cell) {
  Vector4 mismatch{};
  for (Index b = 0; b < 4; ++b) {
    double divergence = cell.mass_rate[b];
    for (Index axis = 0; axis < dimension; ++axis) {
      divergence += cell.faces[axis][upper_side].flow[b] - cell.faces[axis][lower_side].flow[b];
    }
    mismatch[b] = b == 0 ? divergence : directions.scale(b - 1) * divergence;
    for (Index c = 0; c < 4; ++c) {
      mismatch[b] -= volume * rotation[c][b][c];
    }
  }
  cell.heating[0] -= mismatch[0] / 3;
  for (Index a = 1; a < 4; ++a) {
    cell.turning[(a - 1) * quadratic_terms] += mismatch[a] / 2;
  }
}

/// Puts 1/r and cot(theta)/r at the cell's middle in place of their means.
void take_curvature_at_middle(const Geometry& geometry, const CellIndex& index,
                              CellGeometry& flat) {
  if (geometry.coordinates() == Coordinates::spherical) {
    const double radius = midpoint(geometry.faces(0), index[0]);
    flat.curvature[0] = {0, 1 / radius, 1 / radius};
    flat.curvature[1][2] = geometry.dimension() > 1
                               ? 1 / (radius * std::tan(midpoint(geometry.faces(1), index[1])))
                               : 0;
    flat.curvature_offset = 0;
  }
}

/// Split faces pass exactly what their parts do, so that the trace is repaired for those flows.
void take_parts(std::span<const FacePart> parts, CellCoefficients& cell) {
  cell.parts.assign(parts.begin(), parts.end());
  for (const FacePart& part : parts) {
    FaceCoefficients& whole = cell.faces[part.axis][part.side];
    if (!std::exchange(whole.is_split, true)) {
      whole.flow = {};
    }
    std::ranges::transform(whole.flow, part.face.flow, whole.flow.begin(), std::plus());
  }
}

}  // namespace

FaceCoefficients face_coefficients(const Mesh& mesh, const FrameHistory& frames, const Face& face) {
  const CellPair pair(mesh, frames, face);
  return pair.coefficients(mesh.flat(face.cell), face, Tetrad(pair.frame()));
}

Frame FrameHistory::at_face(const Mesh& mesh, const Face& face) const {
  return CellPair(mesh, *this, face).frame();
}

CellCoefficients cell_coefficients(const PhaseSpace& space, const FrameHistory& frames, Index cell,
                                   Rotation method, std::span<const FacePart> parts) {
  const Mesh& mesh = space.mesh;
  CellGeometry flat = mesh.flat(cell);
  if (method == Rotation::naive) {
    take_curvature_at_middle(mesh.geometry_of(cell), mesh.index(cell), flat);
  }
  const Tetrad start(frames.start[cell]);
  const Tetrad end(frames.end[cell]);

  CellCoefficients result;
  result.mass = scaled(flat.volume * start.density, start.vectors[0]);
  const Vector4 final_mass = scaled(flat.volume * end.density, end.vectors[0]);
  Tensor3 gradients{};
  if (frames.start[cell] != frames.end[cell]) {
    result.mass_rate = difference_quotient(result.mass, final_mass, frames.duration);
    gradients[0] = difference_quotient(start.forms, end.forms, frames.duration);
  }

  Frame centre = frames.at_half_step(cell);
  for (Index axis = 0; axis < mesh.dimension(); ++axis) {
    std::array<Matrix4, 2> forms{};
    for (const Index side : {lower_side, upper_side}) {
      const CellPair face(mesh, frames, {cell, axis, side});
      const Tetrad tetrad(face.frame());
      result.faces[axis][side] = face.coefficients(flat, {cell, axis, side}, tetrad);
      forms[side] = tetrad.forms;
      if (axis == 0 && side == upper_side) {
        // Terms such as v/r need v where 1/r takes its mean, or the first cell is off by a third.
        centre = interpolate(centre, face.frame(), flat.curvature_offset);
      }
    }
    const double width = mesh.extent(cell, axis).width();
    gradients[axis + 1] =
        difference_quotient(forms[lower_side], forms[upper_side], width * flat.scale[axis]);
  }

  take_parts(parts, result);
  if (frames.end[cell].is_excised) {
    result.is_excised = true;
    return result;
  }
  const Tetrad tetrad(centre);
  Tensor3 rotation = rotation_coefficients(tetrad, gradients, flat.curvature);
  if (method == Rotation::consistent) {
    stretch_like_directions(space.momentum.directions, rotation);
  }
  set_momentum_flows(rotation, flat.volume * tetrad.density, result);
  if (method == Rotation::consistent) {
    repair_trace(space.momentum.directions, mesh.dimension(), rotation,
                 flat.volume * tetrad.density, result);
  }
  const auto is_set = [](double value) { return value != 0; };
  result.heats = std::ranges::any_of(result.heating, is_set);
  result.turns = std::ranges::any_of(result.turning, is_set);
  return result;
}

void add_moment_outflow(const Vector4& flow, double outward, Index rows, double* outflow) {
  const double light = std::hypot(flow[1], flow[2], flow[3]);
  const double forwards = 2 * constants::pi * std::max(outward * (flow[0] + light), 0.0);
  const double backwards = 2 * constants::pi * std::max(outward * (flow[0] - light), 0.0);
  outflow[0] += forwards + backwards;
  for (Index row = 1; row < rows && light > 0; ++row) {
    outflow[row] += (forwards - backwards) * flow[row] / light;
  }
}

void turn_into_drain_times(const CellCoefficients& cell, const DirectionGrid& grid, double duration,
                           double* outflow) {
  if (cell.is_excised) {
    std::fill_n(outflow, grid.size(), never);
    return;
  }
  const auto time_of = [&](Index bin, double flow) {
    const auto states = [&](const Vector4& mass) {
      return grid.solid_angle(bin) * contract(mass, grid.direction(bin));
    };
    const double least = states(cell.mass) + duration * std::min(states(cell.mass_rate), 0.0);
    return least < never * flow ? least / flow : never;
  };
  if (!grid.holds_moments()) {
    for (Index bin = 0; bin < grid.size(); ++bin) {
      outflow[bin] = time_of(bin, outflow[bin]);
    }
    return;
  }
  // A cell holds (1 + tilt.h) J, and |h| is at most 1.
  const Vector3 tilt = tilt_of(cell.mass);
  Vector3 uneven{};
  for (Index row = 1; row < grid.size(); ++row) {
    uneven[row - 1] = outflow[row] - outflow[0] * tilt[row - 1];
  }
  std::fill_n(
      outflow, grid.size(),
      time_of(0, outflow[0] + std::sqrt(dot(uneven, uneven)) / (1 - std::sqrt(dot(tilt, tilt)))));
}

double least_width(const CellCoefficients& cell, Index dimension) {
  double width = Range::unbounded;
  for (Index axis = 0; axis < dimension; ++axis) {
    width = std::min(width, std::max(cell.faces[axis][0].width, cell.faces[axis][1].width));
  }
  return width;
}

}  // namespace nuboltz
