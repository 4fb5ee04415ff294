#include <nuboltz/diagnostics/diagnostics.hpp>
#include <nuboltz/petsc/collective.hpp>

namespace nuboltz {
namespace {

/// Where fast flavour conversion can start, and where -flavour mixing acts.
class FlavourDiagnostic final : public Diagnostic {
 public:
  explicit FlavourDiagnostic(Evolution& evolution) : evolution_(evolution) {}

  Values columns() override {
    const Extent extent = measure();
    Values values{{"unstable_volume", extent.unstable},
                  {"largest_growth_rate", extent.largest_growth_rate}};
    if (evolution_.space().momentum.species >= 4) {
      values.emplace_back("mixing_volume", extent.mixing);
    }
    return values;
  }

  std::vector<std::pair<std::string, Values>> summary() override {
    return {{"flavour", columns()}};
  }

 private:
  /// Volumes are proper ones, in the run's unit of length.
  struct Extent {
    double unstable;
    double mixing;
    double largest_growth_rate;
  };

  Extent measure() {
    const PhaseSpace& space = evolution_.space();
    const std::vector<Crossing> crossings = evolution_.solver().crossings();
    const std::vector<double> converted = evolution_.solver().converted();
    const double unit = std::pow(space.units.length_in_cm, 3);
    std::array<double, 2> volumes{};
    double largest = 0;
    for (Index cell = 0; cell < std::ssize(crossings); ++cell) {
      volumes[0] += crossings[cell].depth > 0 ? evolution_.proper_volume(cell) / unit : 0;
      if (!converted.empty() && converted[cell] != 0) {
        volumes[1] += evolution_.proper_volume(cell) / unit;
      }
      largest = std::max(largest, crossings[cell].growth_rate);
    }
    reduce_in_place(space.mesh.comm(), volumes, MPI_SUM);
    return {volumes[0], volumes[1], reduced(space.mesh.comm(), largest, MPI_MAX)};
  }

  Evolution& evolution_;
};

}  // namespace

std::unique_ptr<Diagnostic> make_flavour_diagnostic(const Watched& watched) {
  Evolution& evolution = evolution_of(watched.simulation);
  return evolution.space().momentum.species > 1 ? std::make_unique<FlavourDiagnostic>(evolution)
                                                : nullptr;
}

}  // namespace nuboltz
