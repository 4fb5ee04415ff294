#pragma once

#include <nuboltz/boltzmann/equation.hpp>
#include <nuboltz/flavour/conversion.hpp>

namespace nuboltz {

/// LeptonExcess::crossing_in() of an f, with the opacity and the width of this cell.
inline Crossing crossing_of(const Equation& equation, Index cell, const double* f,
                            LeptonExcess& excess) {
  return excess.crossing_in(f, &equation.opacity()[cell * equation.space().momentum.groups()],
                            equation.width(cell));
}

/// The crossing of each own cell, in the equation's unknowns.
std::vector<Crossing> find_crossings(const Equation& equation, const double* unknowns);

/// -flavour mixing on the own cells, with its books. The matter takes no part in it.
class FlavourMixing {
 public:
  /// Keeps a reference to the equation. Throws InputError for bins that cannot mix.
  explicit FlavourMixing(Equation& equation);

  /// Forgets what the last step has converted.
  void begin_step() { std::ranges::fill(converted_, 0); }

  /// A cell that holds bins fixed is a source, and stays what it is.
  [[nodiscard]] bool may_mix(Index cell) const {
    return !equation_.background().frames[cell].is_excised && equation_.held_in(cell, 1).empty();
  }

  /// Whether a cell of any rank has a crossing, and may mix. Collective.
  [[nodiscard]] bool would_mix(const double* f) const;

  /// Relaxes each cell that has a crossing for the light path c dt, if that spans at least so many
  /// relaxation times. All others keep their bits.
  void relax(double* f, double path, double least_times = 0);

  /// Enters `weight` times a change of a cell's f in the ledger.
  void book(Index cell, double weight, const double* change);

  /// Returns a function that undoes all that is booked from now on, but for the ledger.
  [[nodiscard]] std::function<void()> mark_books() {
    return [this, converted = converted_] { converted_ = converted; };
  }

  /// Per own cell: the nu_e and anti_nu_e that the last step has turned into heavy types, as in an
  /// Amount.
  [[nodiscard]] const std::vector<double>& converted() const { return converted_; }

  /// This rank's cell steps that did not mix, as mu and tau could not have kept their numbers.
  [[nodiscard]] double& blocked() { return blocked_; }

 private:
  struct alignas(cache_line) Worker {
    LeptonExcess excess;
    FlavourConversion conversion;
    AlignedValues change;
  };

  struct alignas(cache_line) TaskBooks {
    Amounts from_mixing{};
    double blocked = 0;
  };

  void relax_cell(Index cell, Index thread, double path, double least_times, double* f,
                  TaskBooks& books);
  Amounts count(Index cell, double weight, const double* change, Index thread);

  Equation& equation_;
  const PhaseSpace& space_;
  std::vector<Worker> workers_;
  std::vector<double> converted_;
  double blocked_ = 0;
};

/// The proper time of a cell's matter per coordinate time.
inline double clock_rate(const Frame& frame) {
  return frame.lapse * std::sqrt(1 - dot(frame.velocity, frame.velocity));
}

}  // namespace nuboltz
