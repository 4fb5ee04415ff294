#include <nuboltz/microphysics/builtin_rates.hpp>
#include <nuboltz/microphysics/light_clusters.hpp>
#include <nuboltz/momentum/species.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/support/constants.hpp>
#include <nuboltz/tabulation/rate_tabulation.hpp>

namespace nuboltz {
namespace {

// What NuLib writes in place of zero, since its readers take logarithms.
constexpr double least_opacity = 1e-30;
constexpr double least_rate = 1e-300;

/// One state's values in an array, by row.
using RateRows = std::vector<double>;

/// Fills arrays of [row][node] on rank 0. `rows_at` gives a node's values for each array. The nodes
/// are dealt out in turn, a batch at a time, so that the other ranks need little memory.
template <class Function>
void fill_rate_arrays(MPI_Comm comm, const std::vector<std::vector<double>*>& arrays, Index rows,
                      Index nodes, const Function& rows_at) {
  const Index ranks = size_of(comm);
  const bool is_first = rank_in(comm) == 0;
  const Index share = 64;
  const Index per_node = std::ssize(arrays) * rows;
  std::vector<double> own(share * per_node);
  std::vector<double> all(is_first ? ranks * own.size() : 0);
  for (std::vector<double>* array : arrays) {
    array->resize(is_first ? rows * nodes : 0);
  }
  for (Index first = 0; first < nodes; first += share * ranks) {
    const Index count = std::min(share * ranks, nodes - first);
    failing_together(comm, [&] {
      auto next = own.begin();
      for (Index node = rank_in(comm); node < count; node += ranks) {
        for (const RateRows& values : rows_at(first + node)) {
          next = std::ranges::copy(values, next).out;
        }
      }
    });
    const int size = static_cast<int>(own.size());
    MPI_Gather(own.data(), size, MPI_DOUBLE, all.data(), size, MPI_DOUBLE, 0, comm);
    for (Index entry = 0; is_first && entry < per_node; ++entry) {
      double* target = arrays[entry / rows]->data() + entry % rows * nodes + first;
      for (Index node = 0; node < count; ++node) {
        target[node] = all[(node % ranks * share + node / ranks) * per_node + entry];
      }
    }
  }
}

/// With the partner in equilibrium, a pair kernel is an emissivity and an absorptivity.
void absorb_pair_kernels(CellRates& rates) {
  for (const Kernel& kernel : rates.kernels) {
    kernel.add_opacity(rates.equilibrium_f, rates.absorption);
  }
}

/// Emissivity, absorption, scattering and, if it is asked for, delta.
std::vector<RateRows> opacity_rows(CellRates rates, const NulibTable& table, bool has_delta) {
  using namespace constants;
  absorb_pair_kernels(rates);
  std::vector<RateRows> rows(4);
  for (Index bin = 0; bin < table.bins(); ++bin) {
    for (Index species = 0; species < table.species; ++species) {
      const Index group = species * table.bins() + bin;
      const double absorption = std::max(rates.absorption[group], least_opacity);
      const double intensity = light_speed * state_density * erg_per_mev *
                               std::pow(table.energies[bin], 3) * rates.equilibrium_f[group];
      const double total = rates.elastic[group];
      const double transport = rates.elastic_damping(1, group);
      rows[0].push_back(
          std::max(multiplicity(species, table.species) * absorption * intensity, least_rate));
      rows[1].push_back(absorption);
      rows[2].push_back(std::max(has_delta ? total : transport, least_opacity));
      rows[3].push_back(total > least_opacity ? 3 * (1 - transport / total) : 0);
    }
  }
  rows.resize(has_delta ? 4 : 3);
  return rows;
}

/// Phi0 and Phi1: the kernels' losses without the partner's phase space.
std::vector<RateRows> kernel_rows(const CellRates& rates, const EnergyGrid& grid,
                                  const NulibTable& table) {
  std::vector<RateRows> rows(2, RateRows(table.bins() * table.species * table.bins()));
  for (const Kernel& kernel : rates.kernels) {
    for (Index other = 0; other < kernel.bins; ++other) {
      for (Index own = 0; own < kernel.bins; ++own) {
        const Index row = table.kernel_row(other, kernel.species, own);
        const double phi0 =
            kernel.loss[kernel.entry(0, other, own)] / Kernel::phase_space / grid.weight(other);
        const double phi1 =
            kernel.loss[kernel.entry(1, other, own)] / Kernel::phase_space / grid.weight(other);
        rows[0][row] = std::max(phi0, least_rate);
        rows[1][row] = phi0 > least_rate ? phi1 : 0;
      }
    }
  }
  return rows;
}

void add_special_counts(MPI_Comm comm, const RateModel& model, RateTable& result) {
  for (const auto& [rule, count] : model.counts()) {
    result.counts[rule] += reduced(comm, count, MPI_SUM);
  }
}

void tabulate_opacities(MPI_Comm comm, const EosTable& eos, const RateTableRequest& request,
                        RateTable& result) {
  Interactions processes = request.interactions;
  processes.electron_scattering = false;
  processes.pair = processes.pair && !request.has_pair_kernels;
  BuiltinRates model({.energy = request.energy,
                      .species = request.species,
                      .interactions = processes,
                      .has_electron_flavour_pairs = false,
                      .highest_degree = 0},
                     request.physics);
  std::vector<std::string> missing = model.needed_fields();
  for (const std::string& name : eos.known_fields()) {
    std::erase(missing, name);
  }
  if (!missing.empty()) {
    throw InputError("-eos_table: the rates need the composition, but the table has no ",
                     joined(missing, ", "), "; choose another table or other -interactions");
  }

  NulibTable& table = result.table;
  table.name = text("rates ", model.description(), "; equation of state: ", eos.description());
  std::vector arrays{&table.emissivity, &table.absorption, &table.scattering};
  if (request.has_scattering_delta) {
    arrays.push_back(&table.scattering_delta);
  }
  const Index densities = std::ssize(table.densities);
  const Index temperatures = std::ssize(table.temperatures);
  fill_rate_arrays(
      comm, arrays, table.bins() * table.species, table.opacity_nodes(), [&](Index node) {
        const MatterState matter = eos.matter(
            {table.densities[node % densities], table.temperatures[node / densities % temperatures],
             table.electron_fractions[node / densities / temperatures]});
        return opacity_rows(
            model.rates(request.dissolves_clusters ? without_light_clusters(matter) : matter),
            table, request.has_scattering_delta);
      });
  add_special_counts(comm, model, result);
}

/// Of one process on electrons, into the arrays of Phi0 and Phi1.
void tabulate_kernel(MPI_Comm comm, const RateTableRequest& request, bool Interactions::*process,
                     const std::vector<std::vector<double>*>& arrays, RateTable& result) {
  Interactions processes{false, false, false, false, false};
  processes.*process = true;
  BuiltinRates model({request.energy, request.species, processes}, request.physics);
  NulibTable& table = result.table;
  table.kernel_temperatures = request.temperatures;
  table.kernel_etas = request.etas;
  const Index temperatures = std::ssize(request.temperatures);
  fill_rate_arrays(comm, arrays, table.bins() * table.species * table.bins(), table.kernel_nodes(),
                   [&](Index node) {
                     MatterState matter;
                     matter.temperature = request.temperatures[node % temperatures];
                     matter.mu_e = request.etas[node / temperatures] * matter.temperature;
                     return kernel_rows(model.rates(matter), request.energy, table);
                   });
  add_special_counts(comm, model, result);
}

}  // namespace

RateTable tabulate_rates(MPI_Comm comm, const EosTable& eos, const RateTableRequest& request) {
  if (request.physics.has_nucleon_exchange || request.physics.has_pair_conversion) {
    throw InputError(
        "-nucleon_energy_exchange and -pair_conversion, which -rates complete has, do not fit a "
        "table, whose kernels depend on temperature and mu_e alone; set them to false");
  }
  RateTable result;
  NulibTable& table = result.table;
  table.species = request.species;
  table.energy_faces = request.energy.faces();
  table.energies = request.energy.energies();
  table.densities = request.densities;
  table.temperatures = request.temperatures;
  table.electron_fractions = request.electron_fractions;

  tabulate_opacities(comm, eos, request, result);
  if (request.interactions.electron_scattering) {
    tabulate_kernel(comm, request, &Interactions::electron_scattering,
                    {&table.inelastic_phi0, &table.inelastic_phi1}, result);
  }
  if (request.interactions.pair && request.has_pair_kernels && request.species > 1) {
    tabulate_kernel(comm, request, &Interactions::pair,
                    {&table.annihilation_phi0, &table.annihilation_phi1}, result);
  }
  return result;
}

}  // namespace nuboltz
