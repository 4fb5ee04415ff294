#pragma once

#include <functional>
#include <nuboltz/eos/eos_grid.hpp>
#include <nuboltz/petsc/node_ranks.hpp>

namespace nuboltz {

/// An equation of state that is trilinear in log density, log temperature and Ye; see
/// share/doc/eos-tables.md. Looking up a state allocates nothing.
class EosTable final : public Eos {
 public:
  /// Keeps no reference to the data. Throws InputError unless they are usable.
  explicit EosTable(const EosData& data);

  /// One table for all ranks, which each node holds once. `load` is called on its leader alone.
  /// All ranks must call it.
  static std::unique_ptr<EosTable> shared(MPI_Comm comm, const std::function<EosData()>& load);

  /// The description counts the nodes at which a sound speed or the composition was held within its
  /// limits.
  [[nodiscard]] std::string description() const override { return description_; }
  [[nodiscard]] EosRanges ranges() const override;

  [[nodiscard]] Thermodynamics at(const EosPoint& point) const override;

  /// Of several solutions, these take the nearest to the guess in log temperature. A target that is
  /// NaN throws Error.
  [[nodiscard]] Thermodynamics at_energy(const EosPoint& guess, double energy) const override;
  [[nodiscard]] Thermodynamics at_entropy(const EosPoint& guess, double entropy) const override;

  /// Light clusters that the table lacks are 0, as in any MatterState.
  [[nodiscard]] MatterState matter(const EosPoint& point) const override;

  [[nodiscard]] double neutrino_potential(const EosPoint& point) const override;
  [[nodiscard]] std::vector<std::string> known_fields() const override;

 private:
  /// The logarithms are of the energy and entropy with their shifts.
  struct alignas(32) Node {
    double log_pressure;
    double log_energy;
    double log_entropy;
    double sound_speed_squared;
  };

  /// The first nodes of the four runs in temperature around a density and Ye.
  using Columns = std::array<TableCorner, 4>;

  explicit EosTable(EosGrid grid) : grid_(std::move(grid)) {}

  void choose_fields(const EosData& data);
  void take_thermodynamics(const EosData& data);
  void take_matter(const EosData& data);

  [[nodiscard]] Columns columns_around(const EosPoint& point) const;
  [[nodiscard]] Thermodynamics interpolated(const Columns& columns, const AxisPlace& place,
                                            double temperature) const;
  [[nodiscard]] Thermodynamics inverted(const EosPoint& guess, double Node::*field,
                                        double shifted_target) const;

  std::string description_;
  EosGrid grid_;
  double energy_shift_ = 0;
  double entropy_shift_ = 0;

  // These are [electron fraction][density][temperature], so that an inversion reads neighbours.
  NodeArray<Node> nodes_;
  NodeArray<std::array<double, 2>> potentials_;  ///< mu_e and mu_hat
  NodeArray<float> composition_;                 ///< With the known fields as the last axis.
  std::vector<MatterField> composition_fields_;
};

}  // namespace nuboltz
