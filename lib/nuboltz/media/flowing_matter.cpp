#include <nuboltz/flow/flow_rays.hpp>
#include <nuboltz/fluid/outer_layers.hpp>
#include <nuboltz/fluid/recovery.hpp>
#include <nuboltz/media/flow_archive.hpp>
#include <nuboltz/media/flow_start.hpp>
#include <nuboltz/media/flowing_matter.hpp>
#include <nuboltz/media/radiation_inertia.hpp>
#include <nuboltz/petsc/collective.hpp>

namespace nuboltz {

FlowingMatter::FlowingMatter(Evolution& evolution, const MatterSettings& settings)
    : MovingMatter(evolution),
      km_(evolution.space().units.km()),
      is_exchange_implicit_(settings.is_exchange_implicit),
      flow_(*settings.eos.whole(), evolution.space().mesh, km_, flow_settings_of(evolution)),
      is_dark_(!flow_.settings().is_radiative) {
  const MeasuredMesh& mesh = flow_.mesh();
  if (has_centre(mesh.mesh().geometry())) {
    rays_.emplace(mesh.mesh());
  }
  double nearest = Range::unbounded;
  for (Index cell = 0; cell < mesh.own_cells(); ++cell) {
    nearest = std::min(nearest, mesh.place(cell).radius());
  }
  nearest = reduced(mesh.mesh().comm(), nearest, MPI_MIN);
  for (Index cell = 0; cell < mesh.own_cells(); ++cell) {
    if (mesh.place(cell).radius() <= nearest * (1 + 1e-6)) {
      central_cells_.push_back(cell);
    }
  }
  if (!settings.is_continued) {
    start_from(evolution, flow_);
    evolution.set_background(background());
  }
  radiation_ = evolution.radiation();
  if (!settings.is_continued) {
    move_fluid([&] { flow_.light(radiation_); });
    find_centre();
  }
}

Background FlowingMatter::background() const {
  std::vector<EosPoint> points(flow_.state().cells.size());
  std::ranges::transform(flow_.state().cells, points.begin(), &FluidCell::point);
  return {flow_.frames(!is_dark_), matter_of(points), std::nullopt};
}

void FlowingMatter::find_centre() {
  std::array<double, 7> sums{};
  for (const Index cell : central_cells_) {
    const FlowCell& matter = flow_.state().cells[cell];
    const double mass = flow_.state().conserved[cell].mass;
    const std::array own{
        matter.density,
        matter.thermodynamics.temperature,
        matter.electron_fraction,
        matter.electron_fraction + radiation_[cell].leptons / (mass * gravity_units::baryons),
        matter.thermodynamics.entropy,
        flow_.state().metric.cells[cell].lapse,
        1.0};
    std::ranges::transform(sums, own, sums.begin(),
                           [=](double sum, double value) { return sum + mass * value; });
  }
  reduce_in_place(evolution_.space().mesh.comm(), sums, MPI_SUM);
  const double mass = sums.back();
  centre_ = {sums[0] / mass, sums[1] / mass, sums[2] / mass,
             sums[3] / mass, sums[4] / mass, sums[5] / mass};
}

void FlowingMatter::step_towards(double time) {
  const double km_per_time = km_ * evolution_.space().units.light_speed;
  const double longest = flow_.longest_step() / km_per_time;
  const TimeStep step =
      is_dark_ ? evolution_.plan_dark_step(time, longest) : evolution_.plan_step(time, longest);
  move_fluid([&] { flow_.step(step.duration * km_per_time, radiation_); });
  if (is_dark_) {
    evolution_.pass(step);
    is_shown_ = false;
    move_fluid([&] { flow_.deposit({}); });
  } else {
    Background next = background();
    std::vector<double> inertia;
    for (Index cell = 0; const Frame& frame : next.frames) {
      inertia.push_back(
          inertia_of(flow_.state().cells[cell],
                     flow_.mesh().place(cell).flat.volume * std::pow(frame.conformal_factor, 6)));
      ++cell;
    }
    share_inertia(evolution_, radiation_, inertia, step.duration, next.frames);
    evolution_.step(step, std::move(next));
    radiation_ = evolution_.radiation();
    move_fluid([&] { flow_.deposit(evolution_.exchange()); });
  }
  find_centre();
}

void FlowingMatter::show() {
  if (std::exchange(is_shown_, true)) {
    evolution_.environment().show_matter(background().matter);
  } else {
    evolution_.set_background(background());
  }
}

void FlowingMatter::add_fields(Snapshot& snapshot) const {
  add_cell_fields([&](Index cell) -> const FluidCell& { return flow_.state().cells[cell]; },
                  snapshot);
  std::erase_if(snapshot.extras,
                [](const CellField& field) { return field.path.starts_with("/turbulence/"); });
  const std::vector<std::optional<FluidSphere>> spheres = shocks();
  if (std::ranges::none_of(spheres, [](const auto& sphere) { return sphere.has_value(); })) {
    return;
  }
  CellField& field = snapshot.extras.emplace_back(
      CellField{"/shock/distance", evolution_.space().units.length_name, {}, {}});
  for (Index cell = 0; cell < flow_.mesh().own_cells(); ++cell) {
    const CellPlace& place = flow_.mesh().place(cell);
    const FluidSphere shock = spheres[rays_->towards(place.position)].value_or(FluidSphere{});
    field.values.push_back((place.radius() - shock.radius) / km_);
  }
}

void FlowingMatter::archive(RunArchive& archive) {
  archive_flow(archive, flow_);
  archive.seconds("fluid", fluid_event_.seconds());
  if (archive.restores()) {
    find_centre();
  }
}

std::string FlowingMatter::description() const {
  return text(
      "dynamic, ", flow_.settings().gravitates ? "with the metric of xCFC" : "on a fixed metric",
      is_dark_
          ? text(", of ", flow_.eos().description(), "; without neutrinos, sound sets the step")
          : text(" and ", is_exchange_implicit_ ? "implicit" : "explicit", " exchange"),
      core_radius_ > 0 ? text("; spherical within ", rounded_text(core_radius_, 3), " km") : "");
}

FluidBooks FlowingMatter::books() const {
  const FlowBooks all =
      reduced_struct(evolution_.space().mesh.comm(), flow_.state().books, MPI_SUM);
  return {.outflow = all.outflow.in_cgs(),
          .burnt_energy = all.burnt_energy * gravity_units::energy,
          .ejected_energy = all.ejected_energy * gravity_units::energy,
          .atmosphere = all.atmosphere.in_cgs(),
          .topped_cells = std::llround(all.topped_cells),
          .cold_cells = std::llround(all.cold_cells)};
}

std::vector<std::optional<FluidSphere>> FlowingMatter::shocks() const {
  std::vector<std::optional<FluidSphere>> spheres;
  for (const FlowRay& ray : rays_ ? along_rays(flow_, *rays_) : std::vector<FlowRay>()) {
    const std::optional<double> radius = shock_radius(ray.cells, ray.faces);
    // The atmosphere falls onto a star's surface.
    const Index ahead =
        std::min(locate(ray.faces, radius.value_or(0)) + 3, cell_count(ray.faces) - 1);
    const bool is_real = ray.cells[ahead].density > 100 * flow_.settings().atmosphere_density;
    spheres.push_back(ray.sphere_at(is_real ? radius : std::nullopt));
  }
  return spheres;
}

std::optional<FluidSphere> FlowingMatter::shock() const {
  return rays_ ? mean_sphere(shocks(), *rays_) : std::nullopt;
}

std::optional<FluidSphere> FlowingMatter::forming_shock() const {
  if (!rays_ || centre_.density <= bounce_density) {
    return std::nullopt;
  }
  std::vector<std::optional<FluidSphere>> spheres;
  for (const FlowRay& ray : along_rays(flow_, *rays_)) {
    spheres.push_back(ray.sphere_at(forming_shock_radius(ray.cells, ray.radii)));
  }
  return mean_sphere(spheres, *rays_);
}

bool FlowingMatter::has_bounced() const {
  return rays_ && std::ranges::any_of(along_rays(flow_, *rays_), [](const FlowRay& ray) {
           return nuboltz::has_bounced(ray.cells, ray.radii);
         });
}

double FlowingMatter::explosion_energy() const {
  const FlowState& state = flow_.state();
  double sum = state.books.ejected_energy * gravity_units::energy;
  for (Index cell = 0; cell < std::ssize(state.cells); ++cell) {
    if (dot(state.cells[cell].motion, flow_.mesh().place(cell).outwards) > 0) {
      sum += unbound_energy(flow_.eos(), state.cells[cell], state.conserved[cell].mass,
                            state.conserved[cell].energy, state.metric.cells[cell].lapse);
    }
  }
  return flow_.mesh().copies() * reduced(evolution_.space().mesh.comm(), sum, MPI_SUM);
}

bool FlowingMatter::forms_black_hole() const {
  if (!flow_.settings().gravitates || centre_.lapse > CoreFall::safe_lapse) {
    return false;
  }
  const FlowState& state = flow_.state();
  const EosRanges ranges = flow_.eos().ranges();
  CoreFall fall;
  for (Index cell = 0; cell < std::ssize(state.cells); ++cell) {
    fall.add(state.cells[cell], state.conserved[cell].mass,
             dot(state.cells[cell].motion, flow_.mesh().place(cell).outwards), ranges);
  }
  return reduced_struct(evolution_.space().mesh.comm(), fall, MPI_SUM).is_final(centre_.lapse);
}

// The gravitational mass is the dense cells' part of the ADM mass, without that of the curvature.
MovingMatter::Hole FlowingMatter::hole() const {
  const FlowState& state = flow_.state();
  const double scale = flow_.mesh().copies() / gravity_units::solar_mass;
  StarMasses masses{};
  for (std::size_t cell = 0; cell < state.cells.size(); ++cell) {
    if (const FlowConserved& own = state.conserved[cell];
        state.cells[cell].density > star_density) {
      masses.baryonic += scale * own.mass;
      masses.gravitational +=
          scale * (own.mass + own.energy + radiation_[cell].energy / gravity_units::energy) /
          state.metric.cells[cell].conformal_factor;
    }
  }
  return {reduced_struct(evolution_.space().mesh.comm(), masses, MPI_SUM), std::nullopt};
}

}  // namespace nuboltz
