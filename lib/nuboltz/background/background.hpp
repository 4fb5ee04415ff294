#pragma once

#include <nuboltz/microphysics/matter.hpp>
#include <nuboltz/spacetime/frame.hpp>
#include <optional>

namespace nuboltz {

/// Interactions given as numbers, as [cell][group]. Opacities are per length.
struct Opacities {
  std::vector<double> absorption;  ///< The absorption opacity, with stimulated absorption.
  std::vector<double> equilibrium_f;
  std::vector<double> scattering;  ///< Elastic and isotropic.
};

/// What the radiation moves through, on a rank's own cells.
struct Background {
  std::vector<Frame> frames;
  Matter matter;
  std::optional<Opacities> opacities;
};

}  // namespace nuboltz
