#include <algorithm>
#include <nuboltz/eos/eos_model.hpp>
#include <nuboltz/eos/model_table.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/support/constants.hpp>

namespace nuboltz {
namespace {

/// A field of the table, and where a state holds it.
template <class State>
struct ModelField {
  std::vector<double>* values;
  double State::*member;
};

/// Each rank takes some pairs of density and Ye, with all temperatures; the rest of its table is 0.
void fill_model_states(MPI_Comm comm, EosData& data) {
  const std::array<ModelField<ModelState>, 4> own{{{&data.pressure, &ModelState::pressure},
                                                   {&data.energy, &ModelState::energy},
                                                   {&data.entropy, &ModelState::entropy},
                                                   {&data.mu_n, &ModelState::mu_n}}};
  std::vector<ModelField<MatterState>> of_matter;
  for (const MatterField& field : std::span(matter_fields).subspan<3>()) {
    of_matter.push_back({&data.matter[field.name], field.member});
  }
  const auto for_all_fields = [&](const auto& action) {
    std::ranges::for_each(own, action);
    std::ranges::for_each(of_matter, action);
  };

  failing_together(comm, [&] {
    for_all_fields([&](const auto& field) { field.values->assign(data.nodes(), 0); });
    const EosModel model(data.temperatures);
    const Index densities = std::ssize(data.densities);
    const Index pairs = densities * std::ssize(data.electron_fractions);
    for (Index pair = rank_in(comm); pair < pairs; pair += size_of(comm)) {
      const Index density = pair % densities;
      const Index fraction = pair / densities;
      const auto states = model.states(data.densities[density], data.electron_fractions[fraction]);
      for (Index temperature = 0; temperature < std::ssize(states); ++temperature) {
        const Index node = data.node(density, temperature, fraction);
        for (const auto& [values, member] : own) {
          (*values)[node] = states[temperature].*member;
        }
        for (const auto& [values, member] : of_matter) {
          (*values)[node] = states[temperature].matter.*member;
        }
      }
    }
  });
  for_all_fields([&](const auto& field) { reduce_in_place(comm, *field.values, MPI_SUM); });
}

/// d log(values)/d log(axis) between the neighbours of a node, which has this place on the axis.
double logarithmic_slope(const std::vector<double>& values, Index node, Index stride,
                         const std::vector<double>& axis, Index place) {
  const Index below = place > 0 ? 1 : 0;
  const Index above = place + 1 < std::ssize(axis) ? 1 : 0;
  return std::log(values[node + above * stride] / values[node - below * stride]) /
         std::log(axis[place + above] / axis[place - below]);
}

/// Gamma P/(e + P), where Gamma = chi_rho + chi_T^2 P/(n T c_v). Unlike in
/// sound_speeds_squared_from_slopes, c_v comes from the entropy, not from the energy.
void fill_sound_speeds(EosData& data) {
  using namespace constants;
  const Index densities = std::ssize(data.densities);
  data.sound_speed_squared.resize(data.nodes());
  for (Index node = 0; node < data.nodes(); ++node) {
    const Index density = node % densities;
    const Index temperature = node / densities % std::ssize(data.temperatures);
    const auto by_temperature = [&](const std::vector<double>& values) {
      return logarithmic_slope(values, node, densities, data.temperatures, temperature);
    };
    const double work = data.pressure[node] / data.densities[density];
    const double heat = data.temperatures[temperature] * erg_per_mev / atomic_mass_unit *
                        data.entropy[node] * by_temperature(data.entropy);
    const double chi_t = by_temperature(data.pressure);
    const double gamma = logarithmic_slope(data.pressure, node, 1, data.densities, density) +
                         chi_t * chi_t * work / heat;
    data.sound_speed_squared[node] =
        gamma * work / (light_speed * light_speed + data.energy[node] + work);
  }
}

}  // namespace

void tabulate_model(MPI_Comm comm, EosData& data) {
  fill_model_states(comm, data);
  fill_sound_speeds(data);
}

}  // namespace nuboltz
