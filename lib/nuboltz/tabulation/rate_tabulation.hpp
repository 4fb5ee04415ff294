#pragma once

#include <mpi.h>

#include <nuboltz/eos/eos_table.hpp>
#include <nuboltz/microphysics/nulib_table.hpp>
#include <nuboltz/microphysics/rate_model.hpp>
#include <nuboltz/microphysics/weak_physics.hpp>

namespace nuboltz {

/// What a table of the built-in rates is to hold.
struct RateTableRequest {
  EnergyGrid energy;
  Index species = 3;
  Interactions interactions{};
  WeakPhysics physics{};
  bool has_scattering_delta = true;  ///< If not, the scattering opacity is that for transport.

  std::vector<double> densities{};
  std::vector<double> temperatures{};  ///< The nodes of both opacities and kernels.
  std::vector<double> electron_fractions{};
  std::vector<double> etas{};

  /// If not, pairs are part of the heavy-lepton types' emission and absorption.
  bool has_pair_kernels = true;
  bool dissolves_clusters = false;  ///< See without_light_clusters().
};

struct RateTable {
  NulibTable table;                      ///< Only rank 0 has its rates.
  std::map<std::string, double> counts;  ///< The states that needed each special rule.
};

/// The built-in rates in NuLib's conventions; see share/doc/eos-tables.md. Throws InputError if the
/// equation of state lacks composition that they need. Collective; the ranks share the states.
RateTable tabulate_rates(MPI_Comm comm, const EosTable& eos, const RateTableRequest& request);

}  // namespace nuboltz
