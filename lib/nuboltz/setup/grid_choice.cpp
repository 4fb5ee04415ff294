#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/setup/grid_choice.hpp>
#include <nuboltz/setup/size_check.hpp>
#include <nuboltz/support/constants.hpp>

namespace nuboltz {
namespace {

using constants::pi;

template <class Value>
std::optional<Value> entry(const std::vector<Value>& list, Index axis) {
  return list.empty() ? std::nullopt : std::optional<Value>(list[axis]);
}

/// A proposal for a sphere becomes the box around it in other coordinates.
Layout in_coordinates(Layout layout, Coordinates coordinates, Index dimension) {
  if (coordinates == layout.coordinates || layout.coordinates != Coordinates::spherical) {
    layout.coordinates = coordinates;
    return layout;
  }
  const double radius = layout.faces[0].back();
  const Index cells = cell_count(layout.faces[0]);
  layout.coordinates = coordinates;
  layout.boundaries = {};
  layout.faces.clear();
  for (Index axis = 0; axis < dimension && !is_angle(coordinates, axis); ++axis) {
    const bool is_radius = axis == 0 && coordinates == Coordinates::cylindrical;
    layout.faces.push_back(uniform_faces(is_radius ? 0 : -radius, radius, cells));
  }
  return layout;
}

std::vector<Index> choose_cells(const Layout& proposal, const MeshSettings& mesh) {
  std::vector<Index> cells = mesh.cells;
  for (Index axis = 0; mesh.cells.empty() && axis < std::ssize(proposal.faces); ++axis) {
    cells.push_back(cell_count(proposal.faces[axis]));
  }
  if (cells.size() > 3) {
    throw InputError("-mesh_cells: has ", cells.size(), " entries, expected 1, 2 or 3");
  }
  for (const auto& [name, entries] :
       {std::pair{"-mesh_lower", mesh.lower.size()}, std::pair{"-mesh_upper", mesh.upper.size()},
        std::pair{"-boundary_lower", mesh.boundaries[lower_side].size()},
        std::pair{"-boundary_upper", mesh.boundaries[upper_side].size()}}) {
    if (entries != 0 && entries != cells.size()) {
      throw InputError(name, ": has ", entries, " entries, expected one per axis of the mesh, ",
                       cells.size(), "; -mesh_cells sets the dimension");
    }
  }
  return cells;
}

Faces choose_mesh_faces(const Layout& layout, const Settings& settings, Index axis, Index cells) {
  const MeshSettings& mesh = settings.mesh;
  const bool is_proposed = axis < std::ssize(layout.faces);
  Faces proposed = is_proposed ? layout.faces[axis] : symmetry_faces(layout.coordinates, axis);
  const double lower = entry(mesh.lower, axis).value_or(proposed.front());
  const double upper = entry(mesh.upper, axis).value_or(proposed.back());
  if (!(lower < upper)) {
    throw InputError("-mesh_lower, -mesh_upper: ", axis_name(layout.coordinates, axis),
                     " runs from ", lower, " to ", upper, ", expected it to increase");
  }
  if (axis == 0 && mesh.first_width) {
    if (cells < 2 || !(*mesh.first_width < upper - lower)) {
      throw InputError("-mesh_first_width: got ", *mesh.first_width, " for ", cells,
                       " cells, expected less than their extent, ", upper - lower,
                       ", and at least 2 cells");
    }
    return stretched_faces(lower, upper, cells, *mesh.first_width);
  }
  // Blocks start from every so many of the faces, so that their levels keep its grading.
  const Index stride =
      settings.amr.levels > 1 ? std::max<Index>(cell_count(proposed) / cells, 1) : 1;
  if (stride * cells == cell_count(proposed) && lower == proposed.front() &&
      upper == proposed.back()) {
    Faces faces;
    for (Index face = 0; face <= cells; ++face) {
      faces.push_back(proposed[stride * face]);
    }
    return faces;
  }
  return uniform_faces(lower, upper, cells);
}

Geometry choose_geometry(const Layout& layout, const Settings& settings,
                         const std::vector<Index>& cells) {
  const MeshSettings& mesh = settings.mesh;
  std::vector<Faces> faces;
  BoundaryRequests boundaries{};
  for (Index axis = 0; axis < std::ssize(cells); ++axis) {
    faces.push_back(choose_mesh_faces(layout, settings, axis, cells[axis]));
    for (const Index side : {lower_side, upper_side}) {
      const std::optional<Boundary> given = entry(mesh.boundaries[side], axis);
      boundaries[axis][side] = given ? given : layout.boundaries[axis][side];
    }
  }
  return {layout.coordinates, faces, boundaries};
}

/// The spacing of the proposed faces if they are uniform or logarithmic.
std::optional<EnergySpacing> spacing_of(const Faces& faces) {
  if (cell_count(faces) < 2) {
    return std::nullopt;
  }
  for (const EnergySpacing spacing : {EnergySpacing::uniform, EnergySpacing::log}) {
    if (spacing == EnergySpacing::log && faces.front() == 0) {
      continue;
    }
    const Faces regular = energy_faces(spacing, faces.front(), faces.back(), cell_count(faces));
    if (std::ranges::equal(faces, regular, [](double face, double expected) {
          return std::abs(face - expected) <= 1e-5 * expected;
        })) {
      return spacing;
    }
  }
  return std::nullopt;
}

Faces choose_energy_faces(const Faces& proposed, const MomentumSettings& settings, Index bins) {
  const double proposed_min = proposed.empty() ? 0 : proposed.front();
  const double proposed_max = proposed.empty() ? default_energy_max : proposed.back();
  const bool needs_floor = settings.energy_spacing == EnergySpacing::log && proposed_min == 0;
  const double lower =
      settings.energy_min.value_or(needs_floor ? default_log_energy_min : proposed_min);
  const double upper = settings.energy_max.value_or(proposed_max);
  if (bins == cell_count(proposed) && lower == proposed_min && upper == proposed_max &&
      !settings.energy_spacing) {
    return proposed;
  }
  std::optional<EnergySpacing> inherited = spacing_of(proposed);
  if (!inherited || (inherited == EnergySpacing::log && lower == 0)) {
    inherited = default_spacing(lower, upper, bins);
  }
  return energy_faces(settings.energy_spacing.value_or(*inherited), lower, upper, bins);
}

Faces choose_angle_faces(const Faces& proposed, Index bins, double span) {
  const double start = cell_count(proposed) > 1 ? proposed.front() : 0;
  return bins == cell_count(proposed) ? proposed : uniform_faces(start, start + span, bins);
}

/// Widths grow exponentially from theta = 0 to pi, or from both to the equator. Twice the bins
/// split each of them.
Faces clustered_faces(Index bins, double ratio, bool has_two_ends) {
  Faces faces = uniform_faces(0, 1, bins);
  const auto grown = [&](double share) {
    return std::expm1(share * std::log(ratio)) / (ratio - 1);
  };
  for (double& face : faces) {
    const double half = face < 0.5 ? grown(2 * face) : 2 - grown(2 - 2 * face);
    face = pi * (has_two_ends ? half / 2 : grown(face));
  }
  return faces;
}

Faces choose_theta_faces(const Layout& layout, const MomentumSettings& settings, Index bins,
                         bool is_about_radius) {
  const double ratio = settings.theta_clustering.value_or(layout.theta_clustering);
  if (ratio > 1) {
    return clustered_faces(bins, ratio, !is_about_radius);
  }
  return choose_angle_faces(settings.theta_clustering ? Faces() : layout.bin_faces[1], bins, pi);
}

/// Throws InputError unless the walls leave the origin the one centre of the mesh.
void require_centred(const Geometry& geometry, Index reference_axis) {
  if (reference_axis != 0 || geometry.dimension() == 1) {
    throw InputError("-radial_directions: needs a mesh of 2 or 3 axes, and takes the place of ",
                     "-reference_axis");
  }
  for (Index face = 0; face < 2 * geometry.dimension(); ++face) {
    const Faces& faces = geometry.faces(face / 2);
    const Boundary wall = geometry.boundary(face / 2, face % 2);
    const double place = face % 2 == lower_side ? faces.front() : faces.back();
    if (!is_angle(geometry.coordinates(), face / 2) &&
        (wall == Boundary::periodic || (wall == Boundary::reflect && place != 0))) {
      throw InputError("-radial_directions: the wall at ",
                       axis_name(geometry.coordinates(), face / 2), " = ", place, " is ",
                       name_of(boundary_choices(), wall),
                       ", but only mirrors through the origin keep it the centre");
    }
  }
}

/// The settings' own, the layout's, or else the coarsest level.
Forest choose_forest(Index ranks, const Layout& layout, const Settings& settings,
                     const Geometry& geometry) {
  const RefinementSettings& amr = settings.amr;
  const Forest& given = amr.forest.leaves.empty() ? layout.forest : amr.forest;
  if (given.leaves.empty() && amr.levels.value_or(1) == 1) {
    if (!amr.levels && (amr.block_cells || amr.interval || !amr.rules.empty())) {
      throw InputError("-amr_levels is missing, without which no -amr_* option refines anything");
    }
    return {};
  }
  if (settings.transport.closure_file || settings.mesh.ranks != std::array<Index, 3>{}) {
    throw InputError(
        "-amr_levels: a refined mesh goes with neither -closure_file nor -da_processors_*");
  }
  if (settings.matter.responds() && amr.interval.value_or(0) > 0) {
    throw InputError(
        "-amr_regrid_every: matter that responds keeps the blocks with which it starts");
  }
  if (given.leaves.empty()) {
    const bool fits_eight = std::ranges::all_of(
        geometry.active_faces(), [](const Faces& faces) { return cell_count(faces) % 8 == 0; });
    // Each rank needs a block.
    Forest forest;
    std::set<Leaf> splits;
    for (Index level = 0; level < *amr.levels && std::ssize(forest.leaves) < ranks; ++level) {
      splits.insert(forest.leaves.begin(), forest.leaves.end());
      forest = forest_with_splits(geometry, amr.block_cells.value_or(fits_eight ? 8 : 4),
                                  *amr.levels, splits);
    }
    return forest;
  }
  if (!layout.forest.leaves.empty() &&
      (geometry.active_faces() != layout.faces ||
       amr.levels.value_or(given.levels) != given.levels ||
       amr.block_cells.value_or(given.block_cells) != given.block_cells)) {
    throw InputError(
        "-mesh_cells, -amr_levels, -amr_block_cells: the set-up has blocks of its own, ",
        "which these options cannot change");
  }
  return given;
}

std::array<Index, 3> choose_bins(const Layout& layout, const MomentumSettings& settings,
                                 bool needs_azimuth) {
  std::array<Index, 3> bins{20, 16, needs_azimuth ? 8 : 1};
  for (Index axis = 0; axis < 3; ++axis) {
    const Faces& faces = layout.bin_faces[axis];
    const Index proposed = faces.empty() ? layout.bins[axis] : cell_count(faces);
    const bool is_enough = proposed > (axis == 2 && needs_azimuth ? 1 : 0);
    bins[axis] = settings.bins[axis].value_or(is_enough ? proposed : bins[axis]);
  }
  return bins;
}

/// Equal slabs along the axes whose ranks are given.
Ownership choose_ownership(const MeshSettings& mesh, const std::vector<Index>& cells) {
  Ownership ownership = mesh.ownership;
  for (Index axis = 0; axis < 3 && mesh.ownership[0].empty(); ++axis) {
    const Index count = axis < std::ssize(cells) ? cells[axis] : 1;
    // More ranks than cells are refused by the mesh, and one too many suffices for that.
    const Index ranks = std::min(mesh.ranks[axis], count + 1);
    for (Index slab = 0; slab < ranks; ++slab) {
      ownership[axis].push_back(count / ranks + (slab < count % ranks ? 1 : 0));
    }
  }
  return ownership;
}

}  // namespace

PhaseSpace choose_grid(MPI_Comm comm, const Layout& proposal, const Settings& settings) {
  const MomentumSettings& momentum = settings.momentum;
  const std::vector<Index> cells = choose_cells(proposal, settings.mesh);
  const Layout layout = in_coordinates(
      proposal, settings.mesh.coordinates.value_or(proposal.coordinates), std::ssize(cells));
  const Index reference_axis = momentum.reference_axis.value_or(layout.reference_axis + 1) - 1;
  std::array<Index, 3> bins = choose_bins(
      layout, momentum,
      cells.size() > 1 || layout.coordinates == Coordinates::cylindrical || reference_axis != 0);
  // A beam along the sphere's radius lies on the equator of these bins, and stays round only if
  // they are square.
  if (layout.coordinates == Coordinates::spherical && reference_axis != 0 && !momentum.bins[2] &&
      layout.bin_faces[2].empty() && layout.bins[2] <= 1) {
    bins[2] = 4 * ((bins[1] + 1) / 2);
  }
  const Index species = momentum.species.value_or(layout.species > 0 ? layout.species : 3);
  const bool is_axial =
      bins[2] == 1 && cells.size() == 1 && layout.coordinates != Coordinates::cylindrical;
  const Index flux_axes = is_axial && reference_axis == 0 ? 1 : 3;
  const TransportSettings& transport = settings.transport;
  require_room(comm, {cells, species, bins, 0, transport.has_moments ? flux_axes + 1 : 0},
               solver_of(settings));

  // A sphere's axis 1 is the radius already, and moments need bins only for a set-up's f.
  const bool is_spherical = layout.coordinates == Coordinates::spherical;
  const bool is_radial =
      !is_spherical &&
      (transport.has_moments
           ? layout.has_radial_directions
           : momentum.has_radial_directions.value_or(layout.has_radial_directions));
  Geometry geometry = choose_geometry(layout, settings, cells);
  if (is_radial && !transport.has_moments) {
    require_centred(geometry, reference_axis);
  }
  Forest forest = choose_forest(size_of(comm), layout, settings, geometry);
  const DirectionGrid directions(
      choose_theta_faces(layout, momentum, bins[1],
                         is_radial || (is_spherical && reference_axis == 0)),
      choose_angle_faces(layout.bin_faces[2], bins[2], 2 * pi), reference_axis, is_radial);
  PhaseSpace space(comm, std::move(geometry),
                   {species,
                    EnergyGrid(choose_energy_faces(layout.bin_faces[0], momentum, bins[0]),
                               momentum.particle_mass.value_or(layout.particle_mass)),
                    transport.has_moments ? directions.as_moments(flux_axes) : directions},
                   settings.units, settings.scheme.halo_width(),
                   choose_ownership(settings.mesh, cells), settings.mesh.threads,
                   std::move(forest));
  if (space.mesh.is_refined()) {
    require_room(space, 0, solver_of(settings));
  }
  space.closure.kind = transport.closure;
  return space;
}

}  // namespace nuboltz
