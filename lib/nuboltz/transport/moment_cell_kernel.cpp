#include <nuboltz/momentum/closed_moments.hpp>
#include <nuboltz/momentum/moment_recovery.hpp>
#include <nuboltz/support/small_products.hpp>
#include <nuboltz/transport/moment_cell_kernel.hpp>

namespace nuboltz {
namespace {

/// 4 pi mass_0 at this c t of the stage.
double states_at(const MomentStep& cell, double elapsed) {
  return 4 * constants::pi * cell.coefficients->mass_after(cell.start + elapsed)[0];
}

/// Sets the gain per group of each force that is not 0, as [force][group].
template <Index Axes>
void set_force_gains(const MomentStep& cell, const BudgetCoefficients& budget, Index groups,
                     double* gains) {
  const auto force = [&](Index row) { return Quadratic<Axes>(budget.forces[row].data(), 1); };
  const std::array forces{force(0), force(1), force(2), force(3)};
  for_each_strip(groups, [&]<class Lane>(const Strip<Lane> strip) {
    const auto closed = ClosedMoments<Lane, Axes>::of(cell.closure, strip, cell.primitive, groups);
    for_each_axis<Axes + 1>([&](Index row) {
      strip.set(gains + row * groups, closed.mean * forces[row].zeroth(closed));
    });
  });
}

}  // namespace

MomentCellKernel::MomentCellKernel(const PhaseSpace& space, const Scheme& scheme)
    : momentum_(space.momentum),
      dimension_(space.mesh.dimension()),
      balances_constant_(scheme.corrects_energy && momentum_.energy.size() > 1),
      heating_(momentum_, scheme),
      current_(space.bins_per_cell()) {
  for (Index group = 0; group < momentum_.groups(); ++group) {
    const Index bin = group % momentum_.energy.size();
    bin_energy_.push_back(4 * constants::pi * momentum_.energy.weight(bin) *
                          momentum_.energy.energies()[bin]);
  }
  spare_.fill(bin_energy_);
  primitive_ = whole_loss_ = gains_ = current_;
}

inline void MomentCellKernel::add_turning(const MomentStep& cell, double* loss) {
  const Index groups = momentum_.groups();
  const double* primitive = cell.primitive;
  if (cell.radial_step != nullptr) {
    std::transform(primitive, primitive + primitive_.size(), cell.radial_step, primitive_.begin(),
                   std::plus());
    primitive = primitive_.data();
  }
  with_axes(momentum_.directions.size() - 1, [&]<Index Axes>() {
    const TurningSource<Axes> turning(cell.coefficients->turning.data(), 4 * constants::pi);
    for_each_strip(groups, [&]<class Lane>(const Strip<Lane> strip) {
      const auto closed = ClosedMoments<Lane, Axes>::of(cell.closure, strip, primitive, groups);
      const LaneVector<Lane, Axes> source = turning.of(closed);
      for_each_axis<Axes>(
          [&](Index axis) { strip.add(loss + (axis + 1) * groups, -closed.mean * source[axis]); });
    });
  });
}

inline void MomentCellKernel::add_mending(const MomentStep& cell, double* loss) {
  const Index bins = std::ssize(current_);
  std::copy_n(cell.conserved, bins, current_.begin());
  confine_fluxes(
      {momentum_.shape(), cell.closure, tilt_of(cell.coefficients->mass_after(cell.start))},
      cell.primitive, current_.data());
  add_scaled(-1, cell.conserved, bins, current_.data());
  add_scaled(-states_at(cell, 0) / cell.step, current_.data(), bins, loss);
}

// Behind a sharp surface the field lies on Pauli's bound, and a forward Euler step leaves a convex
// set along its tangent. So no flux of second order keeps that bound without a limiter.
void MomentCellKernel::limit_fluxes(const MomentStep& cell, double* rate) {
  if (cell.closure.kind != Closure::fermi_dirac) {
    return;
  }
  const Index bins = std::ssize(current_);
  const MomentFrame frame{momentum_.shape(), cell.closure,
                          tilt_of(cell.coefficients->mass_after(cell.start + cell.step))};
  std::copy_n(cell.conserved, bins, current_.begin());
  add_scaled(cell.step, rate, bins, current_.data());
  if (const Violations found = recover_moments(frame, current_.data(), primitive_.data());
      found.largest > 0) {
    limited_ += found.unrealisable;
    whole_loss_ = current_;
    confine_fluxes(frame, primitive_.data(), current_.data());
    add_scaled(-1, whole_loss_.data(), bins, current_.data());
    add_scaled(1 / cell.step, current_.data(), bins, rate);
  }
}

// What the spatial fluxes will still take is held in reserve.
inline void MomentCellKernel::set_spare(const MomentStep& cell, const double* loss, double elapsed,
                                        double substep) {
  double full_loss = 0;
  for (Index axis = 0; axis < dimension_; ++axis) {
    const auto& [lower, upper] = cell.coefficients->faces[axis];
    full_loss += 4 * constants::pi * (upper.flow[0] - lower.flow[0]);
  }
  const double states = states_at(cell, elapsed) / substep;
  const double reserved = (cell.step - elapsed) / substep;
  const bool is_classical = cell.closure.kind != Closure::fermi_dirac;
  const BinShape shape = momentum_.shape();
  const double* primitive = elapsed > 0 ? primitive_.data() : cell.primitive;
  for_each_strip(shape.groups, [&]<class Lane>(const Strip<Lane> strip) {
    const Lane number = strip.of(current_.data());
    const Lane lost = strip.of(loss);
    Lane holes = larger(0, states * (1 - number) - reserved * larger(full_loss - lost, 0));
    // A classical closure allows a flux of more holes than there are.
    for (Index row = 1; row < shape.directions && is_classical; ++row) {
      const Lane ratio = strip.of(primitive + row * shape.groups);
      holes += states * larger(ratio, -ratio) * strip.of(primitive);
    }
    strip.set(spare_[0].data(), larger(0, states * number - reserved * larger(lost, 0)));
    strip.set(spare_[1].data(), holes);
  });
}

NUBOLTZ_VECTORISED Index MomentCellKernel::advance(const MomentStep& cell, double* loss,
                                                   double* rate) {
  constexpr double most_load = 0.3;  // Of a substep.
  const CellCoefficients& coefficients = *cell.coefficients;
  const Index bins = std::ssize(current_);
  if (coefficients.turns) {
    add_turning(cell, loss);
  }
  if (cell.needs_mending) {
    add_mending(cell, loss);
  }
  heating_.end_fluxes() = {};
  Index substeps = 1;
  if (coefficients.heats) {
    const Vector3 tilt = tilt_of(coefficients.mass);
    const double load = cell.step * heating_.outflow(coefficients.heating) /
                        (states_at(cell, 0) * (1 - std::sqrt(dot(tilt, tilt))));
    substeps = static_cast<Index>(std::ceil(larger(load / most_load, 1)));
    std::copy_n(cell.conserved, bins, current_.begin());
  }
  const double share = 1 / static_cast<double>(substeps);
  const double growth = 4 * constants::pi * coefficients.mass_rate[0];
  for (Index done = 0; done < substeps; ++done) {
    const double elapsed = static_cast<double>(done) * share * cell.step;
    const double* conserved = done > 0 ? current_.data() : cell.conserved;
    const double* whole_loss = loss;
    if (done > 0) {
      std::copy_n(cell.conserved, bins, current_.begin());
      add_scaled(cell.step, rate, bins, current_.data());
      recover_moments(
          {momentum_.shape(), cell.closure, tilt_of(coefficients.mass_after(cell.start + elapsed))},
          conserved, primitive_.data());
    }
    if (coefficients.heats) {
      set_spare(cell, loss, elapsed, share * cell.step);
      std::copy_n(loss, bins, whole_loss_.begin());
      heating_.add_loss({&coefficients,
                         cell.closure,
                         done > 0 ? primitive_.data() : cell.primitive,
                         cell.root_opacity,
                         {spare_[0].data(), spare_[1].data()},
                         share},
                        whole_loss_.data());
      whole_loss = whole_loss_.data();
    }
    const double factor = -share / states_at(cell, elapsed + share * cell.step);
    for_each_strip(bins, [=]<class Lane>(const Strip<Lane> strip) {
      strip.set(rate, (done > 0 ? strip.of(rate) : Lane{}) +
                          factor * (strip.of(whole_loss) + growth * strip.of(conserved)));
    });
  }
  limit_fluxes(cell, rate);
  return substeps;
}

NUBOLTZ_VECTORISED CellBudget MomentCellKernel::budget(const MomentStep& cell,
                                                       const BudgetCoefficients& coefficients) {
  const BinShape shape = momentum_.shape();
  const Index bins = momentum_.energy.size();
  CellBudget result;
  if (coefficients.has_forces) {
    with_axes(shape.directions - 1, [&]<Index Axes>() {
      set_force_gains<Axes>(cell, coefficients, shape.groups, gains_.data());
    });
    for (Index entry = 0; entry < shape.directions * momentum_.species; ++entry) {
      result.from_metric[entry % momentum_.species][energy_entry + entry / momentum_.species] =
          dot(bin_energy_.data(), &gains_[entry * bins], bins);
    }
  }
  const double mismatch = balances_constant_ ? coefficients.constant_mismatch : 0;
  for (Index side = 0; side < 2 && coefficients.shifts_energy; ++side) {
    const double edge = momentum_.energy.faces()[side * bins];
    const double area = (side == lower_side ? -1 : 1) * edge * edge * edge;
    for (Index species = 0; species < momentum_.species && area != 0; ++species) {
      const Vector4& flux = heating_.end_fluxes()[side][species];
      Amount& leaving = result.out_of_energy_grid[side][species];
      leaving[number_entry] = area * flux[0];
      for (Index component = 0; component < shape.directions; ++component) {
        leaving[energy_entry + component] =
            area * edge * inner(coefficients.momenta[component], flux);
      }
      leaving[energy_entry] +=
          area * edge / 4 * mismatch * heating_.end_value(cell.primitive, side, species);
    }
  }
  return result;
}

}  // namespace nuboltz
