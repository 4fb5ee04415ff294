#pragma once

#include <nuboltz/run/model.hpp>
#include <nuboltz/setup/continued_run.hpp>

namespace nuboltz {

/// A model's whole state in memory, with its cells on other ranks or blocks: the start of the model
/// that replaces it. It holds the background, f, and every field of the model's RunArchive.
class MovedState : public Setup, public ContinuedRun {
 public:
  /// `origin` is the run's own set-up, and must outlive this. Collective.
  MovedState(Model& model, const Setup& origin, const Ownership& ownership, const Forest& forest);

  /// The settings without their changes to the grid, and with the new ownership.
  [[nodiscard]] Settings adapted(Settings settings) const;
  [[nodiscard]] const RunArchive::Fields& fields() const { return fields_; }

  [[nodiscard]] std::string description() const override { return origin_.description(); }
  [[nodiscard]] Layout layout() const override { return layout_; }
  [[nodiscard]] Background background(const PhaseSpace& /*space*/) const override {
    return background_;
  }
  bool set_initial_f(const PhaseSpace& /*space*/, double* f) const override {
    std::ranges::copy(f_, f);
    return true;
  }
  void set_conserved_moments(const PhaseSpace& space, double* conserved) const override {
    set_initial_f(space, conserved);
  }
  [[nodiscard]] std::vector<HeldBin> held_bins(const PhaseSpace& space) const override {
    return origin_.held_bins(space);
  }

 private:
  void move_cells(Model& model, const Mesh& target);
  void regrid(Model& model, const Mesh& target);

  const Setup& origin_;
  Ownership ownership_;
  bool uses_eos_;
  Layout layout_;
  Background background_;
  std::vector<double> f_;
  RunArchive::Fields fields_;
};

}  // namespace nuboltz
