#include <algorithm>
#include <nuboltz/microphysics/electron_gas.hpp>
#include <nuboltz/microphysics/kernel_average.hpp>
#include <nuboltz/microphysics/table_potential.hpp>
#include <nuboltz/microphysics/table_rates.hpp>
#include <nuboltz/microphysics/targets.hpp>
#include <nuboltz/momentum/species.hpp>
#include <nuboltz/support/constants.hpp>
#include <nuboltz/support/memory.hpp>
#include <set>

namespace nuboltz {
namespace {

/// Kernels fall smoothly through hundreds of decades, so only underflow counts as zero.
constexpr double table_kernel_floor = NulibTable::emissivity_floor;

/// The table's bin that is the run's first, if all the run's faces are the table's to five digits.
std::optional<Index> first_shared_bin(const Faces& table, const Faces& run) {
  const auto found =
      std::search(table.begin(), table.end(), run.begin(), run.end(),
                  [](double left, double right) { return std::abs(left - right) <= 1e-4 * left; });
  return found == table.end() ? std::nullopt : std::optional(found - table.begin());
}

/// The position of a pair of bins among those with after <= before.
Index downward_position(Index before, Index after) { return before * (before + 1) / 2 + after; }

/// The scattering kernel has a cusp at equal energies, and falls exponentially beyond. So a cell on
/// the diagonal is cut in two, and only its downward triangle is used.
TableStencil downward_stencil(const AxisPlace& before, const AxisPlace& after) {
  TableStencil stencil;
  if (before.node == after.node) {
    const Index node = before.node;
    stencil = {{downward_position(node, node), 1 - before.fraction},
               {downward_position(node + 1, node), before.fraction - after.fraction},
               {downward_position(node + 1, node + 1), after.fraction}};
    std::erase_if(stencil, [](const TableCorner& corner) { return corner.weight <= 0; });
    return stencil;
  }
  for (const TableCorner& high : before.stencil()) {
    for (const TableCorner& low : after.stencil()) {
      stencil.push_back({downward_position(high.node, low.node), high.weight * low.weight});
    }
  }
  return stencil;
}

/// One species' rows as [own bin][other bin]: all, or only those with other <= own.
std::vector<Index> table_kernel_rows(const NulibTable& table, Index species, bool is_downward) {
  std::vector<Index> rows;
  for (Index own = 0; own < table.bins(); ++own) {
    for (Index other = 0; other < (is_downward ? own + 1 : table.bins()); ++other) {
      rows.push_back(table.kernel_row(other, species, own));
    }
  }
  return rows;
}

/// Turns Phi1 into Phi1/Phi0. No angular law takes that beyond +-1; returns how often it was.
Index make_mean_cosines(std::span<const double> phi0, std::span<double> phi1) {
  Index impossible = 0;
  for (std::size_t entry = 0; entry < phi1.size(); ++entry) {
    const double ratio = phi0[entry] > table_kernel_floor ? phi1[entry] / phi0[entry] : 0;
    impossible += std::abs(ratio) > 1 ? 1 : 0;
    phi1[entry] = std::clamp(ratio, -1.0, 1.0);
  }
  return impossible;
}

/// A table's pair kernel ends at degree 1. Neutrinos that move in parallel cannot annihilate, so
/// Phi0 + 3 Phi1 + 5 Phi2 = 0. Without blocking, no higher degree exists.
void add_second_degree(Index bins, std::vector<double>& annihilation) {
  const Index pairs = bins * bins;
  if (std::ssize(annihilation) == 2 * pairs) {
    for (Index pair = 0; pair < pairs; ++pair) {
      annihilation.push_back(-(annihilation[pair] + 3 * annihilation[pairs + pair]) / 5);
    }
  }
}

/// Consumes the arrays. `rows_of` lists the rows of one of the table's species.
template <class Rows>
std::map<Index, TabulatedRate> tabulate_sources(const SpeciesSources& sources,
                                                std::vector<double>&& values,
                                                std::vector<double>&& mean_cosines, Index nodes,
                                                double floor, const Rows& rows_of) {
  const std::vector<double> owned_values = std::move(values);
  const std::vector<double> owned_cosines = std::move(mean_cosines);
  std::map<Index, TabulatedRate> rates;
  for (const std::vector<Index>& members : sources) {
    for (const Index species : members) {
      rates.try_emplace(species, owned_values, owned_cosines, nodes, rows_of(species), floor);
    }
  }
  return rates;
}

}  // namespace

TableStencil TableRates::CountedAxis::visit(double value) const {
  below.add_if(axis.is_below(value));
  above.add_if(axis.is_above(value));
  return axis.place(value).stencil();
}

std::vector<std::vector<double>> TableRates::Process::at(const TableStencil& state) const {
  std::vector<std::vector<double>> means(sources.size());
  for (const auto& [source, rate] : rates) {
    const std::vector<double> values = rate.at(state, targets);
    for (std::size_t species = 0; species < sources.size(); ++species) {
      if (std::ranges::count(sources[species], source) > 0) {
        const double share = 1 / static_cast<double>(sources[species].size());
        means[species].resize(values.size());
        for (std::size_t entry = 0; entry < values.size(); ++entry) {
          means[species][entry] += share * values[entry];
        }
      }
    }
  }
  return means;
}

TableRates::TableRates(NulibTable table, RateRequest request)
    : request_(std::move(request)),
      density_{{table.densities, TableAxis::Scale::logarithmic}},
      temperature_{{table.temperatures, TableAxis::Scale::logarithmic}},
      electron_fraction_{{table.electron_fractions, TableAxis::Scale::linear}},
      energy_{{table.energies, TableAxis::Scale::logarithmic}},
      kernel_temperature_{{table.kernel_temperatures, TableAxis::Scale::logarithmic}},
      kernel_eta_{{table.kernel_etas, TableAxis::Scale::logarithmic}} {
  if (table.absorption.empty()) {
    return;
  }
  TableSelection selection = select_from_table(table, request_);
  notes_ = std::move(selection.notes);
  absorption_.sources = std::move(selection.absorption);
  elastic_.sources = std::move(selection.elastic);
  inelastic_.sources = std::move(selection.inelastic);
  pairs_.sources = std::move(selection.pairs);

  const std::vector<AxisPlace> bins = place_bins(table);
  take_opacities(table, bins);
  take_kernels(table, bins);

  std::vector<std::string> parts;
  for (const auto& [process, name] : {std::pair{&absorption_, "absorption"},
                                      {&elastic_, "elastic scattering"},
                                      {&inelastic_, "electron scattering"},
                                      {&pairs_, "pair kernels"}}) {
    if (!process->rates.empty()) {
      parts.emplace_back(name);
    }
  }
  description_ = text("NuLib table ", table.name,
                      has_own_bins_ ? ", on its own bins: " : ", interpolated in energy: ",
                      parts.empty() ? "no interaction" : joined(parts, ", "));
}

void TableRates::share(const NodeRanks& node) {
  node.hand_out(description_, notes_, has_own_bins_);
  bool is_shared = potentials_.share(node);
  for (Process* process : {&absorption_, &elastic_, &inelastic_, &pairs_}) {
    node.hand_out(process->sources, process->targets);
    std::set<Index> all_sources;
    for (const std::vector<Index>& members : process->sources) {
      all_sources.insert(members.begin(), members.end());
    }
    for (const Index source : all_sources) {
      is_shared = process->rates[source].share(node) && is_shared;
    }
  }
  description_ += is_shared ? "" : unshared_note;
  release_free_memory();
}

std::vector<AxisPlace> TableRates::place_bins(const NulibTable& table) {
  const std::optional<Index> first = first_shared_bin(table.energy_faces, request_.energy.faces());
  has_own_bins_ = first.has_value();
  std::vector<AxisPlace> bins;
  Index below = 0;
  Index above = 0;
  for (const double energy : request_.energy.energies()) {
    bins.push_back(first ? AxisPlace{*first + std::ssize(bins), 0} : energy_.axis.place(energy));
    below += !first && energy_.axis.is_below(energy) ? 1 : 0;
    above += !first && energy_.axis.is_above(energy) ? 1 : 0;
  }
  if (below > 0) {
    notes_.push_back(text("Bins below the table's lowest energy, ", table.energies.front(),
                          " MeV, take the rates there: ", below, " of ", bins.size(), "."));
  }
  if (above > 0) {
    notes_.push_back(text("Bins above the table's highest energy, ", table.energies.back(),
                          " MeV, take the rates there: ", above, " of ", bins.size(), "."));
  }
  return bins;
}

void TableRates::take_opacities(NulibTable& table, const std::vector<AxisPlace>& bins) {
  potentials_ = NodeArray(recovered_potentials(table));
  table.emissivity = std::vector<double>();

  for (const AxisPlace& bin : bins) {
    absorption_.targets.push_back(bin.stencil());
  }
  elastic_.targets = absorption_.targets;
  const auto rows_of = [&](Index species) {
    std::vector<Index> rows(table.bins());
    for (Index bin = 0; bin < table.bins(); ++bin) {
      rows[bin] = table.opacity_row(bin, species);
    }
    return rows;
  };
  for (double& delta : table.scattering_delta) {
    delta /= 3;  // The mean cosine of 1 + delta cos.
  }
  absorption_.rates = tabulate_sources(absorption_.sources, std::move(table.absorption), {},
                                       table.opacity_nodes(), NulibTable::opacity_floor, rows_of);
  elastic_.rates = tabulate_sources(elastic_.sources, std::move(table.scattering),
                                    std::move(table.scattering_delta), table.opacity_nodes(),
                                    NulibTable::opacity_floor, rows_of);
  if (!elastic_.rates.empty() && request_.highest_elastic_degree > 1) {
    notes_.push_back(text("The table's elastic scattering ends at Legendre degree 1, not ",
                          request_.highest_elastic_degree, "."));
  }
}

void TableRates::take_kernels(NulibTable& table, const std::vector<AxisPlace>& bins) {
  const auto take = [&](Process& process, std::vector<double>& phi0, std::vector<double>& phi1,
                        const char* dataset, bool is_downward) {
    if (request_.highest_degree == 0) {
      phi1.clear();
    }
    const Index impossible = make_mean_cosines(phi0, phi1);
    const auto rows_of = [&](Index species) {
      return table_kernel_rows(table, species, is_downward);
    };
    process.rates = tabulate_sources(process.sources, std::move(phi0), std::move(phi1),
                                     table.kernel_nodes(), table_kernel_floor, rows_of);
    if (impossible > 0 && !process.rates.empty()) {
      notes_.push_back(text("Values of ", dataset, " beyond +-Phi0, which no angular law allows, ",
                            "are held there: ", impossible, " of them."));
    }
  };
  take(inelastic_, table.inelastic_phi0, table.inelastic_phi1, "/inelastic_phi1", true);
  take(pairs_, table.annihilation_phi0, table.annihilation_phi1, "/epannihil_phi1", false);
  if (inelastic_.rates.empty() && pairs_.rates.empty()) {
    return;
  }

  for (std::size_t own = 0; own < bins.size(); ++own) {
    for (std::size_t other = 0; other < bins.size(); ++other) {
      inelastic_.targets.push_back(other <= own ? downward_stencil(bins[own], bins[other])
                                                : TableStencil{});
      pairs_.targets.push_back(
          stencil_product(bins[own].stencil(), bins[other].stencil(), table.bins()));
    }
  }
  if (request_.highest_degree > 1) {
    notes_.push_back(
        text("The table's kernels end at Legendre degree 1, not ", request_.highest_degree, "."));
  }
}

std::vector<std::string> TableRates::needed_fields() const {
  return {"density", "temperature", "electron_fraction"};
}

CellRates TableRates::rates(const MatterState& matter) const {
  CellRates result = rates_but_kernels(matter);
  if (!inelastic_.rates.empty() || !pairs_.rates.empty()) {
    add_kernels(matter, result.kernels);
  }
  return result;
}

CellRates TableRates::rates_but_kernels(const MatterState& matter) const {
  if (!positive.contains(matter.density) || !positive.contains(matter.temperature) ||
      !std::isfinite(matter.electron_fraction)) {
    throw Error("an opacity table has no rates at the density ", matter.density,
                " g/cm^3, temperature ", matter.temperature, " MeV and electron fraction ",
                matter.electron_fraction);
  }
  const std::vector<double>& energies = request_.energy.energies();
  if (!has_own_bins_) {
    energy_.below.add_if(energy_.axis.is_below(energies.front()));
    energy_.above.add_if(energy_.axis.is_above(energies.back()));
  }
  const TableStencil state = stencil_product(
      stencil_product(electron_fraction_.visit(matter.electron_fraction),
                      temperature_.visit(matter.temperature), temperature_.axis.size()),
      density_.visit(matter.density), density_.axis.size());
  const double potential = chemical_potential(matter, state);
  const std::vector<std::vector<double>> absorption = absorption_.at(state);
  const std::vector<std::vector<double>> elastic = elastic_.at(state);

  const Index bins = request_.energy.size();
  const Index groups = request_.species * bins;
  const Index elastic_degrees = std::ssize(elastic.front()) / bins;
  CellRates result = CellRates::transparent(groups);
  result.elastic.resize(std::max<Index>(elastic_degrees, 1) * groups);
  for (Index species = 0; species < request_.species; ++species) {
    std::ranges::copy(absorption[species], result.absorption.begin() + species * bins);
    for (Index bin = 0; bin < bins; ++bin) {
      const Index group = species * bins + bin;
      result.equilibrium_f[group] =
          occupation_at((energies[bin] - lepton_charge(species) * potential) / matter.temperature);
      result.emission[group] = result.absorption[group] * result.equilibrium_f[group];
      for (Index degree = 0; degree < elastic_degrees; ++degree) {
        result.elastic[degree * groups + group] = elastic[species][degree * bins + bin];
      }
    }
  }
  return result;
}

double TableRates::chemical_potential(const MatterState& matter, const TableStencil& state) const {
  if (!std::isnan(matter.mu_e - matter.mu_hat)) {
    return matter.mu_e - matter.mu_hat;
  }
  double sum = 0;
  double known = 0;
  for (const auto [node, weight] : state) {
    if (!std::isnan(potentials_[node])) {
      sum += weight * potentials_[node];
      known += weight;
    }
  }
  unknown_potentials_.add_if(!(known > 0));
  return known > 0 ? sum / known : 0;
}

void TableRates::add_kernels(const MatterState& matter, std::vector<Kernel>& kernels) const {
  // A state that is moved to the table's nearest temperature keeps its number of electrons.
  const TableAxis& temperatures = kernel_temperature_.axis;
  const double nearest = temperatures.nearest(matter.temperature);
  double mu_e = matter.mu_e;
  if (std::isnan(mu_e) || temperatures.is_below(matter.temperature) ||
      temperatures.is_above(matter.temperature)) {
    mu_e = electron_chemical_potential(
        matter.density * matter.electron_fraction / constants::atomic_mass_unit, nearest);
  }
  const TableStencil state =
      stencil_product(kernel_eta_.visit(mu_e / nearest),
                      kernel_temperature_.visit(matter.temperature), temperatures.size());

  std::vector<std::vector<double>> downward = inelastic_.at(state);
  std::vector<std::vector<double>> annihilation = pairs_.at(state);
  const KernelAverage average(request_, matter.temperature, matter.density);
  for (Index species = 0; species < request_.species; ++species) {
    if (request_.least_pair_degree > 1) {
      add_second_degree(request_.energy.size(), annihilation[species]);
    }
    average.apply(KernelAverage::Process::scattering, downward[species]);
    average.apply(KernelAverage::Process::pair, annihilation[species]);
    if (!downward[species].empty()) {
      kernels.push_back(
          scattering_kernel(request_.energy, matter.temperature, species, downward[species]));
    }
    if (!annihilation[species].empty()) {
      add_pair_kernels(request_.energy, matter.temperature, species,
                       antiparticle(species, request_.species), annihilation[species], kernels);
    }
  }
}

std::map<std::string, double> TableRates::counts() const {
  std::map<std::string, double> result{{"chemical_potential_unknown", unknown_potentials_.value()}};
  for (const auto& [axis, name] : {std::pair{&density_, "density"},
                                   {&temperature_, "temperature"},
                                   {&electron_fraction_, "electron_fraction"},
                                   {&energy_, "energy"},
                                   {&kernel_temperature_, "kernel_temperature"},
                                   {&kernel_eta_, "kernel_eta"}}) {
    result[text(name, "_below_table")] = axis->below.value();
    result[text(name, "_above_table")] = axis->above.value();
  }
  return result;
}

}  // namespace nuboltz
