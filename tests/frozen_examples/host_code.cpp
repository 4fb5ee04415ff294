// A host code that owns the fluid: a box of supernova matter that is squeezed to twice its density.
//
// In each step the host moves its fluid, hands metric and matter to nuboltz, and takes the source
// terms. It runs on any number of ranks, and takes the options of nuboltz, such as -energy_bins 12.

#include <nuboltz/nuboltz.hpp>

namespace {

using nuboltz::Background;
using nuboltz::EosPoint;
using nuboltz::Index;
using nuboltz::PhaseSpace;

constexpr double duration = 0.1;  // [ms]

/// The matter falls with the coordinates, and the conformal factor squeezes it.
double compression_at(double time) { return 1 + time / duration; }

EosPoint first_matter(const PhaseSpace& space, Index cell) {
  const double x = nuboltz::midpoint(space.mesh.geometry().faces(0), space.mesh.index(cell)[0]);
  return {1e13, 8 + x / 2, 0.3};  // g/cm^3, MeV, Ye
}

Background background_at(double time, const std::vector<EosPoint>& matter) {
  const nuboltz::Frame frame{.conformal_factor = std::pow(compression_at(time), -1.0 / 6)};
  return {std::vector(matter.size(), frame), nuboltz::matter_of(matter), std::nullopt};
}

std::vector<EosPoint> first_matter(const PhaseSpace& space) {
  std::vector<EosPoint> matter;
  for (Index cell = 0; cell < space.mesh.own_cells(); ++cell) {
    matter.push_back(first_matter(space, cell));
  }
  return matter;
}

/// The grid, and the background at t = 0. nuboltz divides the cells among the ranks.
class Box : public nuboltz::Setup {
 public:
  [[nodiscard]] std::string description() const override { return "a squeezed box"; }

  [[nodiscard]] nuboltz::Layout layout() const override {
    nuboltz::Layout layout;
    layout.faces = {nuboltz::uniform_faces(0, 8, 8)};  // [km]
    layout.boundaries[0] = {nuboltz::Boundary::reflect, nuboltz::Boundary::reflect};
    layout.bins = {16, 4, 1};  // Energy, theta and phi.
    return layout;
  }

  [[nodiscard]] Background background(const PhaseSpace& space) const override {
    return background_at(0, first_matter(space));
  }
};

/// Returns the relative error of the lepton number.
double squeeze() {
  nuboltz::Options options;
  // Coupled matter keeps a stiff exchange stable.
  nuboltz::Settings settings = nuboltz::read_settings(options, nuboltz::MatterMode::coupled);
  settings.scheme.energy_boundaries.fill(nuboltz::EnergyBoundary::closed);
  const nuboltz::Eos& eos = settings.matter.eos.load(PETSC_COMM_WORLD);
  nuboltz::Simulation radiation(PETSC_COMM_WORLD, Box(), settings);

  std::vector<EosPoint> matter = first_matter(radiation.space());
  const double mass = matter[0].density * radiation.proper_volume(0);  // Of each cell [g].
  const double baryons = mass / nuboltz::constants::atomic_mass_unit;
  const auto leptons = [&] {
    double sum = 0;
    for (std::size_t cell = 0; const nuboltz::Exchange& held : radiation.radiation()) {
      sum += held.leptons + baryons * matter[cell++].electron_fraction;
    }
    return nuboltz::reduced(PETSC_COMM_WORLD, sum, MPI_SUM);
  };
  const double first_leptons = leptons();

  while (radiation.time() < duration) {
    const nuboltz::TimeStep step = radiation.plan_step(duration, duration / 100);
    for (EosPoint& point : matter) {  // The host's hydrodynamics: an adiabatic compression.
      const double entropy = eos.at(point).entropy;
      point.density *= compression_at(step.end) / compression_at(radiation.time());
      point.temperature = eos.at_entropy(point, entropy).temperature;
    }

    radiation.step(step, background_at(step.end, matter));

    for (std::size_t cell = 0; cell < matter.size(); ++cell) {  // A real host takes momentum too.
      const nuboltz::Exchange& gain = radiation.exchange()[cell];
      const double energy = eos.at(matter[cell]).energy + gain.energy / mass;
      matter[cell].electron_fraction += gain.leptons / baryons;
      matter[cell].temperature = eos.at_energy(matter[cell], energy).temperature;
    }
  }

  const double error = leptons() / first_leptons - 1;
  PetscPrintf(
      PETSC_COMM_WORLD,
      "The first cell ends at %.4g g/cm^3, %.4g MeV and Ye %.4f. Lepton number is off by %.1e.\n",
      matter[0].density, matter[0].temperature, matter[0].electron_fraction, error);
  return error;
}

}  // namespace

int main(int argc, char** argv) {
  PetscCall(PetscInitialize(&argc, &argv, nullptr, nullptr));
  int exit_code = 1;
  try {
    exit_code = std::abs(squeeze()) < 1e-12 ? 0 : 1;
  } catch (const nuboltz::Error& error) {  // All ranks throw together.
    PetscPrintf(PETSC_COMM_WORLD, "%s\n", error.what());
  }
  PetscCall(PetscFinalize());
  return exit_code;
}
