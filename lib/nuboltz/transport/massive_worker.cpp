#include <nuboltz/momentum/massive_bins.hpp>
#include <nuboltz/transport/massive_worker.hpp>

namespace nuboltz {

MassiveWorker::MassiveWorker(const PhaseSpace& space, const Scheme& scheme, Index thread)
    : StreamingWorker(space, scheme, thread),
      advection_(space, scheme),
      balances_constant_(scheme.corrects_energy && grid_.energy.size() > 1),
      outgoing_(bins_),
      ones_(bins_, 1),
      scratch_{outgoing_, outgoing_} {}

void MassiveWorker::set_flux(const StreamingBlock& block, const Stage& stage, const Face& face,
                             double* flux) {
  const FaceStencil stencil = block.stencils.of(stage, face, mirrored_.data());
  const BinShape shape = grid_.shape();
  const std::array<const double*, 4>& f = stencil.f;
  const std::array<const double*, 2> content =
      stencil.content[0] != nullptr ? stencil.content : std::array{f[1], f[2]};
  set_massive_integrals(grid_, stencil.face->flow, flux);
  // A slow bin may drain faster than light does in its direction, but not than in the fastest.
  const auto room_of = [&](const double* times) {
    return *std::min_element(times, times + shape.directions) / stencil.step;
  };
  const std::array rooms{room_of(stencil.drain_time[0]), room_of(stencil.drain_time[1])};
  for (Index group = 0; group < shape.groups; ++group) {
    double gross = 1e-300;
    for (Index bin = group; bin < bins_; bin += shape.groups) {
      gross += std::abs(flux[bin]);
    }
    const double blend =
        FaceFlows::blend(stencil.face->width * face_opacity(stencil.root_opacity[0][group],
                                                            stencil.root_opacity[1][group]),
                         smaller(1, 4 * constants::pi * std::abs(stencil.face->flow[0]) / gross));
    for (Index bin = group; bin < bins_; bin += shape.groups) {
      const std::array sides{stencil.weights[0][0].value(f[0][bin], f[1][bin], f[2][bin]),
                             stencil.weights[0][1].value(f[3][bin], f[2][bin], f[1][bin])};
      const Index upwind = flux[bin] > 0 ? 0 : 1;
      flux[bin] *= exportable(sides[upwind] + blend * (sides[1 - upwind] - sides[upwind]),
                              rooms[upwind] * content[upwind][bin], rooms[upwind]);
    }
  }
}

const double* MassiveWorker::flux_through(const StreamingBlock& block, const Stage& stage,
                                          const Face& face) {
  set_flux(block, stage, face, slots_[0].flux);
  return slots_[0].flux;
}

// A particle's stress is E (1, w n) (1, w n).
Amounts MassiveWorker::from_metric(const BudgetCoefficients& budget, const double* f) const {
  const DirectionGrid& directions = grid_.directions;
  const EnergyGrid& energy = grid_.energy;
  Amounts gains{};
  for (Index spectrum = 0; spectrum * energy.size() < bins_ && budget.has_forces; ++spectrum) {
    Vector3 by_degree{};
    for (Index bin = 0; bin < energy.size(); ++bin, ++f) {
      const double number = energy.weight(bin) * *f;
      by_degree[0] += number * energy.total_energies()[bin];
      by_degree[1] += number * energy.energies()[bin];
      by_degree[2] += number * energy.energies()[bin] * energy.speeds()[bin];
    }
    const double* integrals = directions.quadratic_integrals() + spectrum / grid_.species;
    for (Index entry = 0; entry < 4 * quadratic_terms; ++entry) {
      const auto [component, term] = std::pair{entry / quadratic_terms, entry % quadratic_terms};
      if (component == 0 || directions.resolves(component - 1)) {
        gains[spectrum % grid_.species][energy_entry + component] +=
            budget.forces[component][term] * integrals[term * directions.size()] *
            by_degree[term_degrees[term]];
      }
    }
  }
  return gains;
}

Amount MassiveWorker::through_end(const BudgetCoefficients& budget, Index side,
                                  Index direction) const {
  const double p = grid_.energy.faces()[side * grid_.energy.size()];
  const double energy = std::hypot(p, grid_.energy.particle_mass());
  Amount leaving{(side == lower_side ? -1 : 1) * advection_.end_flow(side, direction)};
  for (Index component = 0; component < 4; ++component) {
    const Vector4& row = budget.momenta[component];
    leaving[energy_entry + component] =
        leaving[number_entry] * (row[0] * energy + p * dot({row[1], row[2], row[3]},
                                                           grid_.directions.direction(direction)));
  }
  return leaving;
}

double MassiveWorker::constant_mismatch(const StreamingBlock& block, Index cell) {
  const CellCoefficients& coefficients = block.coefficients[cell];
  const BudgetCoefficients& budget = block.accounts.budget(cell);
  const auto energy_in = [&](const Vector4& k, const Vector4& flow) {
    set_massive_integrals(grid_, flow, scratch_[0].data());
    return books_.tally.energy_in_flux(k, scratch_[0].data())[0];
  };
  double mismatch = from_metric(budget, ones_.data())[0][energy_entry] -
                    energy_in(budget.momenta[0], coefficients.mass_rate) -
                    energy_in(budget.energy_rate, coefficients.mass);
  mismatch -= net_through_faces(
      coefficients, block.mesh.dimension(),
      [&](const FaceCoefficients& face) { return energy_in(face.killing_energy, face.flow); });
  for (Index entry = 0; entry < 2 * grid_.directions.size(); ++entry) {
    mismatch -= through_end(budget, entry % 2, entry / 2)[energy_entry];
  }
  return mismatch;
}

CellBudget MassiveWorker::budget_of(const StreamingBlock& block, const Stage& stage, Index cell) {
  const BudgetCoefficients& budget = block.accounts.budget(cell);
  CellBudget result{{}, from_metric(budget, stage.f + cell * bins_)};
  const double mismatch =
      balances_constant_ && budget.shifts_energy ? constant_mismatch(block, cell) : 0;
  for (Index entry = 0; entry < 2 * grid_.directions.size(); ++entry) {
    const auto [side, direction] = std::pair{entry % 2, entry / 2};
    Amount unit = through_end(budget, side, direction);
    if (side == upper_side) {
      unit[energy_entry] +=
          mismatch * grid_.directions.solid_angle(direction) / (4 * constants::pi);
    }
    for (Index species = 0; species < grid_.species; ++species) {
      const double value = advection_.end_value(side, direction * grid_.species + species);
      Amount& leaving = result.out_of_energy_grid[side][species];
      std::ranges::transform(leaving, unit, leaving.begin(),
                             [=](double sum, double part) { return sum + value * part; });
    }
  }
  return result;
}

void MassiveWorker::stream_cell(StreamingBlock& block, const Stage& stage, const Visit& visit,
                                double* rate) {
  const Index cell = visit.cell;
  std::ranges::fill(outgoing_, 0);
  const Outflows outflow = sum_fluxes(
      block, stage, visit,
      [&](const Face& face, double* flux) { set_flux(block, stage, face, flux); },
      [&](const Face& face, const double* flux) { add_outgoing(face, flux, outgoing_.data()); });
  if (stays_empty(block, cell, rate)) {
    return;
  }
  substeps_ += advection_.advance({&block.coefficients[cell],
                                   stage.start(),
                                   stage.step,
                                   stage.f + cell * bins_,
                                   net_flux_.data(),
                                   outgoing_.data(),
                                   {},
                                   nullptr,
                                   true,
                                   nullptr},
                                  rate);
  block.accounts.close(
      stage, cell, outflow.of_cell, [&] { return budget_of(block, stage, cell); }, rate, books_);
  weight_second_stage(block, stage, cell, rate);
}

void MassiveWorker::weight_second_stage(const StreamingBlock& block, const Stage& stage, Index cell,
                                        double* rate) {
  const CellCoefficients& coefficients = block.coefficients[cell];
  if (!stage.is_second() || coefficients.mass_rate == Vector4{}) {
    return;
  }
  auto& [mass, growth] = scratch_;
  set_massive_integrals(grid_, coefficients.mass_after(stage.step), mass.data());
  set_massive_integrals(grid_, coefficients.mass_rate, growth.data());
  for (Index bin = 0, place = cell * bins_; bin < bins_; ++bin, ++place) {
    rate[bin] +=
        growth[bin] / mass[bin] * (stage.f[place] + stage.step * rate[bin] - stage.initial[place]);
  }
}

}  // namespace nuboltz
