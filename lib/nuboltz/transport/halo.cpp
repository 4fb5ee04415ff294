#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/spacetime/tetrad.hpp>
#include <nuboltz/support/simd.hpp>
#include <nuboltz/support/threads.hpp>
#include <nuboltz/transport/halo.hpp>

namespace nuboltz {
namespace {

/// The distance from the last cell to the ghost, over that from the previous cell to the last.
double extrapolation_factor(const Mesh& mesh, const Ghost& ghost) {
  const Extent outer = mesh.extent(ghost.last, ghost.axis);
  const Extent inner = mesh.extent(ghost.previous, ghost.axis);
  const double to_wall = ghost.side == upper_side ? outer.above / (inner.above + outer.below)
                                                  : outer.below / (inner.below + outer.above);
  return ghost.open_wall == Boundary::inflow ? to_wall
                                             : 2 * static_cast<double>(ghost.layer) * to_wall;
}

NUBOLTZ_VECTORISED void extrapolate_bins(const double* previous, const double* last, double factor,
                                         Index bins, double* target) {
#pragma omp simd
  for (Index bin = 0; bin < bins; ++bin) {
    target[bin] = last[bin] + factor * (last[bin] - previous[bin]);
  }
}

/// The blend of a ghost's cells, or the frame of one of them where that is no metric.
Frame blended(const Ghost& ghost, const Frame& near, std::span<const Frame> frames) {
  Frame sum = near;
  bool is_excised = near.is_excised;
  for (const auto& [cell, weight] : ghost.blend) {
    add_difference(frames[cell], near, weight, sum);
    is_excised = is_excised || frames[cell].is_excised;
  }
  Frame copy = near;
  copy.position = sum.position;
  return !is_excised && is_possible(sum) ? sum : copy;
}

NUBOLTZ_VECTORISED void blend_bins(const Halo& halo, const Ghost& ghost, const double* f,
                                   Index bins, double* target) {
  const double* base = halo.radiation(f, ghost.blend[0].first);
  std::copy_n(base, bins, target);
  for (const auto& term : std::span(ghost.blend).subspan(1)) {
    const double* other = halo.radiation(f, term.first);
    const double weight = term.second;
#pragma omp simd
    for (Index bin = 0; bin < bins; ++bin) {
      target[bin] += weight * (other[bin] - base[bin]);
    }
  }
}

}  // namespace

Halo::Halo(const PhaseSpace& space)
    : space_(space),
      bins_(space.bins_per_cell()),
      own_cells_(space.mesh.own_cells()),
      unmirrored_(space.threads * bins_) {
  const Geometry& geometry = space.mesh.geometry();
  for (Index axis = 0; axis < geometry.dimension(); ++axis) {
    Flips flips{};
    flips[axis] = true;
    const bool has_mirror = geometry.boundary(axis, lower_side) == Boundary::reflect ||
                            geometry.boundary(axis, upper_side) == Boundary::reflect;
    if (has_mirror && !holds_moments() && !space.momentum.directions.is_symmetric(flips)) {
      throw InputError("the mirror along ", axis_name(geometry.coordinates(), axis),
                       " needs direction bins that are their own mirror image: theta_faces ",
                       "symmetric about pi/2, and an even -phi_bins");
    }
  }
  for (const Ghost& ghost : space.mesh.ghosts()) {
    if (ghost.flips != Flips{} && !holds_moments() && !mirror_images_.contains(ghost.flips)) {
      mirror_images_[ghost.flips] = space.momentum.directions.mirror_images(ghost.flips);
    }
    if (ghost.layer > 0 && ghost.open_wall == Boundary::inflow) {
      inflows_.push_back({&ghost - space.mesh.ghosts().data(), std::vector<double>(bins_)});
    }
  }
  place_ghosts();
}

void Halo::place_ghosts() {
  const Mesh& mesh = space_.mesh;
  const std::vector<Ghost>& ghosts = mesh.ghosts();
  places_.resize(ghosts.size());
  factors_.resize(ghosts.size());
  is_awaited_.resize(ghosts.size());
  std::vector<PetscSFNode> remote;
  for (Index ghost = 0; ghost < std::ssize(ghosts); ++ghost) {
    const PetscSFNode& owner = mesh.ghost_owners()[ghost];
    is_awaited_[ghost] = ghosts[ghost].layer == 0 && ghosts[ghost].blend.empty() &&
                         owner.rank != rank_in(mesh.comm());
    places_[ghost] = is_awaited_[ghost] ? own_cells_ + std::ssize(remote) : owner.index;
    if (is_awaited_[ghost]) {
      remote.push_back(owner);
    }
  }
  remote_ = petsc::StarForest(mesh.comm(), own_cells_, remote);

  // Blends and mirror images come first, as an extrapolation may start from one.
  Index rows = std::ssize(remote);
  const auto schedule = [&](Index ghost) { work_[is_awaited_[ghost] ? 1 : 0].push_back(ghost); };
  for (Index ghost = 0; ghost < std::ssize(ghosts); ++ghost) {
    if (const auto& blend = ghosts[ghost].blend; !blend.empty()) {
      places_[ghost] = own_cells_ + rows++;
      is_awaited_[ghost] =
          std::ranges::any_of(blend, [&](const auto& term) { return is_awaited(term.first); });
      schedule(ghost);
    } else if (ghosts[ghost].layer == 0 && ghosts[ghost].flips != Flips{}) {
      places_[ghost] = is_awaited_[ghost] ? places_[ghost] : own_cells_ + rows++;
      schedule(ghost);
    }
  }
  for (Index number = 0; number < std::ssize(ghosts); ++number) {
    const Ghost& ghost = ghosts[number];
    if (ghost.open_wall == Boundary::vacuum && ghost.layer == mesh.halo_width()) {
      places_[number] = 0;  // The outermost ghost only shapes what enters, which is nothing.
    } else if (ghost.layer > 0) {
      places_[number] = own_cells_ + rows++;
      factors_[number] = extrapolation_factor(mesh, ghost);
      is_awaited_[number] = is_awaited(ghost.last) || is_awaited(ghost.previous);
      schedule(number);
    }
  }
  ghost_f_.resize(rows * bins_);
}

void Halo::find_entering(std::span<const Frame> frames) {
  const DirectionGrid& directions = space_.momentum.directions;
  for (Inflow& inflow : inflows_) {
    const Ghost& ghost = space_.mesh.ghosts()[inflow.ghost];
    const Frame& beyond = frames[space_.mesh.neighbour(ghost.last, ghost.axis, ghost.side)];
    const Vector4 speed =
        Tetrad(interpolate(frames[ghost.last], beyond, 0.5)).vectors[ghost.axis + 1];
    inflow.entering.clear();
    for (Index direction = 0; direction < directions.size() && !holds_moments(); ++direction) {
      if ((contract(speed, directions.direction(direction)) > 0) == (ghost.side == lower_side)) {
        inflow.entering.push_back(direction);
      }
    }
  }
}

void Halo::hold_inflow(const double* f) {
  fill_radiation(f);
  for (Inflow& inflow : inflows_) {
    std::copy_n(radiation(f, space_.mesh.ghosts()[inflow.ghost].last), bins_, inflow.f.begin());
  }
}

void Halo::copy_inflow(double* f) const {
  for (const Inflow& inflow : inflows_) {
    if (const Index cell = space_.mesh.ghosts()[inflow.ghost].last; cell < own_cells_) {
      std::ranges::copy(inflow.f, f + cell * bins_);
    }
  }
}

const double* Halo::inflow_of(Index ghost) const {
  const auto found = std::ranges::lower_bound(inflows_, ghost, {}, &Inflow::ghost);
  return found != inflows_.end() && found->ghost == ghost ? found->f.data() : nullptr;
}

std::vector<Frame> Halo::with_ghosts(std::span<const Frame> own) const {
  const Mesh& mesh = space_.mesh;
  std::vector<Frame> frames(own.begin(), own.end());
  frames.resize(own.size() + mesh.ghosts().size());
  Frame* ghosts = frames.data() + own.size();
  mesh.fill_ghosts(own.data(), ghosts, sizeof(Frame));
  for (std::size_t number = 0; number < mesh.ghosts().size(); ++number) {
    ghosts[number] = mirrored(blended(mesh.ghosts()[number], ghosts[number], frames),
                              mesh.ghosts()[number].flips);
  }
  for (std::size_t number = 0; number < mesh.ghosts().size(); ++number) {
    const Ghost& ghost = mesh.ghosts()[number];
    if (ghost.layer == 1 && ghost.previous != ghost.last) {
      ghosts[number] = extrapolate(frames[ghost.previous], frames[ghost.last]);
    }
  }
  return frames;
}

void Halo::mirror(const Flips& flips, const double* values, Index values_per_direction,
                  double* image) const {
  if (holds_moments()) {
    for (Index entry = 0; entry < space_.momentum.directions.size() * values_per_direction;
         ++entry) {
      const Index row = entry / values_per_direction;
      image[entry] = row > 0 && flips[row - 1] ? -values[entry] : values[entry];
    }
    return;
  }
  for (const Index source : mirror_images_.at(flips)) {
    image = std::copy_n(values + source * values_per_direction, values_per_direction, image);
  }
}

void Halo::clear(double* ghosts, Index values_per_cell, Boundary wall) const {
  for (const Ghost& ghost : space_.mesh.ghosts()) {
    if (ghost.open_wall == wall) {
      std::fill_n(ghosts, values_per_cell, 0.0);
    }
    ghosts += values_per_cell;
  }
}

void Halo::fill_per_direction(std::vector<double>& values) {
  const Index directions = space_.momentum.directions.size();
  double* ghosts = &values[space_.mesh.own_cells() * directions];
  space_.mesh.fill_ghosts(values.data(), ghosts, directions * sizeof(double));
  for (std::size_t number = 0; number < space_.mesh.ghosts().size(); ++number) {
    if (const Flips& flips = space_.mesh.ghosts()[number].flips;
        flips != Flips{} && !holds_moments()) {
      std::copy_n(ghosts + number * directions, directions, unmirrored_.begin());
      mirror(flips, unmirrored_.data(), 1, ghosts + number * directions);
    }
  }
  clear(ghosts, directions, Boundary::vacuum);
}

void Halo::fill_per_group(std::vector<double>& values) const {
  const Index groups = space_.momentum.groups();
  double* ghosts = &values[space_.mesh.own_cells() * groups];
  space_.mesh.fill_ghosts(values.data(), ghosts, groups * sizeof(double));
  clear(ghosts, groups, Boundary::vacuum);
  clear(ghosts, groups, Boundary::inflow);
}

void Halo::fill_ghost(const double* f, Index ghost, double* scratch) {
  const Ghost& kind = space_.mesh.ghosts()[ghost];
  const Index groups = space_.momentum.groups();
  double* target = row_of(ghost);
  if (!kind.blend.empty()) {
    blend_bins(*this, kind, f, bins_, kind.flips == Flips{} ? target : scratch);
    if (kind.flips != Flips{}) {
      mirror(kind.flips, scratch, groups, target);
    }
    return;
  }
  if (kind.layer == 0) {
    const double* source =
        is_awaited_[ghost] ? target : f + space_.mesh.ghost_owners()[ghost].index * bins_;
    std::copy_n(source, bins_, scratch);
    mirror(kind.flips, scratch, groups, target);
    return;
  }
  extrapolate_bins(radiation(f, kind.previous), radiation(f, kind.last), factors_[ghost], bins_,
                   target);
  if (kind.open_wall == Boundary::inflow) {
    const Inflow& inflow = *std::ranges::lower_bound(inflows_, ghost, {}, &Inflow::ghost);
    for (const Index direction : inflow.entering) {
      std::copy_n(&inflow.f[direction * groups], groups, target + direction * groups);
    }
  }
}

void Halo::fill_ghosts(const double* f, const std::vector<Index>& ghosts) {
  constexpr Index worth_threads = 20'000;  // [bins]
  const auto images_end = std::ranges::partition_point(
      ghosts, [&](Index ghost) { return space_.mesh.ghosts()[ghost].layer == 0; });
  for (const auto part : {std::span(ghosts.begin(), images_end), {images_end, ghosts.end()}}) {
    share_entries(std::ssize(part) * bins_ < worth_threads ? 1 : space_.threads, std::ssize(part),
                  [&](Index entry, Index thread) {
                    fill_ghost(f, part[entry], &unmirrored_[thread * bins_]);
                  });
  }
}

void Halo::begin_radiation(const double* f) {
  remote_.begin_broadcast(f, ghost_f_.data(), bins_);
  fill_ghosts(f, work_[0]);
}

void Halo::make_progress() const {
  if (int has_message = 0; size_of(space_.mesh.comm()) > 1) {
    MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, space_.mesh.comm(), &has_message, MPI_STATUS_IGNORE);
  }
}

void Halo::end_radiation(const double* f) {
  remote_.end_broadcast(f, ghost_f_.data(), bins_);
  fill_ghosts(f, work_[1]);
}

}  // namespace nuboltz
