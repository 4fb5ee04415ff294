#include <nuboltz/momentum/massive_bins.hpp>
#include <nuboltz/transport/massive_advection.hpp>

namespace nuboltz {

MassiveAdvection::MassiveAdvection(const PhaseSpace& space, const Scheme& scheme)
    : momentum_(space.momentum),
      dimension_(space.mesh.dimension()),
      bins_(momentum_.energy.size()),
      slopes_(momentum_, scheme),
      angles_{angle_stencils(momentum_.directions, polar_angle, scheme.reconstruction),
              angle_stencils(momentum_.directions, azimuthal_angle, scheme.reconstruction)},
      heating_(momentum_.directions.size() * (bins_ + 1)),
      mass_(space.bins_per_cell()),
      logit_(momentum_.groups() + 2 * group_margin) {
  mass_rate_ = frozen_outflow_ = outflow_ = f_ = least_ = most_ = loss_ = mass_;
  turning_.fill(mass_);
  end_values_.fill(std::vector<double>(mass_.size() / bins_));
  steps_.fill(std::vector<double>(momentum_.groups()));
}

void MassiveAdvection::set_heating(const CellCoefficients& cell) {
  const DirectionGrid& grid = momentum_.directions;
  const EnergyGrid& energy = momentum_.energy;
  for (Index direction = 0; direction < grid.size(); ++direction) {
    Vector3 parts{};
    for (Index term = 0; term < quadratic_terms; ++term) {
      parts[term_degrees[term]] +=
          cell.heating[term] * grid.quadratic_integrals()[term * grid.size() + direction];
    }
    double* flows = &heating_[direction * (bins_ + 1)];
    for (Index face = 0; face <= bins_; ++face) {
      const double p = energy.faces()[face];
      flows[face] =
          p * p * (std::hypot(p, energy.particle_mass()) * parts[1] + p * (parts[0] + parts[2]));
    }
    for (Index group = 0; group < momentum_.groups(); ++group) {
      const Index bin = group % bins_;
      outflow_[direction * momentum_.groups() + group] +=
          (larger(flows[bin + 1], 0) - smaller(flows[bin], 0)) / energy.weight(bin);
    }
  }
}

void MassiveAdvection::set_turning(const CellCoefficients& cell, Index angle) {
  const DirectionGrid& grid = momentum_.directions;
  const Index groups = momentum_.groups();
  for (Index edge = 0; edge < std::ssize(angles_[angle].edges); ++edge) {
    Vector3 parts{};
    for (Index entry = 0; entry < 3 * quadratic_terms; ++entry) {
      const double integral = grid.edge_integrals(angle)[entry * grid.size() + edge];
      if (entry % quadratic_terms > 0) {
        parts[term_degrees[entry % quadratic_terms]] += cell.turning[entry] * integral;
        continue;
      }
      // The acceleration also heats; what the constant term has beyond it repairs the trace.
      const double acceleration = cell.heating[quadratic_term(0, 1 + entry / quadratic_terms)];
      parts[0] += acceleration * integral;
      parts[2] += (cell.turning[entry] - acceleration) * integral;
    }
    const Index beyond = angles_[angle].edges[edge][1].upwind;
    for (Index group = 0; group < groups; ++group) {
      const double flow = parts[0] * momentum_.energy.slownesses()[group % bins_] + parts[1] +
                          parts[2] * momentum_.energy.speeds()[group % bins_];
      turning_[angle][edge * groups + group] = flow;
      outflow_[(flow > 0 ? edge : beyond) * groups + group] += std::abs(flow);
    }
  }
}

void MassiveAdvection::set_flows(const CellStep& cell) {
  const CellCoefficients& coefficients = *cell.coefficients;
  set_massive_integrals(momentum_, coefficients.mass_after(cell.start), mass_.data());
  set_massive_integrals(momentum_, coefficients.mass_rate, mass_rate_.data());
  std::ranges::fill(frozen_outflow_, 0);
  for (Index face = 0; face < 2 * dimension_; ++face) {
    const double outward = face % 2 == upper_side ? 1 : -1;
    for_each_part(coefficients, face / 2, face % 2, [&](const FaceCoefficients& part) {
      set_massive_integrals(momentum_, part.flow, loss_.data());
      for (std::size_t bin = 0; bin < loss_.size(); ++bin) {
        frozen_outflow_[bin] += larger(outward * loss_[bin], 0);
      }
    });
  }
  std::ranges::fill(outflow_, 0);
  set_heating(coefficients);
  set_turning(coefficients, polar_angle);
  set_turning(coefficients, azimuthal_angle);
}

// What the frozen fluxes still take is held in reserve.
void MassiveAdvection::set_limits(const CellStep& cell, double remaining, double substep) {
  for (std::size_t bin = 0; bin < f_.size(); ++bin) {
    const double per_outflow = 1 / larger(substep * outflow_[bin], 1e-30 * mass_[bin]);
    const double states = per_outflow * (mass_[bin] - remaining * frozen_outflow_[bin]);
    const double particles =
        per_outflow * (mass_[bin] * f_[bin] - remaining * cell.outgoing_flux[bin]);
    least_[bin] = larger(0, 1 - (states - particles));
    most_[bin] = larger(0, smaller(particles, 1));
  }
}

void MassiveAdvection::add_turning(Index angle) {
  const Index groups = momentum_.groups();
  for (Index edge = 0; edge < std::ssize(angles_[angle].edges); ++edge) {
    const std::array<EdgeStencil, 2>& ways = angles_[angle].edges[edge];
    for (Index group = 0; group < groups; ++group) {
      const double flow = turning_[angle][edge * groups + group];
      const EdgeStencil& stencil = ways[flow > 0 ? 0 : 1];
      const auto f = [&](Index direction) { return f_[direction * groups + group]; };
      const double step = stencil.weights.step(f(stencil.after_behind) - f(stencil.behind),
                                               f(stencil.ahead) - f(stencil.upwind));
      const double flux = flow * limited(stencil.upwind * groups + group, f(stencil.upwind) + step);
      loss_[edge * groups + group] += flux;
      loss_[ways[1].upwind * groups + group] -= flux;
    }
  }
}

void MassiveAdvection::add_heating(Index direction, double share) {
  const Index first = direction * momentum_.groups();
  const double* f = &f_[first];
  std::transform(f, f + momentum_.groups(), &logit_[group_margin], logit_of);
  for (const Index way : {0, 1}) {
    slopes_.set_steps(way, &logit_[group_margin], steps_[way].data());
  }
  // The f on a face of the spectrum that starts at a group, for a flow one way.
  const auto value_on = [&](Index start, Index face, Index way) {
    const EnergyStencils& stencils = slopes_[way];
    if (face == way * bins_) {
      const Index end = start + face - way;
      const double value = bins_ > 1 ? entering_value(f + end, stencils.sense) : f[end];
      return stencils.entering[end] > 0 ? value : 0;
    }
    const Index upwind = start + face - 1 + way;
    return stencils.leaving[upwind] > 0
               ? limited(first + upwind, after_logit_step(f[upwind], steps_[way][upwind]))
               : 0;
  };
  const auto book = [&](Index spectrum, Index bin, Index side, double outflow, double value) {
    if (bin < 0 || bin == bins_) {
      end_values_[side][spectrum / bins_] += share * value;
    } else {
      loss_[spectrum + bin] += outflow * value / momentum_.energy.weight(bin);
    }
  };
  for (Index start = 0; start < momentum_.groups(); start += bins_) {
    for (Index face = 0; face <= bins_; ++face) {
      const double flow = heating_[direction * (bins_ + 1) + face];
      const double value = value_on(start, face, flow >= 0 ? 0 : 1);
      book(first + start, face - 1, lower_side, flow, value);
      book(first + start, face, upper_side, -flow, value);
    }
  }
}

Index MassiveAdvection::advance(const CellStep& cell, double* rate) {
  constexpr double most_load = 0.5;  // Of a substep.
  set_flows(cell);
  double load = 0;
  for (std::size_t bin = 0; bin < f_.size(); ++bin) {
    const double left =
        mass_[bin] + cell.step * (smaller(mass_rate_[bin], 0) - frozen_outflow_[bin]);
    load = larger(load, cell.step * outflow_[bin] / left);
  }
  const auto substeps = static_cast<Index>(std::ceil(larger(load / most_load, 1)));
  const double share = 1 / static_cast<double>(substeps);
  std::copy_n(cell.f, f_.size(), f_.begin());
  std::fill_n(rate, f_.size(), 0.0);
  std::ranges::fill(end_values_[lower_side], 0);
  std::ranges::fill(end_values_[upper_side], 0);
  for (Index done = 0; done < substeps; ++done) {
    set_limits(cell, static_cast<double>(substeps - done) * share * cell.step, share * cell.step);
    std::copy_n(cell.net_flux, loss_.size(), loss_.begin());
    add_turning(polar_angle);
    add_turning(azimuthal_angle);
    for (Index direction = 0; direction < momentum_.directions.size(); ++direction) {
      add_heating(direction, share);
    }
    for (std::size_t bin = 0; bin < f_.size(); ++bin) {
      mass_[bin] += share * cell.step * mass_rate_[bin];
      rate[bin] -= share * (loss_[bin] + mass_rate_[bin] * f_[bin]) / mass_[bin];
      f_[bin] = cell.f[bin] + cell.step * rate[bin];
    }
  }
  return substeps;
}

}  // namespace nuboltz
