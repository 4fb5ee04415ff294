#pragma once

#include <nuboltz/stars/stellar_model.hpp>

namespace nuboltz {

/// A simple star on the verge of collapse: an iron core of 1e10 g/cm^3 in its envelope, at rest.
///
/// Temperature and Ye are fixed functions of the density, typical of massive stars. The star is
/// built in hydrostatic balance on the EOS, and then stretched by 2% at the same densities, so that
/// its pressure is 4% too low to hold it.
StellarModel iron_core(const Eos& eos);

}  // namespace nuboltz
