#include <nuboltz/media/coupled_matter.hpp>
#include <nuboltz/media/dynamic_matter.hpp>

namespace nuboltz {

std::unique_ptr<Medium> make_medium(Simulation& simulation, const MatterSettings& settings) {
  if (settings.mode == MatterMode::coupled) {
    return std::make_unique<CoupledMatter>(simulation, settings);
  }
  if (settings.mode == MatterMode::dynamic) {
    return std::make_unique<DynamicMatter>(simulation, settings);
  }
  return std::make_unique<Medium>(simulation);
}

}  // namespace nuboltz
