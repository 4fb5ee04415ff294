#include <nuboltz/media/coupled_matter.hpp>
#include <nuboltz/media/radiation_inertia.hpp>
#include <nuboltz/petsc/collective.hpp>

namespace nuboltz {
namespace {

double energy_at_infinity(const Frame& frame, const Exchange& amount) {
  return frame.lapse * amount.energy - dot(frame.shift, amount.momentum);
}

/// Anywhere else pressure or gravity holds the matter in place, and with it its velocity.
bool can_move_freely(const Evolution& evolution) {
  const Mesh& mesh = evolution.space().mesh;
  bool is_periodic = true;
  for (Index axis = 0; axis < mesh.dimension(); ++axis) {
    is_periodic = is_periodic && mesh.geometry().boundary(axis, lower_side) == Boundary::periodic;
  }
  const auto [least, most] = std::ranges::minmax(evolution.background().matter.at("density"));
  const bool is_uniform =
      reduced(mesh.comm(), most, MPI_MAX) < 1.01 * reduced(mesh.comm(), least, MPI_MIN);
  return mesh.geometry().coordinates() == Coordinates::cartesian && (is_periodic || is_uniform);
}

NamedNumbers named_parcel(Parcel::Record& record) {
  NamedNumbers numbers{{"volume", "km^3", &record.volume},
                       {"mass", "km", &record.mass},
                       {"energy", "erg", &record.conserved.energy},
                       {"electrons", "1", &record.conserved.leptons},
                       {"specific_energy", "erg/g", &record.energy}};
  for (Index axis = 0; axis < 3; ++axis) {
    numbers.push_back({text("velocity_", axis + 1), "c", &record.velocity[axis]});
    numbers.push_back({text("momentum_", axis + 1), "erg", &record.conserved.momentum[axis]});
  }
  return numbers;
}

}  // namespace

CoupledMatter::CoupledMatter(Evolution& evolution, const MatterSettings& settings)
    : Medium(evolution),
      eos_(settings.eos.bare(evolution.space().mesh.comm())),
      settings_(settings),
      is_held_(settings.holds_velocity ||
               (!settings.frees_velocity && !can_move_freely(evolution))) {
  const PhaseSpace& space = evolution.space();
  const Background& background = evolution.background();
  const std::vector<EosPoint> points = points_of(background.matter);
  failing_together(space.mesh.comm(), [&] {
    for (Index cell = 0; cell < space.mesh.own_cells(); ++cell) {
      try {
        parcels_.emplace_back(eos_, points[cell], background.frames[cell].velocity,
                              evolution.proper_volume(cell) / std::pow(constants::cm_per_km, 3));
      } catch (const Error& error) {
        throw InputError("the matter of ", space.describe(cell), ": ", error.what());
      }
    }
  });
}

Matter CoupledMatter::matter() const {
  std::vector<EosPoint> points(parcels_.size());
  std::ranges::transform(parcels_, points.begin(), &Parcel::point);
  return matter_of(points);
}

void CoupledMatter::receive(Index cell, Exchange gain) {
  const PhaseSpace& space = evolution_.space();
  Parcel& parcel = parcels_[cell];
  if (space.mesh.geometry().is_spherically_symmetric()) {
    gain.momentum = {gain.momentum[0], 0, 0};
  }
  try {
    if (is_held_) {
      support_ +=
          energy_at_infinity(evolution_.background().frames[cell], parcel.receive_held(eos_, gain));
    } else {
      parcel.receive(eos_, gain);
    }
  } catch (const Error& error) {
    throw Error(evolution_.time_text(), ", the matter of ", space.describe(cell),
                " failed: ", error.what(), "; it last had ",
                matter_text(evolution_.background().matter, cell), "velocity ",
                joined(parcel.velocity(), ","),
                settings_.is_exchange_implicit ? "" : "; -exchange explicit may be unstable here");
  }
  cold_cells_ += parcel.is_cold() ? 1 : 0;
}

void CoupledMatter::step_towards(double time) {
  Background next{evolution_.background().frames, matter(), std::nullopt};
  for (std::size_t cell = 0; cell < parcels_.size(); ++cell) {
    next.frames[cell].velocity = parcels_[cell].velocity();
  }
  const TimeStep step = evolution_.plan_step(time);
  if (!is_held_) {
    std::vector<double> inertia(parcels_.size());
    std::ranges::transform(parcels_, inertia.begin(), &Parcel::inertia);
    share_inertia(evolution_, evolution_.radiation(), inertia, step.duration, next.frames);
  }
  evolution_.step(step, std::move(next));
  failing_together(evolution_.space().mesh.comm(), [&] {
    for (Index cell = 0; cell < std::ssize(parcels_); ++cell) {
      receive(cell, evolution_.exchange()[cell]);
    }
  });
}

void CoupledMatter::show() { evolution_.environment().show_matter(matter()); }

void CoupledMatter::archive(RunArchive& archive) {
  std::vector<Parcel::Record> records(parcels_.size());
  std::ranges::transform(parcels_, records.begin(), &Parcel::record);
  archive.per_cell("matter/parcels", records, named_parcel);
  archive.summed("matter/holding_work", "erg", support_);
  archive.summed("matter/cold_cells", "1", cold_cells_);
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
    own.energy += energy_at_infinity(evolution_.background().frames[cell], content);
  }
  return reduced_struct(evolution_.space().mesh.comm(), own, MPI_SUM);
}

std::string CoupledMatter::description() const {
  return text("coupled, with ", settings_.is_exchange_implicit ? "implicit" : "explicit",
              " exchange", is_held_ ? " and its velocity held" : "");
}

}  // namespace nuboltz
