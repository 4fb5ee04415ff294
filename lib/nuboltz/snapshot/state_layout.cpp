#include <nuboltz/background/frame_fields.hpp>
#include <nuboltz/microphysics/matter.hpp>
#include <nuboltz/snapshot/state_layout.hpp>

namespace nuboltz {

InputUnits input_datasets(Coordinates coordinates, const Units& units) {
  InputUnits datasets{{bin_face_datasets[0], "MeV"},
                      {energy_dataset, "MeV"},
                      {bin_face_datasets[1], "rad"},
                      {bin_face_datasets[2], "rad"},
                      {opacity_datasets[0], units.opacity_name},
                      {opacity_datasets[1], "1"},
                      {opacity_datasets[2], units.opacity_name},
                      {f_dataset, "1"},
                      {moments_dataset, "1"}};
  for (Index axis = 0; axis < 3; ++axis) {
    datasets[mesh_face_dataset(axis)] = is_angle(coordinates, axis) ? "rad" : units.length_name;
  }
  for (const FrameField& field : frame_fields()) {
    datasets[field.path()] = field.unit;
  }
  for (const MatterField& field : matter_fields) {
    datasets[text("/matter/", field.name)] = field.unit;
  }
  return datasets;
}

bool is_derived_dataset(const std::string& path) {
  const std::string group = group_of(path);
  return (group == "/radiation" &&
          is_among(
              leaf_of(path),
              "number_density energy_density flux pressure mean_energy rms_energy luminosity")) ||
         (group == "/matter" && is_among(leaf_of(path), "pressure entropy specific_energy")) ||
         is_among(path.substr(0, path.find('/', 1) + 1),
                  "/rates/ /sources/ /flavour/ /restart/ /analysis/ /amr/ /shock/");
}

std::string group_of(const std::string& path) {
  return path.substr(0, std::max<std::size_t>(path.rfind('/'), 1));
}

std::string leaf_of(const std::string& path) { return path.substr(path.rfind('/') + 1); }

}  // namespace nuboltz
