#pragma once

#include <nuboltz/support/types.hpp>

namespace nuboltz {

/// One of a Kernel's square matrices, and the spectra of several modes on which it acts.
struct KernelProduct {
  const double* matrix;  ///< [partner's bin][own bin]
  Index bins;
  Index modes;
  Index stride;  ///< From one mode's spectrum to the next, among the factors and the sums.
};

/// sums[mode] += matrix factors[mode]. A call into BLAS would cost more than the arithmetic.
void add_products(const KernelProduct& product, const double* factors, double* sums);

}  // namespace nuboltz
