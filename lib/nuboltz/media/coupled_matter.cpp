#include <nuboltz/media/coupled_matter.hpp>
#include <nuboltz/media/ledger_report.hpp>
#include <nuboltz/media/radiation_inertia.hpp>
#include <nuboltz/petsc/collective.hpp>

namespace nuboltz {
namespace {

double energy_at_infinity(const Frame& frame, const Exchange& amount) {
  return frame.lapse * amount.energy - dot(frame.shift, amount.momentum);
}

/// Anywhere else pressure or gravity holds the matter in place, and with it its velocity.
bool can_move_freely(const Simulation& simulation) {
  const Mesh& mesh = simulation.space().mesh;
  bool is_periodic = true;
  for (Index axis = 0; axis < mesh.dimension(); ++axis) {
    is_periodic = is_periodic && mesh.geometry().boundary(axis, lower_side) == Boundary::periodic;
  }
  const auto [least, most] = std::ranges::minmax(simulation.background().matter.at("density"));
  const bool is_uniform =
      reduced(mesh.comm(), most, MPI_MAX) < 1.01 * reduced(mesh.comm(), least, MPI_MIN);
  return mesh.geometry().coordinates() == Coordinates::cartesian && (is_periodic || is_uniform);
}

}  // namespace

CoupledMatter::CoupledMatter(Simulation& simulation, const MatterSettings& settings)
    : Medium(simulation),
      eos_(*settings.eos.loaded()),
      settings_(settings),
      is_held_(settings.holds_velocity ||
               (!settings.frees_velocity && !can_move_freely(simulation))) {
  const PhaseSpace& space = simulation.space();
  const Background& background = simulation.background();
  const std::vector<EosPoint> points = points_of(background.matter);
  for (Index cell = 0; cell < space.mesh.own_cells(); ++cell) {
    parcels_.emplace_back(eos_, points[cell], background.frames[cell].velocity,
                          simulation.proper_volume(cell) / std::pow(constants::cm_per_km, 3));
  }
  initial_ = totals();
}

Matter CoupledMatter::matter() const {
  std::vector<EosPoint> points(parcels_.size());
  std::ranges::transform(parcels_, points.begin(), &Parcel::point);
  return matter_of(points);
}

void CoupledMatter::receive(Index cell, Exchange gain) {
  const PhaseSpace& space = simulation_.space();
  Parcel& parcel = parcels_[cell];
  if (space.mesh.geometry().is_spherically_symmetric()) {
    gain.momentum = {gain.momentum[0], 0, 0};
  }
  try {
    if (is_held_) {
      support_ += energy_at_infinity(simulation_.background().frames[cell],
                                     parcel.receive_held(eos_, gain));
    } else {
      parcel.receive(eos_, gain);
    }
  } catch (const Error& error) {
    throw Error(simulation_.time_text(), ", the matter of ", space.describe(cell),
                " failed: ", error.what(), "; it last had ",
                matter_text(simulation_.background().matter, cell), "velocity ",
                joined(parcel.velocity(), ","),
                settings_.is_exchange_implicit ? "" : "; -exchange explicit may be unstable here");
  }
  cold_cells_ += parcel.is_cold() ? 1 : 0;
}

void CoupledMatter::step_towards(double time) {
  Background next{simulation_.background().frames, matter(), std::nullopt};
  for (std::size_t cell = 0; cell < parcels_.size(); ++cell) {
    next.frames[cell].velocity = parcels_[cell].velocity();
  }
  const TimeStep step = simulation_.plan_step(time);
  if (!is_held_) {
    std::vector<double> inertia(parcels_.size());
    std::ranges::transform(parcels_, inertia.begin(), &Parcel::inertia);
    share_inertia(simulation_, simulation_.radiation(), inertia, step.duration, next.frames);
  }
  simulation_.step(step, std::move(next));
  failing_together(simulation_.space().mesh.comm(), [&] {
    for (Index cell = 0; cell < std::ssize(parcels_); ++cell) {
      receive(cell, simulation_.exchange()[cell]);
    }
  });
}

void CoupledMatter::show() { simulation_.show_matter(matter()); }

void CoupledMatter::archive(RunArchive& archive) {
  std::vector<Parcel::Record> records(parcels_.size());
  std::ranges::transform(parcels_, records.begin(), &Parcel::record);
  archive.per_cell("matter/parcels", "code", records);
  archive.summed("matter/holding_work", "erg", support_);
  archive.summed("matter/cold_cells", "1", cold_cells_);
  archive.whole("matter/initial", "code", initial_);
  double held = is_held_ ? 1 : 0;
  if (archive.has("matter/is_held", true)) {
    archive.whole("matter/is_held", "1", held);
  } else {
    held = 0;  // That run's matter was free by default.
  }
  is_held_ = settings_.holds_velocity || (!settings_.frees_velocity && held > 0);
  for (std::size_t cell = 0; cell < parcels_.size() && archive.restores(); ++cell) {
    parcels_[cell].resume(records[cell]);
  }
}

CoupledMatter::Totals CoupledMatter::totals() {
  Totals own{0, 0, support_, cold_cells_};
  for (std::size_t cell = 0; cell < parcels_.size(); ++cell) {
    const Exchange content = parcels_[cell].content();
    own.electrons += content.leptons;
    own.energy += energy_at_infinity(simulation_.background().frames[cell], content);
  }
  return reduced_struct(simulation_.space().mesh.comm(), own, MPI_SUM);
}

CoupledMatter::Errors CoupledMatter::errors(const std::vector<Posting>& balance) {
  const Totals now = totals();
  const auto [leptons, energy] = radiation_totals(simulation_.space().momentum, balance);
  const double miss = now.energy - initial_.energy - now.support + energy.in_domain +
                      energy.departed - energy.initial;
  return {(now.electrons - initial_.electrons + leptons.in_domain + leptons.departed -
           leptons.initial) /
              initial_.electrons,
          miss, miss / (std::abs(initial_.energy) + energy.initial)};
}

std::string CoupledMatter::description() const {
  return text("coupled, with ", settings_.is_exchange_implicit ? "implicit" : "explicit",
              " exchange", is_held_ ? " and its velocity held" : "");
}

History::Row CoupledMatter::columns(const std::vector<Posting>& balance) {
  const Totals now = totals();
  const Errors miss = errors(balance);
  return {{"matter_electrons", now.electrons},
          {"matter_energy", now.energy},
          {"total_lepton_number_error", miss.leptons},
          {"total_energy_error", miss.energy}};
}

std::string CoupledMatter::closing_text(const std::vector<Posting>& balance) {
  const Errors miss = errors(balance);
  return text("\nRelative errors of matter and radiation together: lepton number ",
              rounded_text(miss.leptons, 2), ", energy ", rounded_text(miss.relative_energy, 2),
              cold_cells_text(totals().cold_cells));
}

void CoupledMatter::summarise(const std::vector<Posting>& balance, Json& summary) {
  const Totals now = totals();
  summary.set("matter", json_of(columns(balance))
                            .set("relative_energy_error", errors(balance).relative_energy)
                            .set("holding_work", now.support)
                            .set("cold_cells", now.cold_cells));
}

}  // namespace nuboltz
