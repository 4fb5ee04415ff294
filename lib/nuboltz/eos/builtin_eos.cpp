#include <nuboltz/eos/builtin_eos.hpp>
#include <nuboltz/eos/eos_grid.hpp>
#include <nuboltz/eos/eos_model.hpp>
#include <nuboltz/eos/model_table.hpp>
#include <nuboltz/support/faces.hpp>

namespace nuboltz {

EosData builtin_eos_data(MPI_Comm comm) {
  const auto& [density, temperature, electron_fraction] = EosModel::ranges;
  EosData data;
  data.description = builtin_eos_description;
  // The 200th node is at 2e15 g/cm^3. Stored runs go on with these nodes, so more may only follow.
  data.densities = even_points(density, 203, TableAxis::Scale::logarithmic);
  data.temperatures = even_points(temperature, 86, TableAxis::Scale::logarithmic);
  data.electron_fractions = uniform_faces(electron_fraction.lower, electron_fraction.upper, 59);
  tabulate_model(comm, data);
  return data;
}

}  // namespace nuboltz
