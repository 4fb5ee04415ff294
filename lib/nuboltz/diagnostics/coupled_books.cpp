#include <nuboltz/diagnostics/diagnostics.hpp>
#include <nuboltz/media/coupled_matter.hpp>
#include <nuboltz/radiation/ledger_report.hpp>

namespace nuboltz {
namespace {

/// Checks that coupled matter gains what the radiation loses.
class CoupledBooks final : public Diagnostic {
 public:
  CoupledBooks(Evolution& evolution, CoupledMatter& matter)
      : evolution_(evolution), matter_(matter), initial_(matter.totals()) {}

  Values columns() override {
    const CoupledMatter::Totals now = matter_.totals();
    const Errors miss = errors();
    return {{"matter_electrons", now.electrons},
            {"matter_energy", now.energy},
            {"total_lepton_number_error", miss.leptons},
            {"total_energy_error", miss.energy}};
  }

  std::vector<std::pair<std::string, Values>> summary() override {
    const CoupledMatter::Totals now = matter_.totals();
    Values values = columns();
    values.insert(values.end(), {{"relative_energy_error", errors().relative_energy},
                                 {"holding_work", now.support},
                                 {"cold_cells", now.cold_cells}});
    return {{"matter", values}};
  }

  std::string closing_text() override {
    const Errors miss = errors();
    return text("\nRelative errors of matter and radiation together: lepton number ",
                rounded_text(miss.leptons, 2), ", energy ", rounded_text(miss.relative_energy, 2),
                cold_cells_text(matter_.totals().cold_cells));
  }

  void archive(RunArchive& archive) override {
    archive.whole("matter/initial",
                  {{"electrons", "1", &initial_.electrons}, {"energy", "erg", &initial_.energy}});
  }

 private:
  /// The change of matter and radiation together since the start, with what has left.
  struct Errors {
    double leptons;  ///< Relative.
    double energy;   ///< [erg]
    double relative_energy;
  };

  Errors errors() {
    const CoupledMatter::Totals now = matter_.totals();
    const auto [leptons, energy] =
        radiation_totals(evolution_.space().momentum, evolution_.solver().balance());
    const double miss = now.energy - initial_.energy - now.support + energy.in_domain +
                        energy.departed - energy.initial;
    return {(now.electrons - initial_.electrons + leptons.in_domain + leptons.departed -
             leptons.initial) /
                initial_.electrons,
            miss, miss / (std::abs(initial_.energy) + energy.initial)};
  }

  Evolution& evolution_;
  CoupledMatter& matter_;
  CoupledMatter::Totals initial_;
};

}  // namespace

std::unique_ptr<Diagnostic> make_coupled_books(const Watched& watched) {
  auto* matter = dynamic_cast<CoupledMatter*>(&watched.medium);
  return matter != nullptr
             ? std::make_unique<CoupledBooks>(evolution_of(watched.simulation), *matter)
             : nullptr;
}

}  // namespace nuboltz
