#include <nuboltz/media/moving_matter.hpp>

namespace nuboltz {

void MovingMatter::move_fluid(const std::function<void()>& move) {
  try {
    fluid_event_.time(move);
  } catch (const Error& error) {
    throw Error(evolution_.time_text(), ", ", error.what());
  }
}

void MovingMatter::add_cell_fields(const std::function<const FluidCell&(Index cell)>& matter_of,
                                   Snapshot& snapshot) {
  const auto set = [&](const std::string& path, const char* unit, const auto& value_of) {
    std::erase_if(snapshot.extras, [&](const CellField& field) { return field.path == path; });
    CellField& field = snapshot.extras.emplace_back(CellField{path, unit, {}, {}});
    for (Index own = 0; own < snapshot.space.mesh.own_cells(); ++own) {
      field.values.push_back(value_of(matter_of(own)));
    }
  };
  set("/matter/pressure", "erg/cm^3",
      [](const auto& cell) { return cell.thermodynamics.pressure; });
  set("/matter/entropy", "k_B/baryon",
      [](const auto& cell) { return cell.thermodynamics.entropy; });
  set("/matter/specific_energy", "erg/g",
      [](const auto& cell) { return cell.thermodynamics.energy; });
  set("/turbulence/velocity", "c", [](const auto& cell) { return std::sqrt(cell.turbulence); });
  for (std::size_t stage = 0; stage < fuel_stages.size(); ++stage) {
    set(text("/composition/", fuel_stages[stage].name), "1",
        [&](const auto& cell) { return cell.fuel[stage]; });
  }
}

}  // namespace nuboltz
