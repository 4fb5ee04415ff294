#pragma once

#include <nuboltz/microphysics/kernel.hpp>
#include <nuboltz/momentum/angular_basis.hpp>

namespace nuboltz {

/// Where the series of each kind of kernel are cut off.
struct KernelDegrees {
  Index scattering = 0;
  Index pair = 0;
};

/// Some of a cell's kernels, as a term (1 - f) G - f L. The rates G and L have only a few angular
/// modes, which follow from the same modes of f. So a kernel is applied in its Kronecker form: one
/// small matrix over energy for each mode.
class KernelTerms {
 public:
  KernelTerms(const AngularBasis& basis, Index groups);

  /// Starts a new list.
  void clear(const KernelDegrees& highest);
  void add(const Kernel& kernel);
  void make_pairs_isotropic();
  void select_like(const KernelTerms& other);

  [[nodiscard]] const std::vector<const Kernel*>& kernels() const { return kernels_; }

  /// The modes on which any of them acts, and at least 1; or on which one of them acts.
  [[nodiscard]] Index modes() const { return modes_; }
  [[nodiscard]] Index modes(const Kernel& kernel) const;

  /// Sets G and L from the moments of f. All are [mode][group], with modes() modes.
  void evaluate(const double* moments);

  /// The same for the moments of a solution, whose means may pass 0 or 1 by their error. Taking
  /// them at the bound keeps G and L from being negative. Anisotropic kernels can truly
  /// leave the bounds, so for them only round-off is removed.
  void evaluate_at_solution(const double* moments);

  /// Sets the changes of G and L that a change of the moments brings.
  void differentiate(const double* change);

  [[nodiscard]] const double* gain() const { return gain_.data(); }
  [[nodiscard]] const double* loss() const { return loss_.data(); }

 private:
  void set_holes(const double* moments, double states);
  void multiply(const double* particles);

  const AngularBasis& basis_;
  Index groups_;
  KernelDegrees highest_;
  Index modes_ = 1;
  std::vector<const Kernel*> kernels_;
  AlignedValues particles_;
  AlignedValues holes_;
  AlignedValues gain_;
  AlignedValues loss_;
};

}  // namespace nuboltz
