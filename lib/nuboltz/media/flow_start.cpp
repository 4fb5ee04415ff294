#include <nuboltz/eos/envelope_eos.hpp>
#include <nuboltz/media/flow_start.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/stars/composition.hpp>
#include <random>

namespace nuboltz {
namespace {

/// From -1 to 1, by the cell's place in the whole mesh. The standard fixes this algorithm.
double noise_of(const Mesh& mesh, Index cell, Index seed) {
  const auto [first, second, third] = mesh.index(cell);
  std::array<std::uint32_t, 8> words{};
  std::seed_seq{seed, mesh.level(cell), first, second, third}.generate(words.begin(), words.end());
  return std::ldexp(words[0] + 0.5, -31) - 1;
}

/// The velocity that the rotation law adds.
Vector3 spin_of(const MatterStart& start, const CellPlace& place, const CellMetric& metric) {
  const double distance =
      start.is_shellular ? place.radius() : std::sqrt(dot(place.rotation, place.rotation));
  const double rate = start.rotation_rate / (1e3 * physical_units.light_speed) /
                      (1 + std::pow(distance / start.rotation_radius, 2));
  const double factor = rate * metric.conformal_factor * metric.conformal_factor / metric.lapse;
  return {factor * place.rotation[0], factor * place.rotation[1], factor * place.rotation[2]};
}

/// Adds the rotation law to the velocities of cells with this metric.
void add_spin(const MatterStart& start, const MeasuredMesh& mesh,
              const std::vector<CellMetric>& metric, std::vector<FlowCell>& cells) {
  for (Index cell = 0; cell < mesh.own_cells(); ++cell) {
    Vector3& motion = cells[cell].motion;
    std::ranges::transform(motion, spin_of(start, mesh.place(cell), metric[cell]), motion.begin(),
                           std::plus());
    cells[cell].velocity = std::sqrt(dot(motion, motion));
    if (!(cells[cell].velocity < 1)) {
      throw InputError("-rotation_rate gives ", mesh.mesh().describe(cell), " a speed of ",
                       rounded_text(cells[cell].velocity, 3),
                       " c; let -rotation_radius slow the outer layers");
    }
  }
}

}  // namespace

FlowSettings flow_settings_of(Evolution& evolution) {
  const Settings& settings = evolution.settings();
  const MatterSettings& matter = settings.matter;
  const Mesh& mesh = evolution.space().mesh;
  for (const auto& [is_chosen, option] :
       {std::pair{settings.time.is_implicit, "-streaming implicit"},
        {matter.turbulence_alpha > 0, "-turbulence_alpha"}}) {
    if (is_chosen) {
      throw InputError(option,
                       ": with -matter dynamic it needs spherical symmetry and -gravity xcfc");
    }
  }
  if (const std::string obstacle = Xcfc::obstacle(mesh.geometry());
      matter.gravitates && !obstacle.empty()) {
    throw InputError(
        "-matter dynamic: its metric needs a mesh around the origin that is open to the outside, "
        "with a "
        "whole azimuth and no mirrors but through the origin; ",
        obstacle, ". -gravity fixed works on any mesh");
  }
  if (matter.start.rotation_rate != 0 &&
      (mesh.dimension() == 1 || !allows_rotation(mesh.geometry()))) {
    throw InputError(
        "-rotation_rate: needs a mesh of 2 or 3 axes, whose walls let matter go around z");
  }
  const bool is_general = std::ranges::any_of(
      evolution.background().frames,
      [](const Frame& frame) { return frame.is_excised || frame.distortion != Distortion{}; });
  if (reduced(mesh.comm(), is_general ? 1 : 0, MPI_MAX) > 0) {
    throw InputError("-matter dynamic: needs a conformally flat metric without excised cells");
  }
  return {matter.gravitates, settings.scheme.merge_angle > 0, matter.atmosphere_density.value_or(0),
          evolution.space().threads, !evolution.is_dark()};
}

void start_from(const Evolution& evolution, Flow& flow) {
  const MatterSettings& settings = evolution.settings().matter;
  const Mesh& mesh = evolution.space().mesh;
  std::vector<EosPoint> points = points_of(evolution.background().matter);
  std::vector<FlowCell> cells;
  std::vector<CellMetric> metric;
  const auto add_cell = [&](Index cell, const FirstFuel& first_fuel) {
    const Frame& frame = evolution.background().frames[cell];
    const CellPlace& place = flow.mesh().place(cell);
    const double stretch = frame.conformal_factor * frame.conformal_factor;
    EosPoint& point = points[cell];
    if (settings.start.perturbation > 0) {
      point.density *= 1 + settings.start.perturbation * noise_of(mesh, cell, settings.start.seed);
    }
    const Vector3& motion = frame.velocity;
    const double speed = std::sqrt(dot(motion, motion));
    const Fuel fuel = first_fuel.at(point, stretch * place.radius());
    const Thermodynamics state =
        with_fuel(flow.eos(), fuel, [&](const Eos& own) { return own.at(point); });
    cells.push_back({{point.density, point.electron_fraction, speed, state, 0, fuel}, motion});
    metric.push_back(
        {frame.lapse,
         frame.conformal_factor,
         {frame.shift[0] / stretch, frame.shift[1] / stretch, frame.shift[2] / stretch}});
  };
  failing_together(mesh.comm(), [&] {
    const FirstFuel first_fuel(settings.composition);
    for (Index cell = 0; cell < mesh.own_cells(); ++cell) {
      try {
        add_cell(cell, first_fuel);
      } catch (const Error& error) {
        throw InputError("the matter of ", mesh.describe(cell), ": ", error.what());
      }
    }
  });
  try {
    flow.start(cells, std::move(metric));
    if (settings.start.rotation_rate != 0) {
      metric = flow.state().metric.cells;
      failing_together(mesh.comm(), [&] { add_spin(settings.start, flow.mesh(), metric, cells); });
      flow.start(cells, std::move(metric));
    }
  } catch (const Error& error) {
    throw InputError("-matter dynamic: ", error.what());
  }
}

}  // namespace nuboltz
