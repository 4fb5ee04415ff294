// The program nuboltz with one more diagnostic and one more rate, each in one line of main():
//
//   own_diagnostic -problem post_bounce -interactions all,sterile -ts_max_time 0.5
//
// history.csv gets the column stored_energy, and summary.json its largest value.

#include <nuboltz/nuboltz.hpp>

namespace {

/// Absorbs every species, with a cross section that grows as the energy squared.
nuboltz::AddedOpacity sterile(const nuboltz::MatterState& matter, nuboltz::Index /*species*/,
                              double energy) {
  return {.absorption = 1e-22 * matter.density * energy * energy};
}

/// The energy of all neutrinos on the mesh, for the Eulerian observer [erg].
class StoredEnergy : public nuboltz::Diagnostic {
 public:
  explicit StoredEnergy(nuboltz::Simulation& simulation) : simulation_(simulation) {}

  Values columns() override {
    double energy = 0;
    for (const nuboltz::Exchange& cell : simulation_.radiation()) {
      energy += cell.energy;
    }
    energy = nuboltz::reduced(simulation_.space().mesh.comm(), energy, MPI_SUM);
    largest_ = std::max(largest_, energy);
    return {{"stored_energy", energy}};
  }

  std::vector<std::pair<std::string, Values>> summary() override {
    return {{"stored_energy", {{"largest", largest_}}}};
  }

  /// A restart brings this back.
  nuboltz::NamedNumbers state() override { return {{"largest", "erg", &largest_}}; }

 private:
  nuboltz::Simulation& simulation_;
  double largest_ = 0;
};

}  // namespace

int main(int argc, char** argv) {
  nuboltz::register_interaction("sterile", sterile);
  nuboltz::register_diagnostic("stored_energy", [](nuboltz::Simulation& simulation) {
    return std::make_unique<StoredEnergy>(simulation);
  });
  return nuboltz::run_nuboltz(argc, argv);
}
