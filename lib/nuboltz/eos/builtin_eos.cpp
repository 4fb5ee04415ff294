#include <nuboltz/eos/builtin_eos.hpp>
#include <nuboltz/eos/eos_model.hpp>
#include <nuboltz/eos/model_table.hpp>
#include <nuboltz/support/faces.hpp>

namespace nuboltz {
namespace {

/// Even in the logarithm, with exactly the ends of the range.
std::vector<double> logarithmic_nodes(const Range& range, Index count) {
  std::vector<double> nodes = uniform_faces(0, 1, count - 1);
  for (double& node : nodes) {
    node = range.lower * std::pow(range.upper / range.lower, node);
  }
  nodes.back() = range.upper;
  return nodes;
}

}  // namespace

EosData builtin_eos_data(MPI_Comm comm) {
  const auto& [density, temperature, electron_fraction] = EosModel::ranges;
  EosData data;
  data.description = "SFHo interaction with nuboltz's own nuclei (not the published SFHo table)";
  data.densities = logarithmic_nodes(density, 200);
  data.temperatures = logarithmic_nodes(temperature, 86);
  data.electron_fractions = uniform_faces(electron_fraction.lower, electron_fraction.upper, 59);
  tabulate_model(comm, data);
  return data;
}

}  // namespace nuboltz
