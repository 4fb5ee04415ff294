#include <nuboltz/fluid/diagnostics.hpp>
#include <nuboltz/fluid/fluid_record.hpp>
#include <nuboltz/fluid/gravity_units.hpp>
#include <nuboltz/fluid/outer_layers.hpp>
#include <nuboltz/fluid/recovery.hpp>
#include <nuboltz/fluid/turbulence.hpp>
#include <nuboltz/media/dynamic_matter.hpp>
#include <nuboltz/media/radiation_inertia.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/setup/star.hpp>

namespace nuboltz {

template <class Item>
std::vector<Item> DynamicMatter::on_all_ranks(const std::vector<Item>& own) const {
  const Mesh& mesh = evolution_.space().mesh;
  return gathered<Item>(mesh.comm(), own, mesh.geometry().total_cells());
}

DynamicMatter::DynamicMatter(Evolution& evolution, const MatterSettings& settings)
    : MovingMatter(evolution),
      settings_(settings),
      km_(evolution.space().units.km()),
      fluid_(fluid_of(*settings.eos.whole(), evolution.space(),
                      on_all_ranks(points_of(evolution.background().matter)),
                      on_all_ranks(evolution.background().frames),
                      // A run that is continued has its fuel in the archive.
                      settings.is_completed ? "equilibrium" : settings.composition)),
      radiation_(on_all_ranks(evolution.radiation())) {
  if (settings.start.rotation_rate != 0 || settings.start.perturbation != 0) {
    throw InputError("-rotation_rate, -perturbation: need a mesh of 2 or 3 axes");
  }
  settings_.atmosphere_density = evolution.settings().matter.atmosphere_density;
  if (settings_.refinement) {
    settings_.refinement->cells = fluid_.shells().cells();
    settings_.refinement->follows_atmosphere = evolution.is_implicit();
  }
  if (evolution.is_implicit()) {
    long_steps_ = std::make_unique<LongSteps>(fluid_.shells().cells(), evolution.step_tolerance());
  }
  fluid_.step(0, radiation_densities());  // Lets the radiation gravitate.
}

std::vector<StressEnergy> DynamicMatter::radiation_densities() const {
  std::vector<StressEnergy> densities(radiation_.size());
  for (std::size_t cell = 0; cell < densities.size(); ++cell) {
    const double stretch = std::pow(fluid_.state().metric.conformal_factor[cell], 2);
    const double volume =
        gravity_units::volume * fluid_.shells().volumes[cell] * stretch * stretch * stretch;
    const double energy = radiation_[cell].energy / volume;
    densities[cell] = {energy, radiation_[cell].momentum[0] / volume, energy};
  }
  return densities;
}

void DynamicMatter::refine() {
  std::optional<Faces> faces;
  move_fluid([&] {
    faces = settings_.refinement->proposed_faces(fluid_);
    if (faces) {
      long_steps_ ? long_steps_->regrid(fluid_, *faces) : fluid_.regrid(*faces);
    }
  });
  if (faces) {
    const PhaseSpace& space = evolution_.space();
    *faces = scaled_faces(*faces, 1 / km_);
    faces->back() = space.mesh.geometry().faces(0).back();
    evolution_.regrid(*faces, background_of(fluid_, space.mesh));
    radiation_ = on_all_ranks(evolution_.radiation());
  }
}

void DynamicMatter::step_towards(double time) {
  constexpr Index steps_between_refinements = 10;
  if (settings_.refinement &&
      (long_steps_ || evolution_.steps() % steps_between_refinements == 0)) {
    refine();
  }
  const std::vector<double> masses = enclosed_masses(fluid_);
  const FluidTotals outflow = fluid_.state().books.outflow;
  const double start = evolution_.time();
  std::vector<Conserved> mixed;
  if (long_steps_) {
    mixed = step_implicitly(time);
  } else {
    step_explicitly(time);
  }
  move_fluid([&] {
    book_ejecta(fluid_, outflow);
    burn(fluid_, masses);
  });
  if (settings_.turbulence_alpha > 0 || is_turbulent(fluid_) ||
      std::ranges::any_of(mixed, [](const Conserved& cell) { return cell.energy != 0; })) {
    const double length = (evolution_.time() - start) * km_ * evolution_.space().units.light_speed;
    move_fluid([&] {
      const std::vector<Conserved> gains =
          stir(fluid_, {settings_.turbulence_alpha, length, masses, radiation_, mixed});
      if (long_steps_) {
        long_steps_->follow_mixing(length, gains);
      }
    });
  }
  if (settings_.atmosphere_density) {
    move_fluid([&] { top_up(fluid_, *settings_.atmosphere_density); });
  }
}

std::vector<Conserved> DynamicMatter::step_implicitly(double time) {
  const Mesh& mesh = evolution_.space().mesh;
  const double km_per_time = km_ * evolution_.space().units.light_speed;
  const bool is_free = evolution_.chooses_steps();
  TimeStep step = evolution_.plan_step(
      time, is_free ? long_steps_->longest_length() / km_per_time : Range::unbounded);
  Passage passage{points_of(background_of(fluid_, mesh).matter), {}, {}};
  LongSteps::Course course{};
  const double length = step.duration * km_per_time;
  move_fluid(
      [&] { course = long_steps_->advance(fluid_, length, is_free, radiation_densities()); });
  if (course.length < length) {
    step = {course.length / km_per_time, evolution_.time() + course.length / km_per_time};
  }
  for (Index own = 0; own < mesh.own_cells(); ++own) {
    const Index cell = mesh.index(own)[0];
    const FluidDeposit& gain = course.supplied[cell];
    passage.mean_velocities.push_back({course.mean_velocities[cell], 0, 0});
    const double mass = course.exposures[cell] / course.length;
    const double scale = fluid_.state().conserved[cell].mass / mass;
    passage.inflows.push_back(
        {std::max(course.flows[cell], 0.0) / mass, std::max(-course.flows[cell + 1], 0.0) / mass});
    passage.supplied.push_back(
        {scale * gain.energy, {scale * gain.momentum, 0, 0}, scale * gain.electrons});
  }
  evolution_.step(step, background_of(fluid_, mesh), std::move(passage));
  const std::vector<FluidDeposit> deposits = gather_exchange();
  move_fluid([&] { long_steps_->deposit(fluid_, course, deposits, radiation_densities()); });
  return std::move(course.mixed);
}

void DynamicMatter::step_explicitly(double time) {
  const PhaseSpace& space = evolution_.space();
  const double km_per_time = km_ * space.units.light_speed;
  const TimeStep step = evolution_.plan_step(time, fluid_.longest_step() / km_per_time);
  move_fluid([&] { fluid_.step(step.duration * km_per_time, radiation_densities()); });
  Background next = background_of(fluid_, space.mesh);
  const Index first = space.mesh.block().first[0];
  std::vector<double> inertia;
  for (Index cell = first; cell < first + space.mesh.own_cells(); ++cell) {
    inertia.push_back(inertia_of(
        fluid_.cells()[cell],
        fluid_.shells().volumes[cell] * std::pow(fluid_.state().metric.conformal_factor[cell], 6)));
  }
  share_inertia(evolution_, std::span(radiation_).subspan(first), inertia, step.duration,
                next.frames);
  evolution_.step(step, std::move(next));
  const std::vector<FluidDeposit> deposits = gather_exchange();
  move_fluid([&] { fluid_.deposit(deposits); });
}

std::vector<FluidDeposit> DynamicMatter::gather_exchange() {
  radiation_ = on_all_ranks(evolution_.radiation());
  std::vector<FluidDeposit> deposits;
  for (const Exchange& gain : on_all_ranks(evolution_.exchange())) {
    deposits.push_back({gain.energy, gain.momentum[0], gain.leptons});
  }
  return deposits;
}

void DynamicMatter::show() {
  evolution_.environment().show_matter(background_of(fluid_, evolution_.space().mesh).matter);
}

void DynamicMatter::add_fields(Snapshot& snapshot) const {
  add_cell_fields(
      [&](Index own) -> const FluidCell& {
        return fluid_.cells()[snapshot.space.mesh.index(own)[0]];
      },
      snapshot);
}

MovingMatter::Centre DynamicMatter::centre() const {
  const FluidCell& cell = fluid_.cells()[0];
  const double baryons = fluid_.state().conserved[0].mass * gravity_units::baryons;
  return {cell.density,
          cell.thermodynamics.temperature,
          cell.electron_fraction,
          cell.electron_fraction + radiation_[0].leptons / baryons,
          cell.thermodynamics.entropy,
          fluid_.state().metric.lapse[0]};
}

double DynamicMatter::explosion_energy() const {
  double sum = fluid_.state().books.ejected_energy;
  for (Index cell = 0; cell < fluid_.shells().cells(); ++cell) {
    sum += unbound_energy(fluid_, cell);
  }
  return sum;
}

void DynamicMatter::archive(RunArchive& archive) {
  FluidRecord record = record_of(fluid_);
  for (auto& [name, dataset] : record) {
    if (!dataset.is_optional || archive.has("fluid/" + name, true)) {
      archive.list("fluid/" + name, dataset.unit, dataset.values);
    }
  }
  if (archive.has("atmosphere_density", settings_.atmosphere_density.has_value())) {
    double stored = settings_.atmosphere_density.value_or(0);
    archive.whole("atmosphere_density", "g/cm^3", stored);
    settings_.atmosphere_density = settings_.atmosphere_density.value_or(stored);
  }
  archive.seconds("fluid", fluid_event_.seconds());
  if (archive.restores()) {
    fluid_ = restored_fluid(*settings_.eos.whole(), record);
    if (fluid_.shells().cells() != std::ssize(radiation_)) {
      throw InputError("-restart: the fluid has ", fluid_.shells().cells(),
                       " cells, expected the mesh's ", radiation_.size());
    }
  }
  if (long_steps_ && archive.has("long_steps/numbers", true)) {
    archive.whole("long_steps/numbers", long_steps_->numbers());
    for (const auto& [name, values] : long_steps_->lists()) {
      if ((name == "radiation_rate" || name.starts_with("mixing_")) &&
          !archive.has("long_steps/" + name, true)) {
        continue;  // Older snapshots lack it.
      }
      archive.list("long_steps/" + name, name.ends_with("_rate") ? "1" : "km", *values);
      if (values->size() != radiation_.size()) {
        throw InputError("-restart: long_steps/", name, " has ", values->size(),
                         " values, expected ", radiation_.size());
      }
    }
  }
}

std::string DynamicMatter::description() const {
  return text("dynamic, with ", settings_.is_exchange_implicit ? "implicit" : "explicit",
              " exchange",
              settings_.turbulence_alpha > 0
                  ? text(" and turbulence of alpha = ", settings_.turbulence_alpha)
                  : "",
              settings_.refinement
                  ? text(", on cells that narrow to ", settings_.refinement->finest_width, " km")
                  : "");
}

}  // namespace nuboltz
