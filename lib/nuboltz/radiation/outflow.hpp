#pragma once

namespace nuboltz {

/// What one species carries through a surface, as received at infinity.
struct Outflow {
  double number = 0;         ///< [1/s]
  double energy = 0;         ///< [MeV/s]
  double square_energy = 0;  ///< [MeV^2/s]

  [[nodiscard]] double luminosity() const;  ///< [erg/s]
  /// [MeV]; 0 while nothing leaves.
  [[nodiscard]] double mean_energy() const;
  [[nodiscard]] double rms_energy() const;
};

}  // namespace nuboltz
