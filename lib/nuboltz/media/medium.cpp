#include <nuboltz/media/coupled_matter.hpp>
#include <nuboltz/media/dynamic_matter.hpp>
#include <nuboltz/media/flowing_matter.hpp>
#include <nuboltz/setup/star.hpp>

namespace nuboltz {
namespace {

struct MediumKind {
  MatterMode mode;  ///< How the radiation treats it.
  std::unique_ptr<Medium> (*make)(Evolution&, const MatterSettings&);
};

template <class Kind>
std::unique_ptr<Medium> make_kind(Evolution& evolution, const MatterSettings& settings) {
  return std::make_unique<Kind>(evolution, settings);
}

std::unique_ptr<Medium> make_frozen(Evolution& evolution, const MatterSettings& /*settings*/) {
  return std::make_unique<Medium>(evolution);
}

std::unique_ptr<Medium> make_dynamic(Evolution& evolution, const MatterSettings& settings) {
  return moves_in_shells(evolution.space().mesh.geometry(), settings)
             ? make_kind<DynamicMatter>(evolution, settings)
             : make_kind<FlowingMatter>(evolution, settings);
}

const Registry<MediumKind>& media() {
  static const Registry<MediumKind> kinds{
      {"frozen", {MatterMode::frozen, make_frozen}},
      {"coupled", {MatterMode::coupled, make_kind<CoupledMatter>}},
      {"dynamic", {MatterMode::dynamic, make_dynamic}}};
  return kinds;
}

}  // namespace

void declare_media() {
  for (const auto& [name, kind] : media()) {
    if (matter_modes().find(name) == nullptr) {
      matter_modes().add(name, kind.mode);
    }
  }
}

std::unique_ptr<Medium> make_medium(Evolution& evolution, const MatterSettings& settings) {
  const MediumKind* kind = media().find(settings.medium);
  if (kind == nullptr || kind->mode != settings.mode) {
    kind = &std::ranges::find_if(media(), [&](const auto& item) {
              return item.second.mode == settings.mode;
            })->second;
  }
  return kind->make(evolution, settings);
}

}  // namespace nuboltz
