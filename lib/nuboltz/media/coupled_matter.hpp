#pragma once

#include <nuboltz/fluid/parcel.hpp>
#include <nuboltz/media/medium.hpp>

namespace nuboltz {

/// Matter that stays in its cell, and takes up the energy, momentum and lepton number that
/// collisions take from the radiation.
class CoupledMatter : public Medium {
 public:
  CoupledMatter(Evolution& evolution, const MatterSettings& settings);

  void step_towards(double time) override;
  void show() override;
  void archive(RunArchive& archive) override;
  [[nodiscard]] std::string description() const override;

  /// Sums over all ranks. Energy is that at infinity [erg].
  struct Totals {
    double electrons = 0;
    double energy = 0;   ///< Without that of the baryons' mass unit.
    double support = 0;  ///< The work of the forces that hold the velocity.
    double cold_cells = 0;
  };

  Totals totals();

 private:
  [[nodiscard]] Matter matter() const;
  void receive(Index cell, Exchange gain);

  const Eos& eos_;
  MatterSettings settings_;
  bool is_held_;
  std::vector<Parcel> parcels_;
  double support_ = 0;
  double cold_cells_ = 0;
};

}  // namespace nuboltz
