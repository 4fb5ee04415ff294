#pragma once

#include <nuboltz/boltzmann/flavour_mixing.hpp>

namespace nuboltz {

/// Flavour mixing as a term F(f) of df/d(c t), for solves over the whole mesh: each direction
/// relaxes at a rate k towards the mean of its flavours.
///
/// k can exceed all other rates a thousand times, and then leaves too little of a crossing to tell
/// it by. So it follows from u = f + R/lambda, at which the other terms R alone would arrive within
/// the time 1/lambda that particles stay in the cell. Relaxing u by the shares s = k/(k + lambda)
/// solves R + F = 0 in that cell, whatever lambda is.
///
/// A direction at the edge of a lobe changes sides for ever, in time steps too. So the shares are a
/// running mean over the iterations, until they are frozen.
class ContinuousMixing {
 public:
  /// Keeps references to both.
  ContinuousMixing(Equation& equation, FlavourMixing& books);

  /// Nothing mixes before this. The shares then start from 0 and follow the crossings, and their
  /// mean starts after `unaveraged` iterations. A cell's field also changes at the rate `per_path`.
  void start(double per_path, Index unaveraged);
  void freeze() { is_frozen_ = true; }

  /// Finds a cell's k from its f and R, and adds F to the second.
  void add_rate(Index cell, const double* f, double* rate);

  /// To be called after add_rate() has had all cells. Collective.
  void end_iteration();

  /// Those since anything has first mixed.
  [[nodiscard]] Index iterations() const { return iterations_; }

  /// add_rate() for a solution, in a form that keeps the lepton numbers whatever the solve has left
  /// undone. It books F over this light path, and adds it to `sum`, which may be `rate`.
  void book(Index cell, double path, const double* f, const double* rate, double* sum);

  /// The k of the last add_rate(), per light path, as [own cell][direction].
  [[nodiscard]] std::span<const double> rates() const { return rates_; }

  /// Per own cell: the mean over directions of lambda s, which mixing removes of a smooth field.
  [[nodiscard]] double removal(Index cell) const { return removals_[cell]; }

  [[nodiscard]] FlavourMixing& books() { return books_; }

 private:
  /// Sets u and lambda.
  void look_ahead(Index cell, const double* f, const double* rate);
  void follow_crossing(Index cell);
  /// Sets the change of u by the cell's shares. Returns false if it is blocked.
  bool set_change(Index cell);
  std::span<double> shares_of(Index cell);

  Equation& equation_;
  const PhaseSpace& space_;
  FlavourMixing& books_;
  LeptonExcess excess_;
  FlavourConversion conversion_;
  double per_path_ = 0;
  bool is_frozen_ = true;
  Index unaveraged_ = 0;
  Index iterations_ = 0;
  double leaving_ = 0;     ///< The lambda of the present cell.
  AlignedValues unmixed_;  ///< Its u.
  AlignedValues change_;
  std::vector<double> shares_;  ///< Laid out as rates().
  std::vector<double> rates_;
  std::vector<double> removals_;
};

}  // namespace nuboltz
