#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/support/threads.hpp>
#include <nuboltz/transport/massive_worker.hpp>
#include <nuboltz/transport/moment_worker.hpp>
#include <nuboltz/transport/ordinate_worker.hpp>
#include <nuboltz/transport/streaming.hpp>

namespace nuboltz {
namespace {

void require_resolved_axes(const PhaseSpace& space) {
  const Geometry& geometry = space.mesh.geometry();
  const DirectionGrid& directions = space.momentum.directions;
  if (directions.phi_bins() == 1 && !directions.holds_moments() &&
      (geometry.dimension() > 1 || geometry.coordinates() == Coordinates::cylindrical ||
       directions.reference_axis() != 0)) {
    throw InputError("-phi_bins: one azimuthal bin needs f to be symmetric about the reference ",
                     "axis, which holds only in a slab or a sphere with -reference_axis 1");
  }
  for (Index axis = 0; axis < geometry.dimension(); ++axis) {
    if (!directions.resolves(axis)) {
      throw InputError("-theta_bins, -phi_bins: none of the ", directions.theta_bins(), " x ",
                       directions.phi_bins(), " directions moves along ",
                       axis_name(geometry.coordinates(), axis), "; use more bins");
    }
  }
}

void require_resolved_motion(const PhaseSpace& space, std::span<const Frame> frames) {
  for (Index axis = 0; axis < 3; ++axis) {
    for (Index cell = 0; cell < std::ssize(frames); ++cell) {
      const bool moves = frames[cell].velocity[axis] != 0 || frames[cell].shift[axis] != 0;
      if (moves && axis > 0 && space.mesh.geometry().is_spherically_symmetric()) {
        throw InputError("the velocity or shift of ", space.describe(cell),
                         " is not radial, which breaks ",
                         "spherical symmetry; give the mesh a theta axis");
      }
      if (moves && !space.momentum.directions.resolves(axis)) {
        throw InputError("the velocity or shift of ", space.describe(cell),
                         " has a component along ",
                         axis_name(space.mesh.geometry().coordinates(), axis),
                         ", which the directions do not resolve; raise -phi_bins to 4 or more");
      }
    }
  }
}

/// A sphere, and one azimuthal bin, need a metric that is the same all around axis 1.
void require_resolved_metric(const PhaseSpace& space, std::span<const Frame> frames) {
  constexpr double tolerance = 1e-5;  // Admits single precision.
  const bool is_sphere = space.mesh.geometry().is_spherically_symmetric();
  const DirectionGrid& directions = space.momentum.directions;
  const bool is_round = is_sphere || !directions.resolves(1) || !directions.resolves(2);
  for (Index cell = 0; cell < std::ssize(frames) && is_round; ++cell) {
    const auto& [stretch, shear] = frames[cell].distortion;
    const double excess = stretch[1] - 1;
    if (excess * excess + dot(shear, shear) > tolerance * tolerance) {
      throw InputError("the spatial_metric of ", space.describe(cell),
                       " is not symmetric about axis 1, which ",
                       is_sphere ? "breaks spherical symmetry; give the mesh a theta axis"
                                 : "the directions do not resolve; raise -phi_bins to 4 or more");
    }
  }
}

void require_unmerged_excision(const PhaseSpace& space, const Clusters& clusters,
                               std::span<const Frame> frames) {
  for (const Index cell : clusters.members()) {
    if (frames[cell].is_excised) {
      throw InputError(space.describe(cell),
                       " streams in a cluster, and cannot be excised; start with -merge_angle 0");
    }
  }
}

}  // namespace

Streaming::Streaming(const PhaseSpace& space, const Scheme& scheme)
    : space_(space), scheme_(scheme), block_(space, scheme), patch_sums_(block_.plan.patches()) {
  for (Index thread = 0; thread < space.threads; ++thread) {
    if (space.momentum.directions.holds_moments()) {
      workers_.push_back(std::make_unique<MomentWorker>(space, scheme, thread));
    } else if (space.momentum.energy.is_massive()) {
      workers_.push_back(std::make_unique<MassiveWorker>(space, scheme, thread));
    } else {
      workers_.push_back(std::make_unique<OrdinateWorker>(space, scheme, thread));
    }
  }
  require_resolved_axes(space);
  set_background(std::vector<Frame>(space.mesh.own_cells()));
}

void Streaming::set_background(std::span<const Frame> start, std::span<const Frame> end,
                               double duration, std::span<const Frame> middle) {
  failing_together(space_.mesh.comm(), [&] {
    require_resolved_motion(space_, start);
    require_resolved_motion(space_, end);
    require_resolved_metric(space_, end);
    require_unmerged_excision(space_, clusters(), end);
  });
  const std::vector<Frame> all_start = block_.halo.with_ghosts(start);
  const std::vector<Frame> all_end = block_.halo.with_ghosts(end);
  const std::vector<Frame> all_middle =
      middle.empty() ? std::vector<Frame>() : block_.halo.with_ghosts(middle);
  const FrameHistory frames{all_start, all_end, duration, all_middle};
  block_.halo.find_entering(all_start);
  block_.interfaces.set_background(frames);
  block_.coefficients.assign(space_.threads, space_.mesh.own_cells(), [&](Index cell) {
    return cell_coefficients(space_, frames, cell, scheme_.rotation,
                             block_.interfaces.parts_of(cell));
  });
  block_.merged.sum_coefficients();
  block_.accounts.set_background(frames);
  block_.duration = duration;
  block_.plain.forget();
  longest_step_ = block_.stencils.set_drain_times(duration);
}

void Streaming::set_opacity(std::span<const double> opacity) {
  block_.stencils.set_opacity(opacity);
  block_.merged.set_opacity(opacity);
  block_.plain.forget();
  block_.accounts.set_opacity(opacity);
}

bool Streaming::is_plain() const {
  bool is_plain = scheme_.has_lean_paths && !space_.mesh.is_refined() && block_.duration == 0 &&
                  !space_.momentum.directions.holds_moments() &&
                  !space_.momentum.energy.is_massive() && !block_.accounts.has_excision() &&
                  !block_.stencils.has_further_terms() && !block_.accounts.needs_face_energies();
  for (Index cell = 0; cell < space_.mesh.own_cells() && is_plain; ++cell) {
    const BudgetCoefficients& budget = block_.accounts.budget(cell);
    is_plain = !coefficients(cell).heats && !coefficients(cell).turns && !budget.shifts_energy &&
               !budget.has_forces;
  }
  return is_plain;
}

Stage Streaming::on_faces(const Stage& stage) {
  return space_.momentum.directions.holds_moments() ? block_.moments.recover(stage) : stage;
}

void Streaming::confine(double* f) const {
  if (space_.momentum.directions.holds_moments()) {
    block_.moments.confine(duration(), f);
  } else {
    std::transform(f, f + space_.own_size(), f,
                   [](double value) { return larger(0, smaller(value, 1)); });
  }
}

void Streaming::approach(const double* wanted, double least_kept, double* f) const {
  if (space_.momentum.directions.holds_moments()) {
    block_.moments.approach(duration(), wanted, least_kept, f);
  } else {
    std::transform(wanted, wanted + space_.own_size(), f, f, [=](double next, double own) {
      return std::clamp(next, least_kept * own, 1.0);
    });
  }
}

void Streaming::rate(const Stage& stage, double* rate) {
  const Index bins = space_.bins_per_cell();
  this->rate(stage, [&](const RateBatch& batch) {
    std::copy_n(batch.rates, batch.cells * bins, rate + batch.first_cell * bins);
  });
}

void Streaming::sweep(const Stage& stage, Index first_patch, Index patches, const RateSink& sink) {
  share_tasks(space_.threads, patches, [&](Index task, Index thread) {
    workers_[thread]->sweep(block_, stage, first_patch + task, sink);
    patch_sums_[first_patch + task] = workers_[thread]->take_sums();
  });
  for (Index patch = first_patch; patch < first_patch + patches; ++patch) {
    sums_.add(patch_sums_[patch]);
  }
}

void Streaming::cross_interfaces(const Stage& stage) {
  const std::vector<Face>& faces = block_.interfaces.fine_faces();
  if (!faces.empty()) {
    share_entries(space_.threads, std::ssize(faces), [&](Index number, Index thread) {
      std::copy_n(workers_[thread]->flux_through(block_, stage, faces[number]),
                  space_.bins_per_cell(), block_.interfaces.fine_flux(number));
    });
  }
  block_.interfaces.share_fluxes();
}

Index Streaming::member_tasks() const {
  constexpr Index most = 64;
  return std::min(std::ssize(clusters().members()), most);
}

void Streaming::hand_over_members(const RateSink& sink) {
  const std::vector<Index>& members = clusters().members();
  const Index tasks = member_tasks();
  share_tasks(space_.threads, tasks, [&](Index task, Index thread) {
    for (Index member = std::ssize(members) * task / tasks;
         member < std::ssize(members) * (task + 1) / tasks; ++member) {
      sink({members[member], 1, &block_.member_rates[member * space_.bins_per_cell()], 0,
            block_.plan.patches() + task, thread});
    }
  });
}

void Streaming::rate(const Stage& stage, const RateSink& sink) {
  if (!(stage.step > 0 && stage.step < longest_step_)) {
    throw Error("the step c dt = ", stage.step, " must be positive and below ", longest_step_);
  }
  const FlushDenormals flushing;
  block_.plain.update(space_, block_.stencils, block_.plan, [this] { return is_plain(); });
  for (const auto& worker : workers_) {
    worker->begin_stage();
  }
  const Stage seen = on_faces(stage);
  if (stage.weight > 0) {
    violations_.add(block_.moments.found());
  }
  const Index early = block_.plan.early_patches();
  block_.halo.begin_radiation(seen.f);
  sweep(stage, 0, early, [&](const RateBatch& batch) {
    if (batch.thread == 0) {
      block_.halo.make_progress();
    }
    sink(batch);
  });
  block_.halo.end_radiation(seen.f);
  block_.stencils.prepare(seen);
  cross_interfaces(stage);
  sweep(stage, early, block_.plan.patches() - early, sink);
  workers_[0]->stream_clusters(block_, stage);
  sums_.add(workers_[0]->take_sums());
  hand_over_members(sink);
  for (const auto& worker : workers_) {
    substep_counts_[0] += static_cast<double>(worker->substeps());
    const double limited = worker->take_limited();
    violations_.limited += stage.weight > 0 ? limited : 0;
  }
  substep_counts_[1] += static_cast<double>(space_.mesh.own_cells());
}

void Streaming::visit_fluxes(const double* f, double step, std::span<const Face> faces,
                             const std::function<void(const Face&, const double*)>& visit) {
  const FlushDenormals flushing;
  // The moments belong to the frames of the background's end.
  const double whole_step = space_.momentum.directions.holds_moments() ? duration() : 0;
  const Stage stage{.f = f, .step = step, .weight = 0, .whole_step = whole_step};
  const Stage seen = on_faces(stage);
  block_.halo.fill_radiation(seen.f);
  block_.stencils.prepare(seen);
  workers_[0]->begin_stage();
  for (const Face& face : faces) {
    visit(face, workers_[0]->flux_through(block_, stage, face));
  }
}

double Streaming::mean_substeps() const {
  std::array<double, 2> totals = substep_counts_;
  reduce_in_place(space_.mesh.comm(), totals, MPI_SUM);
  return totals[1] > 0 ? totals[0] / totals[1] : 1;
}

}  // namespace nuboltz
