#include <nuboltz/eos/eos_grid.hpp>
#include <nuboltz/eos/eos_slopes.hpp>
#include <nuboltz/support/error.hpp>
#include <nuboltz/tables/baryon_units.hpp>
#include <nuboltz/tables/compose_table.hpp>
#include <nuboltz/tables/table_file.hpp>

namespace nuboltz {
namespace {

constexpr double cubic_fm_per_cubic_cm = 1e39;

struct LightSpecies {
  int mass_number;
  int charge;
  const char* field;
};

constexpr std::array<LightSpecies, 6> light_species{{{1, 0, "x_n"},
                                                     {1, 1, "x_p"},
                                                     {2, 1, "x_deuteron"},
                                                     {3, 1, "x_triton"},
                                                     {3, 2, "x_helion"},
                                                     {4, 2, "x_alpha"}}};

bool holds_all_baryons(const EosData& data) {
  std::vector<double> sums(data.nodes());
  for (const auto& [name, values] : data.matter) {
    if (name.starts_with("x_")) {
      std::ranges::transform(sums, values, sums.begin(), std::plus());
    }
  }
  return std::ranges::min(sums) > 0.99;
}

}  // namespace

ComposeTable::ComposeTable(std::string source, const std::string& format, const Axes& axes)
    : source_(std::move(source)), cold_slices_(axes.temperatures.front() == 0 ? 1 : 0) {
  data_.description =
      text(format, " table ", source_, cold_slices_ > 0 ? ", without its slice at T = 0" : "");
  for (const double density : axes.baryon_densities) {
    data_.densities.push_back(density * cubic_fm_per_cubic_cm * constants::atomic_mass_unit);
  }
  data_.temperatures.assign(axes.temperatures.begin() + cold_slices_, axes.temperatures.end());
  data_.electron_fractions = axes.charge_fractions;
  const hdf5::Shape shape{std::ssize(data_.densities), std::ssize(data_.temperatures),
                          std::ssize(data_.electron_fractions)};
  require_hot_table(source_, shape[1], shape[2]);
  require_eos_memory(source_, shape);
}

void ComposeTable::add(std::vector<double>& field, const Node& node, double value) const {
  field.resize(data_.nodes());
  if (node.temperature >= cold_slices_) {
    field[data_.node(node.density, node.temperature - cold_slices_, node.charge_fraction)] += value;
  }
}

void ComposeTable::set_thermodynamics(const Node& node, const Quantities& q, double neutron_mass) {
  add(data_.pressure, node, q[0] * mev_per_baryon * data_.densities[node.density]);
  add(data_.entropy, node, q[1]);
  add(data_.mu_n, node, neutron_mass * (1 + q[2]));
  add(data_.matter["mu_hat"], node, -neutron_mass * q[3]);
  add(data_.matter["mu_e"], node, neutron_mass * (q[4] - q[3]));
  add(data_.energy, node,
      (neutron_mass * q[6] + (neutron_mass - baryon_rest_energy)) * mev_per_baryon);
  has_lepton_potential_ = has_lepton_potential_ || q[4] != 0;
}

void ComposeTable::set_sound_speed_squared(const Node& node, double value) {
  add(data_.sound_speed_squared, node, value);
}

void ComposeTable::add_species(const Node& node, int mass_number, int charge, double abundance) {
  for (const LightSpecies& species : light_species) {
    if (species.mass_number == mass_number && species.charge == charge) {
      add(data_.matter[species.field], node, mass_number * abundance);
      return;
    }
  }
  add_nuclei(node, mass_number, charge, abundance);
}

// Until the end, a_heavy and z_heavy hold the sums of X A and X Z/A.
void ComposeTable::add_nuclei(const Node& node, double mass_number, double charge,
                              double abundance) {
  add(data_.matter["x_heavy"], node, mass_number * abundance);
  add(data_.matter["a_heavy"], node, mass_number * mass_number * abundance);
  add(data_.matter["z_heavy"], node, charge * abundance);
}

void ComposeTable::finish_composition(bool lists_all_species) {
  Matter& matter = data_.matter;
  if (matter.contains("x_n") && (lists_all_species || holds_all_baryons(data_))) {
    for (const char* name : {"x_p", "x_alpha", "x_heavy", "a_heavy", "z_heavy"}) {
      matter[name].resize(data_.nodes());
    }
  }
  if (!matter.contains("x_heavy")) {
    return;
  }
  // The mean by mass, which scattering needs, with the charge that keeps the matter neutral.
  const std::vector<double>& shares = matter["x_heavy"];
  std::vector<double>& masses = matter["a_heavy"];
  std::vector<double>& charges = matter["z_heavy"];
  for (Index node = 0; node < data_.nodes(); ++node) {
    masses[node] = shares[node] > 0 ? masses[node] / shares[node] : 0;
    charges[node] = shares[node] > 0 ? masses[node] * (charges[node] / shares[node]) : 0;
  }
}

EosData ComposeTable::finish(bool lists_all_species) && {
  if (!has_lepton_potential_) {
    refuse_table_without_leptons(source_, "Q5 is 0 throughout");
  }
  finish_composition(lists_all_species);
  if (data_.sound_speed_squared.empty()) {
    data_.sound_speed_squared.resize(data_.nodes());
    require_usable(data_, source_);
    data_.sound_speed_squared = sound_speeds_squared_from_slopes(data_);
  }
  return std::move(data_);
}

void refuse_table_without_leptons(const std::string& place, const std::string& sign) {
  throw InputError(place, ": the table has no leptons (", sign,
                   "); expected the version with electrons");
}

}  // namespace nuboltz
