#pragma once

#include <map>
#include <nuboltz/microphysics/cell_rates.hpp>
#include <nuboltz/microphysics/matter.hpp>
#include <string>

namespace nuboltz {

/// Which processes a model includes.
struct Interactions {
  bool beta = true;
  bool elastic = true;
  bool electron_scattering = true;
  bool pair = true;
  bool bremsstrahlung = true;

  bool operator==(const Interactions&) const = default;
};

/// What a model is asked for.
struct RateRequest {
  EnergyGrid energy;
  Index species = 3;
  Interactions interactions{};
  bool has_electron_flavour_pairs = true;  ///< If not, only heavy-lepton types come in pairs.
  Index highest_degree = 1;                ///< The kernels' highest Legendre degree.
  Index highest_elastic_degree = 1;        ///< That of elastic scattering; at least 1.
  Index least_pair_degree = 0;  ///< Kernels of electron-positron pairs reach at least this degree.
  /// Whether kernels are means over the bins (see KernelAverage), or else point values.
  bool averages_kernels = false;
};

/// Gives the rates of matter in any state. It knows no mesh, and does not communicate. Its calls
/// are const and keep no scratch, so that one model serves any number of workers.
class RateModel {
 public:
  virtual ~RateModel() = default;

  /// Names the model in one line, for the header of a run.
  [[nodiscard]] virtual std::string description() const = 0;

  /// The names in matter_fields that must be known. Any other may be NaN in a state.
  [[nodiscard]] virtual std::vector<std::string> needed_fields() const = 0;

  /// The rates per cm, at the energies of the bins. A model may leave out degrees that vanish or
  /// that it does not know. Each species has at most one kernel of each kind.
  [[nodiscard]] virtual CellRates rates(const MatterState& matter) const = 0;

  /// The rates without the kernels, which are most of the cost.
  [[nodiscard]] virtual CellRates rates_but_kernels(const MatterState& matter) const {
    CellRates result = rates(matter);
    result.kernels.clear();
    return result;
  }

  /// How many states so far needed each special rule, such as "density_below_table". Every model
  /// of a kind has the same keys, so that ranks can add them up.
  [[nodiscard]] virtual std::map<std::string, double> counts() const { return {}; }

  /// What the user should know, whatever the states.
  [[nodiscard]] virtual std::vector<std::string> notes() const { return {}; }
};

}  // namespace nuboltz
