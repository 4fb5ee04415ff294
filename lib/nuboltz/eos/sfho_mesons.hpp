#pragma once

#include <nuboltz/support/types.hpp>

namespace nuboltz::nuclear {

/// The mesons' part of the pressure, with its derivatives by the fields.
struct MesonPressure {
  double value;  ///< [MeV/fm^3]
  Vector3 gradient;
  std::array<Vector3, 3> hessian;
};

/// SFHo (Steiner, Hempel & Fischer 2013). The fields are sigma, omega and rho, each times its
/// coupling [MeV].
MesonPressure sfho_mesons(const Vector3& fields);

}  // namespace nuboltz::nuclear
