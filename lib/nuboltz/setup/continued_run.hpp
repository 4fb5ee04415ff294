#pragma once

#include <nuboltz/mesh/phase_space.hpp>

namespace nuboltz {

/// The entry of a RunArchive that holds the unknowns of -transport m1.
inline constexpr const char* conserved_moments_entry = "conserved_moments";

/// A Setup that goes on from a run's own state, and so has its conserved moments to the last bit.
class ContinuedRun {
 public:
  virtual ~ContinuedRun() = default;

  /// Collective.
  virtual void set_conserved_moments(const PhaseSpace& space, double* conserved) const = 0;
};

}  // namespace nuboltz
