#include <nuboltz/fluid/fluid_record.hpp>
#include <nuboltz/fluid/gravity_units.hpp>
#include <nuboltz/fluid/recovery.hpp>
#include <nuboltz/media/dynamic_matter.hpp>
#include <nuboltz/media/ledger_report.hpp>
#include <nuboltz/media/radiation_inertia.hpp>
#include <nuboltz/media/sphere_radiation.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/setup/star.hpp>

namespace nuboltz {

template <class Item>
std::vector<Item> DynamicMatter::on_all_ranks(const std::vector<Item>& own) const {
  const Mesh& mesh = simulation_.space().mesh;
  return gathered<Item>(mesh.comm(), own, mesh.geometry().total_cells());
}

DynamicMatter::DynamicMatter(Simulation& simulation, const MatterSettings& settings)
    : Medium(simulation),
      settings_(settings),
      km_(simulation.space().units.km()),
      fluid_(fluid_of(*settings.eos.loaded(), simulation.space(),
                      on_all_ranks(points_of(simulation.background().matter)),
                      on_all_ranks(simulation.background().frames))),
      radiation_(on_all_ranks(simulation.radiation())),
      starts_after_bounce_(has_bounced(fluid_)) {
  if (settings_.refinement) {
    settings_.refinement->cells = fluid_.shells().cells();
  }
  fluid_.step(0, radiation_densities());  // Lets the radiation gravitate.
  initial_ = fluid_.totals(radiation_densities());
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

void DynamicMatter::move_fluid(const std::function<void()>& move) {
  try {
    fluid_event_.time(move);
  } catch (const Error& error) {
    throw Error(simulation_.time_text(), ", ", error.what());
  }
}

void DynamicMatter::refine() {
  std::optional<Faces> faces;
  move_fluid([&] {
    faces = settings_.refinement->proposed_faces(fluid_);
    if (faces) {
      fluid_.regrid(*faces);
    }
  });
  if (faces) {
    const PhaseSpace& space = simulation_.space();
    *faces = scaled_faces(*faces, 1 / km_);
    faces->back() = space.mesh.geometry().faces(0).back();
    simulation_.regrid(*faces, background_of(fluid_, space.mesh));
    radiation_ = on_all_ranks(simulation_.radiation());
  }
}

void DynamicMatter::step_towards(double time) {
  constexpr Index steps_between_refinements = 10;
  if (settings_.refinement && simulation_.steps() % steps_between_refinements == 0) {
    refine();
  }
  const PhaseSpace& space = simulation_.space();
  const double km_per_time = km_ * space.units.light_speed;
  const TimeStep step = simulation_.plan_step(time, fluid_.longest_step() / km_per_time);
  move_fluid([&] { fluid_.step(step.duration * km_per_time, radiation_densities()); });
  Background next = background_of(fluid_, space.mesh);
  const Index first = space.mesh.block().first[0];
  std::vector<double> inertia;
  for (Index cell = first; cell < first + space.mesh.own_cells(); ++cell) {
    inertia.push_back(inertia_of(
        fluid_.cells()[cell],
        fluid_.shells().volumes[cell] * std::pow(fluid_.state().metric.conformal_factor[cell], 6)));
  }
  share_inertia(simulation_, std::span(radiation_).subspan(first), inertia, step.duration,
                next.frames);
  simulation_.step(step, std::move(next));

  radiation_ = on_all_ranks(simulation_.radiation());
  std::vector<FluidDeposit> deposits;
  for (const Exchange& gain : on_all_ranks(simulation_.exchange())) {
    deposits.push_back({gain.energy, gain.momentum[0], gain.leptons});
  }
  move_fluid([&] { fluid_.deposit(deposits); });
  if (const auto shock = bounce_ || starts_after_bounce_ ? std::nullopt : forming_shock(fluid_)) {
    bounce_ = {simulation_.time(), centre(), shock->mass};
  }
}

void DynamicMatter::show() {
  simulation_.show_matter(background_of(fluid_, simulation_.space().mesh).matter);
}

void DynamicMatter::archive(RunArchive& archive) {
  FluidRecord record = record_of(fluid_);
  for (auto& [name, dataset] : record) {
    archive.list("fluid/" + name, dataset.unit, dataset.values);
  }
  archive.whole("matter/initial", "code", initial_);
  archive.whole("matter/row_time", simulation_.space().units.time_name, row_time_);
  archive.whole("matter/row_density", "g/cm^3", row_density_);
  archive.seconds("fluid", fluid_event_.seconds());
  if (archive.has("matter/bounce", bounce_.has_value())) {
    bounce_ = bounce_.value_or(Bounce{});
    archive.whole("matter/bounce", "code", *bounce_);
  }
  starts_after_bounce_ = archive.has("matter/starts_after_bounce", starts_after_bounce_);
  if (double mark = 1; starts_after_bounce_) {
    archive.whole("matter/starts_after_bounce", "1", mark);
  }
  if (archive.restores()) {
    fluid_ = restored_fluid(*settings_.eos.loaded(), record);
    if (fluid_.shells().cells() != std::ssize(radiation_)) {
      throw InputError("-restart: the fluid has ", fluid_.shells().cells(),
                       " cells, expected the mesh's ", radiation_.size());
    }
  }
}

double DynamicMatter::bounce_time() const {
  if (starts_after_bounce_) {
    return 0;
  }
  if (bounce_) {
    return bounce_->time;
  }
  return Range::unbounded;
}

double DynamicMatter::end_time() const {
  return bounce_time() + settings_.time_after_bounce.value_or(Range::unbounded);
}

// The burst lasts a few ms, and all later changes are slower.
bool DynamicMatter::wants_row() const {
  const double ms = physical_units.light_speed / (km_ * simulation_.space().units.light_speed);
  const double since = simulation_.time() - bounce_time();
  const double interval = since >= 0 ? std::clamp(since / 100, ms / 10, ms) : ms;
  return simulation_.time() >= row_time_ + interval ||
         std::abs(std::log(fluid_.cells()[0].density / row_density_)) > 0.05;
}

DynamicMatter::Centre DynamicMatter::centre() const {
  const FluidCell& cell = fluid_.cells()[0];
  const double baryons = fluid_.state().conserved[0].mass * gravity_units::baryons;
  return {cell.density, cell.thermodynamics.temperature, cell.electron_fraction,
          cell.electron_fraction + radiation_[0].leptons / baryons, cell.thermodynamics.entropy};
}

History::Row DynamicMatter::columns_of(const Centre& centre) {
  return {{"central_density", centre.density},
          {"central_temperature", centre.temperature},
          {"central_ye", centre.ye},
          {"central_yl", centre.yl},
          {"central_entropy", centre.entropy}};
}

FluidTotals DynamicMatter::errors(const std::vector<Posting>& balance) const {
  const FluidTotals now = fluid_.totals(radiation_densities());
  const FluidTotals& left = fluid_.state().books.outflow;
  const auto [leptons, energy] = radiation_totals(simulation_.space().momentum, balance);
  return {(now.baryons + left.baryons - initial_.baryons) / initial_.baryons,
          (now.electrons + left.electrons - initial_.electrons + leptons.in_domain +
           leptons.departed - leptons.initial) /
              initial_.electrons,
          now.energy - initial_.energy + left.energy + energy.departed};
}

std::string DynamicMatter::description() const {
  return text("dynamic, with ", settings_.is_exchange_implicit ? "implicit" : "explicit",
              " exchange",
              settings_.refinement
                  ? text(", on cells that narrow to ", settings_.refinement->finest_width, " km")
                  : "");
}

std::string DynamicMatter::progress_text() const {
  const std::optional<FluidSphere> shock = shock_of(fluid_);
  return text("; centre at ", rounded_text(centre().density, 3), " g/cm^3",
              shock ? text(", shock at ", rounded_text(shock->areal_radius, 3), " km") : "");
}

History::Row DynamicMatter::columns(const std::vector<Posting>& balance) {
  row_time_ = simulation_.time();
  row_density_ = fluid_.cells()[0].density;
  const std::optional<FluidSphere> shock = shock_of(fluid_);
  const FluidTotals miss = errors(balance);
  History::Row row = columns_of(centre());
  row.insert(row.end(), {{"central_lapse", fluid_.state().metric.lapse[0]},
                         {"shock_radius", shock ? shock->areal_radius / km_ : 0},
                         {"shock_mass", shock ? shock->mass : 0},
                         {"baryon_number_error", miss.baryons},
                         {"total_lepton_number_error", miss.electrons},
                         {"total_energy_error", miss.energy}});
  append_sphere_radiation(simulation_, settings_.extraction_radius / km_, row);
  return row;
}

std::string DynamicMatter::closing_text(const std::vector<Posting>& balance) {
  const FluidTotals miss = errors(balance);
  const FluidBooks& books = fluid_.state().books;
  std::string words =
      starts_after_bounce_
          ? "\nThe core had nuclear density from the start, from which -time_after_bounce counts"
          : "\nThere has been no bounce";
  if (bounce_) {
    const Centre& then = bounce_->centre;
    words = text("\nBounce at ", rounded_text(bounce_->time, 5), " ",
                 simulation_.space().units.time_name, ": central density ",
                 rounded_text(then.density, 3), " g/cm^3, Ye ", rounded_text(then.ye, 3), ", Yl ",
                 rounded_text(then.yl, 3), ", entropy ", rounded_text(then.entropy, 3),
                 "; the shock forms at ", rounded_text(bounce_->shock_mass, 3), " Msun");
  }
  return text(words, "\nErrors of matter and radiation together, with ", books.regrids,
              " regrids: baryon number ", rounded_text(miss.baryons, 2), ", lepton number ",
              rounded_text(miss.electrons, 2), ", energy ", rounded_text(miss.energy, 2), " erg",
              cold_cells_text(static_cast<double>(books.cold_cells)));
}

void DynamicMatter::summarise(const std::vector<Posting>& balance, Json& summary) {
  const FluidBooks& books = fluid_.state().books;
  summary.set("matter", json_of(columns(balance))
                            .set("regrids", static_cast<double>(books.regrids))
                            .set("regrid_energy", books.regrid_energy)
                            .set("cold_cells", static_cast<double>(books.cold_cells))
                            .set("seconds", fluid_event_.seconds()));
  if (bounce_) {
    summary.set("bounce", json_of(columns_of(bounce_->centre))
                              .set("time", bounce_->time)
                              .set("shock_mass", bounce_->shock_mass));
  }
}

}  // namespace nuboltz
