#include <nuboltz/momentum/closed_moments.hpp>
#include <nuboltz/support/threads.hpp>
#include <nuboltz/transport/moment_field.hpp>

namespace nuboltz {
namespace {

/// The flux ratio may fall freely, but grows or turns only a little at a time. One that swings
/// would make shocks, at which a stationary solve is nearly singular.
void approach_in_group(BinShape shape, const double* wanted, double least_kept, double* conserved) {
  constexpr double largest_swing = 0.25;
  const double number = std::max(wanted[0], least_kept * conserved[0]);
  const double scale = 1 / std::max(number, least_moment);
  const double reached = scale * wanted[0];
  // Where the number is held back, the wanted ratio means the less the nearer that is to 0.
  const double doubt = std::pow(std::min(1 - reached, 1.0), 2);
  Vector3 ratio{};
  Vector3 swing{};
  for (Index axis = 0, bin = shape.groups; bin < shape.size(); ++axis, bin += shape.groups) {
    ratio[axis] = conserved[bin] / std::max(conserved[0], least_moment);
    swing[axis] =
        (scale * wanted[bin] * reached + doubt * ratio[axis]) / (reached * reached + doubt);
  }
  const double kept = std::clamp(dot(swing, ratio) / (dot(ratio, ratio) + 1e-300), 0.0, 1.0);
  for (Index axis = 0; axis < 3; ++axis) {
    swing[axis] -= kept * ratio[axis];
  }
  const double share = largest_swing / std::max(std::sqrt(dot(swing, swing)), largest_swing);
  conserved[0] = number;
  for (Index axis = 0, bin = shape.groups; bin < shape.size(); ++axis, bin += shape.groups) {
    conserved[bin] = number * (kept * ratio[axis] + share * swing[axis]);
  }
}

}  // namespace

Stage MomentField::recover(const Stage& stage) {
  const Index bins = space_.bins_per_cell();
  // The unknowns of an implicit stage belong to the frames of the step's end.
  const double path = stage.whole_step > 0 ? stage.whole_step : stage.start();
  primitive_.resize(space_.own_size());
  found_.resize(space_.mesh.own_cells());
  share_entries(space_.threads, space_.mesh.own_cells(), [&](Index cell, Index /*thread*/) {
    found_[cell] =
        recover_moments(frame(cell, path), stage.f + cell * bins, &primitive_[cell * bins]);
  });
  Stage recovered = stage;
  recovered.f = primitive_.data();
  return recovered;
}

Violations MomentField::found() const {
  Violations all;
  for (const Violations& cell : found_) {
    all.add(cell);
  }
  return all;
}

void MomentField::confine(double path, double* conserved) const {
  const double fullest = largest_mean(space_.closure.kind);
  std::vector<double> primitive(space_.bins_per_cell());
  for (Index cell = 0; cell < space_.mesh.own_cells(); ++cell, conserved += primitive.size()) {
    std::transform(conserved, conserved + space_.momentum.groups(), conserved,
                   [=](double number) { return std::clamp(number, 0.0, fullest); });
    if (recover_moments(frame(cell, path), conserved, primitive.data()).largest > 0) {
      confine_fluxes(frame(cell, path), primitive.data(), conserved);
    }
  }
}

void MomentField::approach(double path, const double* wanted, double least_kept,
                           double* conserved) const {
  const BinShape shape = space_.momentum.shape();
  for (Index first = 0; first < space_.own_size(); first += shape.size()) {
    for (Index group = first; group < first + shape.groups; ++group) {
      approach_in_group(shape, wanted + group, least_kept, conserved + group);
    }
  }
  confine(path, conserved);
}

}  // namespace nuboltz
