#include <nuboltz/snapshot/axis_resampling.hpp>
#include <nuboltz/support/constants.hpp>
#include <nuboltz/support/error.hpp>

namespace nuboltz {

void require_within(const Faces& source, const Faces& target, const std::string& what,
                    const std::string& place) {
  const double tolerance = 1e-6 * (source.back() - source.front());
  if (target.front() < source.front() - tolerance || target.back() > source.back() + tolerance) {
    throw InputError(what, ": the run reaches from ", target.front(), " to ", target.back(),
                     ", but ", place, " only from ", source.front(), " to ", source.back());
  }
}

Resampling azimuthal_resampling(const Faces& source, const Faces& target,
                                const std::string& place) {
  if (cell_count(source) == 1 || cell_count(target) == 1) {
    return cell_count(source) == 1
               ? Resampling::by_copy(std::vector<Index>(cell_count(target)))
               : Resampling::by_overlap(source, Faces{source.front(), source.back()},
                                        std::identity());
  }
  require_within(source, target, "-phi_bins", place);
  return Resampling::by_overlap(source, target, std::identity());
}

void taper_towards_axis(const StateGrid& grid, const Mesh& mesh, Index cell, double* vector) {
  const auto taper = [&](Index axis, double end, std::initializer_list<Index> components) {
    const Faces& source = grid.faces[axis];
    if (source.front() != end && source.back() != end) {
      return;
    }
    const double share = (midpoint(mesh.geometry().faces(axis), mesh.index(cell)[axis]) - end) /
                         (midpoint(source, locate(source, end)) - end);
    for (const Index component : components) {
      vector[component] *= std::min(share, 1.0);
    }
  };
  const std::size_t dimension = grid.faces.size();
  if (grid.coordinates == Coordinates::cylindrical && dimension < 3) {
    taper(0, 0, {0, 2});
  } else if (grid.coordinates == Coordinates::spherical && dimension == 1) {
    taper(0, 0, {0, 1, 2});
  } else if (grid.coordinates == Coordinates::spherical && dimension == 2) {
    taper(1, 0, {1, 2});
    taper(1, constants::pi, {1, 2});
  }
}

}  // namespace nuboltz
