#pragma once

#include <nuboltz/microphysics/cell_rates.hpp>
#include <nuboltz/support/small_products.hpp>

// K is minus the derivative of a cell's collision term by f, both as means over directions. It has
// a diagonal, the removal, and a matrix for each kernel. All arrays are per group.

namespace nuboltz {

inline void set_removal(const CellRates& rates, const double* f, double* removal) {
  std::ranges::copy(rates.absorption, removal);
  for (const Kernel& kernel : rates.kernels) {
    const double* partner = f + kernel.partner * kernel.bins;
    double* own = removal + kernel.species * kernel.bins;
    const bool scatters = kernel.kind == Kernel::Kind::scattering;
    for (Index other = 0; other < kernel.bins; ++other) {
      const double gaining = scatters ? partner[other] : 1 - partner[other];
      const double* gain = &kernel.gain[kernel.entry(0, other, 0)];
      const double* loss = &kernel.loss[kernel.entry(0, other, 0)];
#pragma omp simd
      for (Index bin = 0; bin < kernel.bins; ++bin) {
        own[bin] += gaining * gain[bin] + (1 - gaining) * loss[bin];
      }
    }
  }
}

/// Adds a factor times the column of a kernel's matrix that belongs to one bin of the partner. The
/// sums are per bin of the kernel's own species.
inline void add_kernel_column(const Kernel& kernel, const double* f, Index other, double factor,
                              double* sums) {
  const double* own = f + kernel.species * kernel.bins;
  const double* gain = &kernel.gain[kernel.entry(0, other, 0)];
  const double* loss = &kernel.loss[kernel.entry(0, other, 0)];
  const double scale = -kernel.sign() * factor;
#pragma omp simd
  for (Index bin = 0; bin < kernel.bins; ++bin) {
    sums[bin] += scale * ((1 - own[bin]) * gain[bin] + own[bin] * loss[bin]);
  }
}

/// Sets K times a change of f.
inline void set_loss_of_change(const CellRates& rates, const double* f, const double* change,
                               double* loss) {
  set_removal(rates, f, loss);
  std::transform(loss, loss + rates.groups(), change, loss, std::multiplies());
  for (const Kernel& kernel : rates.kernels) {
    for (Index other = 0; other < kernel.bins; ++other) {
      add_kernel_column(kernel, f, other, change[kernel.partner * kernel.bins + other],
                        loss + kernel.species * kernel.bins);
    }
  }
}

}  // namespace nuboltz
