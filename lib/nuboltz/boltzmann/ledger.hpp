#pragma once

#include <nuboltz/radiation/posting.hpp>
#include <nuboltz/snapshot/run_archive.hpp>
#include <nuboltz/spacetime/exchange.hpp>
#include <nuboltz/transport/streaming.hpp>
#include <string>

namespace nuboltz {

/// The particles in an Amount whose number is 1.
double states_of(const Units& units);

/// All species of a cell together.
Exchange eulerian(const PhaseSpace& space, const Frame& frame, const Amounts& amounts);

/// Sums where the particles, their energy at infinity and their momentum are, and how they came
/// there. The totals come from f, from its increments and from the fluxes alone.
class Ledger {
 public:
  Ledger(const PhaseSpace& space, const Streaming& streaming);

  /// Takes the f of all own cells as the start. The flows of streaming must be 0.
  void open(const double* f) {
    initial_ = content(f);
    from_matter_ = {};
    from_sources_ = {};
    from_mixing_ = {};
  }

  void add_from_matter(double weight, const Amounts& amounts) {
    add_to(from_matter_, weight, amounts, space_.momentum.species);
  }

  void add_from_mixing(double weight, const Amounts& amounts) {
    add_to(from_mixing_, weight, amounts, space_.momentum.species);
  }

  /// The sums from the matter, the sources and the mixing of flavours.
  [[nodiscard]] std::array<Amounts, 3> gains() const {
    return {from_matter_, from_sources_, from_mixing_};
  }
  void set_gains(const std::array<Amounts, 3>& gains) {
    from_matter_ = gains[0];
    from_sources_ = gains[1];
    from_mixing_ = gains[2];
  }

  /// Adds what holding one bin at its value has put into it.
  void add_from_source(Index position, double change) {
    add_bin_to(from_sources_, position, change);
  }
  void add_from_sources(const Amounts& amounts) { add_to(from_sources_, 1, amounts); }

  /// Adds the amounts in a change of one bin's f.
  void add_bin_to(Amounts& amounts, Index position, double change) const;

  /// The Equation's backlog counts as carried. Collective.
  std::vector<Posting> balance(const double* f, std::span<const double> backlog = {});

  /// What opaque cells have given to the matter, as it crossed the top of the energy grid. It is
  /// part of from_matter. Collective.
  Posting returned_from_top();

  /// See RadiationSolver. Collective.
  [[nodiscard]] double departed_angular_momentum() const;

  /// The share of each species' energy on the mesh that is in the highest bin. Collective.
  PerSpecies top_bin_shares(const double* f);

  /// The amounts in a cell's values less a base, on the background of the step's end.
  Amounts in_cell(Index cell, const double* values, const double* base = nullptr, Index thread = 0);

  [[nodiscard]] Tally& tally(Index thread) { return tallies_[thread]; }

  /// The same for a particle whose energy is eps k_b n^b, with no other amount.
  Amounts energy_in_cell(Index cell, const Vector4& k, const double* values);

  void archive(RunArchive& archive) {
    archive.summed("ledger/initial", named_amounts(initial_));
    archive.summed("ledger/from_matter", named_amounts(from_matter_));
    archive.summed("ledger/from_sources", named_amounts(from_sources_));
    if (archive.has("ledger/from_mixing", can_mix())) {
      archive.summed("ledger/from_mixing", named_amounts(from_mixing_));
    }
  }

 private:
  Amounts content(const double* f);
  /// Whether it has that line; a restart may switch the mixing on or off.
  [[nodiscard]] bool can_mix() const { return space_.momentum.species >= 4; }

  const PhaseSpace& space_;
  const Streaming& streaming_;
  std::vector<Tally> tallies_;  ///< One for each thread.
  std::vector<double> values_;  ///< Scratch for the bins of one cell.
  Amounts initial_{};
  Amounts from_matter_{};
  Amounts from_sources_{};
  Amounts from_mixing_{};
};

}  // namespace nuboltz
