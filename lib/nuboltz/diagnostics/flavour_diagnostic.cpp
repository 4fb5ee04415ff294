#include <nuboltz/diagnostics/diagnostics.hpp>
#include <nuboltz/petsc/collective.hpp>

namespace nuboltz {
namespace {

/// Where fast flavour conversion can start.
class FlavourDiagnostic final : public Diagnostic {
 public:
  explicit FlavourDiagnostic(Evolution& evolution) : evolution_(evolution) {}

  Values columns() override {
    const PhaseSpace& space = evolution_.space();
    double volume = 0;  // A proper one [cm^3].
    double largest = 0;
    for (Index cell = 0; const Crossing& crossing : evolution_.solver().crossings()) {
      volume += crossing.depth > 0 ? evolution_.proper_volume(cell) : 0;
      largest = std::max(largest, crossing.growth_rate);
      ++cell;
    }
    return {{"unstable_volume",
             reduced(space.mesh.comm(), volume, MPI_SUM) / std::pow(space.units.length_in_cm, 3)},
            {"largest_growth_rate", reduced(space.mesh.comm(), largest, MPI_MAX)}};
  }

  std::vector<std::pair<std::string, Values>> summary() override {
    return {{"flavour", columns()}};
  }

 private:
  Evolution& evolution_;
};

}  // namespace

std::unique_ptr<Diagnostic> make_flavour_diagnostic(const Watched& watched) {
  Evolution& evolution = evolution_of(watched.simulation);
  return evolution.space().momentum.species > 1 ? std::make_unique<FlavourDiagnostic>(evolution)
                                                : nullptr;
}

}  // namespace nuboltz
