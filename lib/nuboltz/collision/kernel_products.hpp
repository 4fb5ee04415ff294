#pragma once

#include <nuboltz/microphysics/kernel.hpp>

namespace nuboltz {

/// What a kernel's gain and its loss act on, and add to. Each array is [mode][group], and starts at
/// the first mode of one degree.
struct KernelProducts {
  std::array<const double*, 2> partner;
  std::array<double*, 2> sums;
  Index modes;
  Index groups;
};

/// Adds the products of the kernel's two matrices of that degree. A call into BLAS would cost more
/// than the arithmetic.
void add_products(const Kernel& kernel, Index degree, const KernelProducts& products);

/// Starts to load the kernels. The processor would find each short matrix too late by itself.
void prefetch_kernels(std::span<const Kernel> kernels);

}  // namespace nuboltz
