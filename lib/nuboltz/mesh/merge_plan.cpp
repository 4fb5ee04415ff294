#include <algorithm>
#include <cmath>
#include <functional>
#include <nuboltz/mesh/merge_plan.hpp>
#include <nuboltz/support/constants.hpp>

namespace nuboltz {
namespace {

constexpr double quadrant = constants::pi / 2;

/// So that round-off in the faces does not decide.
constexpr double slack = 1e-6;

/// The largest radius of a round core, in target widths. It must not reach the star's convection.
constexpr double widest_core = 8;

/// Volume over the larger face's area, of the cells between two faces along an angle.
using RunWidth = std::function<double(Index lower, Index upper)>;

double finest_spacing(const Geometry& geometry) {
  double finest = Range::unbounded;
  for (Index axis = 0; axis < geometry.dimension(); ++axis) {
    const Faces& faces = geometry.faces(axis);
    for (Index cell = 0; cell < geometry.cells(axis); ++cell) {
      if (!is_angle(geometry.coordinates(), axis)) {
        finest = std::min(finest, faces[cell + 1] - faces[cell]);
      }
    }
  }
  return finest;
}

/// Adds the inner ends of runs from one face towards another. The last run takes what is left.
void divide_into_runs(Index from, Index to, const RunWidth& width, double aim,
                      std::vector<Index>& ends) {
  const auto is_wide = [&](Index one, Index other) {
    return width(std::min(one, other), std::max(one, other)) > aim * (1 - slack);
  };
  const Index sense = to > from ? 1 : -1;
  for (Index face = from + sense; face != to; face += sense) {
    if (is_wide(from, face) && is_wide(face, to)) {
      ends.push_back(face);
      from = face;
    }
  }
}

/// Runs grow from the multiples of pi. A cell whose middle lies on an odd multiple of pi/2 belongs
/// to the quadrants on both sides.
std::vector<Index> ends_of_runs(const Faces& faces, const RunWidth& width, double aim) {
  const auto quadrant_of = [&](Index cell, double nudge) {
    return std::lround(std::floor(midpoint(faces, cell) / quadrant + nudge));
  };
  std::vector<Index> ends{0};
  for (Index first = 0, last = 0; first < cell_count(faces); first = last) {
    const Index number = quadrant_of(first, slack);
    for (last = first + 1; last < cell_count(faces) && quadrant_of(last, slack) == number;) {
      ++last;
    }
    const bool rises = number % 2 == 0;
    const bool shares_next =
        rises && last < cell_count(faces) && quadrant_of(last, -slack) == number;
    divide_into_runs(rises ? first : last, rises ? last + (shares_next ? 1 : 0) : first, width, aim,
                     ends);
    if (!shares_next) {
      ends.push_back(last);
    }
  }
  std::ranges::sort(ends);
  return ends;
}

double band_between(double north, double south) { return std::cos(north) - std::cos(south); }

}  // namespace

MergePlan::MergePlan(const Geometry& geometry, const Merging& merging)
    : geometry_(geometry),
      widest_angle_(merging.angle),
      has_round_core_(merging.has_round_core && geometry.coordinates() == Coordinates::spherical) {
  const double finest = finest_spacing(geometry);
  const Faces& radii = geometry.faces(0);
  const double reach = radii.back() / 4;
  aim_ = merging.width * finest;
  for (Index axis = 1; axis < geometry.dimension(); ++axis) {
    if (is_angle(geometry.coordinates(), axis)) {
      const double span = geometry.faces(axis).back() - geometry.faces(axis).front();
      aim_ = std::min(aim_, reach * span / static_cast<double>(geometry.cells(axis)));
    }
  }
  merges_centre_ = !merging.keeps_shells && geometry.coordinates() == Coordinates::spherical &&
                   radii[0] == 0 && geometry.cells(0) > 2 && radii[1] < 2 * finest * (1 - slack) &&
                   radii[2] < reach * (1 + slack);
}

void MergePlan::merge_along(Index axis, const CellIndex& index, Block& block) {
  const auto end = [&](Index along, Index side) {
    return geometry_.faces(along)[block.first[along] + side * block.count[along]];
  };
  const Faces& faces = geometry_.faces(axis);
  std::vector<Index>& ends = runs_[{axis, block.first[0], axis == 2 ? block.first[1] : 0}];
  if (ends.empty()) {
    const double inner = end(0, lower_side);
    const double outer = end(0, upper_side);
    double radius = (inner + outer) / 2;
    if (geometry_.coordinates() == Coordinates::spherical) {
      radius = (inner * inner + inner * outer + outer * outer) / (3 * radius);
      const double north = end(1, lower_side);
      const double south = end(1, upper_side);
      radius *= axis == 2 ? band_between(north, south) / (south - north) : 1;
    }
    const RunWidth width = [&](Index lower, Index upper) {
      if (faces[upper] - faces[lower] > widest_angle_ * (1 - slack)) {
        return Range::unbounded;
      }
      return radius * (axis == 2 ? faces[upper] - faces[lower]
                                 : band_between(faces[lower], faces[upper]) /
                                       std::max(std::sin(faces[lower]), std::sin(faces[upper])));
    };
    ends = ends_of_runs(faces, width, aim_);
  }
  const auto next = std::ranges::upper_bound(ends, index[axis]);
  block.first[axis] = next[-1];
  block.count[axis] = next[0] - next[-1];
}

Block MergePlan::block_of(const CellIndex& index) {
  Block block{index, {1, 1, 1}};
  if (merges_centre_ && index[0] < 2) {
    block.first[0] = 0;
    block.count[0] = 2;
  }
  const Faces& bands = geometry_.faces(1);
  const double radius = midpoint(geometry_.faces(0), index[0]);
  const bool is_narrow =
      radius * (bands.back() - bands.front()) < aim_ * static_cast<double>(geometry_.cells(1));
  if (has_round_core_ && is_narrow && radius < widest_core * aim_ && geometry_.faces(0)[0] == 0) {
    return {{index[0], 0, 0}, {1, geometry_.cells(1), geometry_.cells(2)}};
  }
  for (Index axis = has_round_core_ && !is_narrow ? 2 : 1; axis < geometry_.dimension(); ++axis) {
    if (is_angle(geometry_.coordinates(), axis)) {
      merge_along(axis, index, block);
    }
  }
  return block;
}

}  // namespace nuboltz
