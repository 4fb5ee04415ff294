#include <nuboltz/background/matter_completion.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/setup/resampled_energy.hpp>
#include <nuboltz/support/roots.hpp>

namespace nuboltz {
namespace {

constexpr const char* finer_mesh_advice =
    "; keep cells like the file's where the density is high, as with -mesh_first_width";

double restore_energy(const PhaseSpace& space, const StateReader::EnergyAudit& audit,
                      Background& background) {
  constexpr Range factors{0.5, 2};
  const std::vector<EosPoint> points = points_of(background.matter);
  const EosRanges ranges = audit.eos->ranges();
  const auto heated = [&](Index cell, double factor) {
    return nearest_within(ranges, {points[cell].density, factor * points[cell].temperature,
                                   points[cell].electron_fraction});
  };
  const auto excess = [&](double factor) {
    double sum = 0;
    for (Index cell = 0; cell < std::ssize(points); ++cell) {
      const Frame& frame = background.frames[cell];
      const double mass = points[cell].density * space.mesh.flat(cell).volume *
                          std::pow(frame.conformal_factor, 6) /
                          std::sqrt(1 - dot(frame.velocity, frame.velocity));
      sum += mass * (audit.eos->at(heated(cell, factor)).energy - audit.energies[cell]);
    }
    return reduced(space.mesh.comm(), sum, MPI_SUM);
  };
  const double factor = root_near(excess, 1, 0.01, factors);
  if (factor == factors.lower || factor == factors.upper) {
    throw InputError("-mesh_cells: on this mesh the matter cannot keep its energy, even with ",
                     factor, " times its temperature", finer_mesh_advice);
  }
  for (Index cell = 0; cell < std::ssize(points); ++cell) {
    background.matter.at("temperature")[cell] = heated(cell, factor).temperature;
  }
  return factor;
}

}  // namespace

std::string settle_resampled_energy(const PhaseSpace& space, const StateReader::EnergyAudit& audit,
                                    Background& background) {
  constexpr double largest_change = 0.2;
  std::array<double, 2> compression = audit.compression;
  reduce_in_place(space.mesh.comm(), compression, MPI_SUM);
  if (compression[0] == 0) {
    return "";
  }
  const double change = compression[1] / compression[0] - 1;
  if (!(std::abs(change) < largest_change)) {
    throw InputError(
        "-mesh_cells: on this mesh the matter's energy of compression would change by about ",
        rounded_text(100 * change, 2), "%, expected less than ", 100 * largest_change, "%",
        finer_mesh_advice);
  }
  if (audit.energies.empty()) {
    return text(
        "on the new mesh the matter keeps its baryons, electrons and mean temperature; its energy "
        "of compression changes by about ",
        rounded_text(100 * change, 2), "%");
  }
  return text(
      "on the new mesh the matter keeps its baryons and electrons, and its internal energy with ",
      rounded_text(restore_energy(space, audit, background), 4), " times its temperature");
}

}  // namespace nuboltz
