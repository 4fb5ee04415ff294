#include <nuboltz/analysis/subject.hpp>
#include <nuboltz/petsc/collective.hpp>

namespace nuboltz {
namespace {

/// The rates of one process in a local cell, per length.
using ProcessRates = std::function<CellRates(Index cell)>;

void add_process(const Subject& subject, const std::string& name, const ProcessRates& rates_of) {
  const PhaseSpace& space = subject.space;
  const Matter& matter = subject.snapshot.background.matter;
  const auto heating = subject.add(name + "/heating", "erg/(cm^3 s)");
  const auto lab_heating = subject.add(name + "/lab_heating", "erg/(cm^3 s)");
  const auto lab_force = subject.add(name + "/lab_momentum", "erg/(cm^3 s)", {3});
  const bool has_baryons = matter.contains("density");
  const auto ye_rate = has_baryons ? subject.add(name + "/ye_rate", "1/s") : std::span<double>();
  const auto lab_ye_rate = has_baryons ? subject.add(name + "/lab_ye_rate", "1/s") : ye_rate;
  std::vector<double> rate(space.bins_per_cell());
  failing_together(space.mesh.comm(), [&] {
    for (Index cell = 0; cell < space.mesh.own_cells(); ++cell) {
      const Frame& frame = subject.frame(cell);
      if (frame.is_excised) {
        continue;
      }
      subject.equation.collisions().rate_by(rates_of(cell), cell, subject.field(cell), rate.data());
      Exchange gain;
      gain.add(-constants::light_speed / (space.units.length_in_cm * subject.volume(cell)),
               eulerian(space, frame, subject.equation.ledger().in_cell(cell, rate.data())));
      const double lorentz = 1 / std::sqrt(1 - dot(frame.velocity, frame.velocity));
      heating[cell] = lorentz * (gain.energy - dot(frame.velocity, gain.momentum)) / frame.lapse;
      lab_heating[cell] = gain.energy;
      std::ranges::copy(gain.momentum, &lab_force[3 * cell]);
      if (has_baryons) {
        const double per_baryon =
            gain.leptons * constants::atomic_mass_unit / matter.at("density")[cell];
        ye_rate[cell] = per_baryon / frame.lapse;
        lab_ye_rate[cell] = per_baryon / lorentz;
      }
    }
  });
}

/// A table, or a set-up's opacities, tell processes apart only by their kind.
void add_kinds_of_process(const Subject& subject) {
  const std::vector<CellRates>& all = subject.equation.rates();
  const CellRates none = CellRates::transparent(subject.space.momentum.groups());
  add_process(subject, "absorption", [&](Index cell) {
    return CellRates{
        all[cell].emission, all[cell].absorption, none.equilibrium_f, none.elastic, {}};
  });
  add_process(subject, "elastic", [&](Index cell) {
    return CellRates{none.emission, none.absorption, none.equilibrium_f, all[cell].elastic, {}};
  });
  if (!subject.source.has_model()) {
    return;
  }
  for (const Kernel::Kind kind : {Kernel::Kind::scattering, Kernel::Kind::pair}) {
    add_process(subject, kind == Kernel::Kind::pair ? "pair" : "inelastic", [&](Index cell) {
      CellRates rates = none;
      std::ranges::copy_if(all[cell].kernels, std::back_inserter(rates.kernels),
                           [=](const Kernel& kernel) { return kernel.kind == kind; });
      return rates;
    });
  }
}

}  // namespace

void add_process_rates(const Subject& subject) {
  const auto processes = subject.source.processes();
  for (const auto& process : processes) {
    add_process(subject, process.first, [&](Index cell) {
      CellRates rates = process.second->rates(state_of(subject.snapshot.background.matter, cell));
      rates.scale(subject.space.units.length_in_cm);
      return rates;
    });
  }
  if (processes.empty()) {
    add_kinds_of_process(subject);
  }
}

}  // namespace nuboltz
