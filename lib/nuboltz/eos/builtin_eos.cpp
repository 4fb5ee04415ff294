#include <nuboltz/eos/builtin_eos.hpp>
#include <nuboltz/eos/eos_grid.hpp>
#include <nuboltz/eos/eos_model.hpp>
#include <nuboltz/eos/model_table.hpp>
#include <nuboltz/support/faces.hpp>

namespace nuboltz {

EosData builtin_eos_data(MPI_Comm comm) {
  const auto& [density, temperature, electron_fraction] = EosModel::ranges;
  EosData data;
  data.description = "SFHo interaction with nuboltz's own nuclei (not the published SFHo table)";
  // The nodes up to 2e15 g/cm^3 are those with which stored runs go on.
  constexpr double joint = 2e15;
  data.densities = even_points({density.lower, joint}, 200, TableAxis::Scale::logarithmic);
  const std::vector<double> densest = even_points({joint, density.upper}, 4, TableAxis::Scale::logarithmic);
  data.densities.insert(data.densities.end(), densest.begin() + 1, densest.end());
  data.temperatures = even_points(temperature, 86, TableAxis::Scale::logarithmic);
  data.electron_fractions = uniform_faces(electron_fraction.lower, electron_fraction.upper, 59);
  tabulate_model(comm, data);
  return data;
}

}  // namespace nuboltz
