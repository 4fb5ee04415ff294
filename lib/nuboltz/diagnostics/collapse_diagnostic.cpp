#include <nuboltz/diagnostics/diagnostics.hpp>
#include <nuboltz/diagnostics/sphere_radiation.hpp>
#include <nuboltz/fluid/diagnostics.hpp>
#include <nuboltz/fluid/gravity_units.hpp>
#include <nuboltz/media/moving_matter.hpp>
#include <nuboltz/mesh/measured_mesh.hpp>
#include <nuboltz/radiation/ledger_report.hpp>

namespace nuboltz {
namespace {

/// Follows the centre and the shock of dynamic matter, finds its bounce, and keeps the books of
/// matter and radiation together.
class CollapseDiagnostic final : public Diagnostic {
 public:
  CollapseDiagnostic(Evolution& evolution, MovingMatter& matter, MatterSettings settings)
      : evolution_(evolution),
        matter_(matter),
        settings_(std::move(settings)),
        km_(evolution.space().units.km()),
        starts_after_bounce_(matter.has_bounced()),
        initial_(matter.totals()) {}

  void after_step() override;
  Values columns() override;
  std::vector<std::pair<std::string, Values>> summary() override;
  [[nodiscard]] std::string event() const override {
    return bounce_ && bounce_->time == evolution_.time() ? "bounce" : "";
  }
  [[nodiscard]] bool wants_row() const override;
  [[nodiscard]] double end_time() const override;
  [[nodiscard]] std::string progress_text() const override;
  std::string closing_text() override;
  void archive(RunArchive& archive) override;

 private:
  using Centre = MovingMatter::Centre;

  struct Bounce {
    double time;
    Centre centre;
    double shock_mass;
  };

  static Values columns_of(const Centre& centre);

  /// What topping up has added [Msun].
  [[nodiscard]] double copies() const { return copies_of(evolution_.space().mesh.geometry()); }
  [[nodiscard]] double atmosphere_mass(const FluidBooks& books) const {
    return copies() * books.atmosphere.baryons /
           (gravity_units::baryons * gravity_units::solar_mass);
  }

  /// The time of bounce: the start if that was after it, and unbounded before it.
  [[nodiscard]] double bounce_time() const;

  /// The change of matter and radiation together: relative, but the energy's in erg.
  [[nodiscard]] FluidTotals errors() const;

  Evolution& evolution_;
  MovingMatter& matter_;
  MatterSettings settings_;
  double km_;  ///< The km in a unit of length.
  bool starts_after_bounce_;
  FluidTotals initial_;
  std::optional<Bounce> bounce_;

  // The time, the central density and the shock of the last row.
  double row_time_ = 0;
  double row_density_ = 0;
  std::optional<FluidSphere> row_shock_;
};

void CollapseDiagnostic::after_step() {
  if (const auto shock = bounce_ || starts_after_bounce_ ? std::nullopt : matter_.forming_shock()) {
    bounce_ = {evolution_.time(), matter_.centre(), shock->mass};
  }
}

void CollapseDiagnostic::archive(RunArchive& archive) {
  const char* time_unit = evolution_.space().units.time_name;
  archive.whole("matter/initial", {{"baryons", "1", &initial_.baryons},
                                   {"electrons", "1", &initial_.electrons},
                                   {"energy", "erg", &initial_.energy}});
  archive.whole("matter/row_time", time_unit, row_time_);
  archive.whole("matter/row_density", "g/cm^3", row_density_);
  if (archive.has("matter/bounce", bounce_.has_value())) {
    bounce_ = bounce_.value_or(Bounce{});
    Centre& then = bounce_->centre;
    archive.whole("matter/bounce", {{"time", time_unit, &bounce_->time},
                                    {"central_density", "g/cm^3", &then.density},
                                    {"central_temperature", "MeV", &then.temperature},
                                    {"central_ye", "1", &then.ye},
                                    {"central_yl", "1", &then.yl},
                                    {"central_entropy", "k_B/baryon", &then.entropy},
                                    {"shock_mass", "Msun", &bounce_->shock_mass}});
  }
  starts_after_bounce_ = archive.has("matter/starts_after_bounce", starts_after_bounce_);
  if (double mark = 1; starts_after_bounce_) {
    archive.whole("matter/starts_after_bounce", "1", mark);
  }
}

double CollapseDiagnostic::bounce_time() const {
  if (starts_after_bounce_) {
    return 0;
  }
  if (bounce_) {
    return bounce_->time;
  }
  return Range::unbounded;
}

double CollapseDiagnostic::end_time() const {
  return bounce_time() + settings_.time_after_bounce.value_or(Range::unbounded);
}

// The burst lasts a few ms, and all later changes are slower.
bool CollapseDiagnostic::wants_row() const {
  const double ms = physical_units.light_speed / (km_ * evolution_.space().units.light_speed);
  const double since = evolution_.time() - bounce_time();
  const double interval = since >= 0 ? std::clamp(since / 100, ms / 10, ms) : ms;
  return evolution_.time() >= row_time_ + interval ||
         std::abs(std::log(matter_.centre().density / row_density_)) > 0.05;
}

Diagnostic::Values CollapseDiagnostic::columns_of(const Centre& centre) {
  return {{"central_density", centre.density},
          {"central_temperature", centre.temperature},
          {"central_ye", centre.ye},
          {"central_yl", centre.yl},
          {"central_entropy", centre.entropy}};
}

FluidTotals CollapseDiagnostic::errors() const {
  const FluidTotals now = matter_.totals();
  const FluidBooks books = matter_.books();
  const FluidTotals left{books.outflow.baryons - books.atmosphere.baryons,
                         books.outflow.electrons - books.atmosphere.electrons,
                         books.outflow.energy - books.atmosphere.energy};
  const auto [leptons, energy] =
      radiation_totals(evolution_.space().momentum, evolution_.solver().balance());
  return {(now.baryons + left.baryons - initial_.baryons) / initial_.baryons,
          (now.electrons + left.electrons - initial_.electrons + leptons.in_domain +
           leptons.departed - leptons.initial) /
              initial_.electrons,
          copies() * (now.energy - initial_.energy + left.energy + energy.departed -
                      books.stirred_energy - books.burnt_energy)};
}

std::string CollapseDiagnostic::progress_text() const {
  return text(
      "; centre at ", rounded_text(matter_.centre().density, 3), " g/cm^3",
      row_shock_ ? text(", shock at ", rounded_text(row_shock_->areal_radius, 3), " km") : "");
}

Diagnostic::Values CollapseDiagnostic::columns() {
  row_time_ = evolution_.time();
  row_density_ = matter_.centre().density;
  const std::optional<FluidSphere> shock = row_shock_ = matter_.shock();
  const FluidBooks books = matter_.books();
  const FluidTotals miss = errors();
  Diagnostic::Values row = columns_of(matter_.centre());
  row.insert(row.end(), {{"central_lapse", matter_.centre().lapse},
                         {"shock_radius", shock ? shock->areal_radius / km_ : 0},
                         {"shock_mass", shock ? shock->mass : 0},
                         {"baryon_number_error", miss.baryons},
                         {"total_lepton_number_error", miss.electrons},
                         {"total_energy_error", miss.energy},
                         {"stirred_energy", books.stirred_energy},
                         {"burnt_energy", copies() * books.burnt_energy},
                         {"atmosphere_mass", atmosphere_mass(books)}});
  if (has_centre(evolution_.space().mesh.geometry())) {
    append_sphere_radiation(evolution_, settings_.extraction_radius / km_, row);
  }
  return row;
}

std::string CollapseDiagnostic::closing_text() {
  const FluidTotals miss = errors();
  const FluidBooks books = matter_.books();
  std::string words =
      starts_after_bounce_
          ? "\nThe core had nuclear density from the start, from which -time_after_bounce counts"
          : "\nThere has been no bounce";
  if (bounce_) {
    const Centre& then = bounce_->centre;
    words = text("\nBounce at ", rounded_text(bounce_->time, 5), " ",
                 evolution_.space().units.time_name, ": central density ",
                 rounded_text(then.density, 3), " g/cm^3, Ye ", rounded_text(then.ye, 3), ", Yl ",
                 rounded_text(then.yl, 3), ", entropy ", rounded_text(then.entropy, 3),
                 "; the shock forms at ", rounded_text(bounce_->shock_mass, 3), " Msun");
  }
  return text(words, "\nErrors of matter and radiation together",
              books.regrids > 0 ? text(", with ", books.regrids, " regrids") : "",
              ": baryon number ", rounded_text(miss.baryons, 2), ", lepton number ",
              rounded_text(miss.electrons, 2), ", energy ", rounded_text(miss.energy, 2), " erg",
              cold_cells_text(static_cast<double>(books.cold_cells)),
              books.topped_cells > 0 ? text("\n  In ", books.topped_cells,
                                            " cell steps the atmosphere was topped up, by ",
                                            rounded_text(atmosphere_mass(books), 2), " Msun in all")
                                     : "");
}

std::vector<std::pair<std::string, Diagnostic::Values>> CollapseDiagnostic::summary() {
  const FluidBooks books = matter_.books();
  Values matter = columns();
  matter.insert(matter.end(), {{"regrids", static_cast<double>(books.regrids)},
                               {"regrid_energy", books.regrid_energy},
                               {"projected_energy", books.projected_energy},
                               {"cold_cells", static_cast<double>(books.cold_cells)},
                               {"topped_cells", static_cast<double>(books.topped_cells)},
                               {"seconds", matter_.seconds()}});
  for (const NamedNumber& count : matter_.step_counts()) {
    matter.emplace_back(count.name, *count.value);
  }
  if (!bounce_) {
    return {{"matter", matter}};
  }
  Values bounce = columns_of(bounce_->centre);
  bounce.insert(bounce.end(), {{"time", bounce_->time}, {"shock_mass", bounce_->shock_mass}});
  return {{"matter", matter}, {"bounce", bounce}};
}

}  // namespace

std::unique_ptr<Diagnostic> make_collapse_diagnostic(const Watched& watched) {
  auto* matter = dynamic_cast<MovingMatter*>(&watched.medium);
  return matter != nullptr ? std::make_unique<CollapseDiagnostic>(evolution_of(watched.simulation),
                                                                  *matter, watched.settings)
                           : nullptr;
}

}  // namespace nuboltz
