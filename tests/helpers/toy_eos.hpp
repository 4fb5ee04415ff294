#pragma once

#include <helpers/files.hpp>
#include <helpers/random.hpp>
#include <nuboltz/eos/eos_data.hpp>

namespace nuboltz::test {

/// Ideal neutrons, protons that are 20 MeV lighter, cold relativistic electrons, and photons, all
/// from one free energy. The composition is made up, but neutral and complete.
struct ToyState {
  explicit ToyState(const EosPoint& point);

  Thermodynamics thermodynamics{};
  MatterState matter;
  double mu_n;
  double heat_capacity;            ///< de/dT [erg/(g MeV)]
  double pressure_by_temperature;  ///< [erg/(cm^3 MeV)]
};

/// On even axes over 1e6 to 1e14 g/cm^3, 0.1 to 30 MeV and Ye from 0.1 to 0.5.
EosData toy_eos(Index densities = 9, Index temperatures = 7, Index electron_fractions = 4);

inline EosPoint random_toy_point(Random& random) {
  return {random.log_between(1e6, 1e14), random.log_between(0.1, 30), random.between(0.1, 0.5)};
}

/// At the nodes of the data's axes.
EosData toy_eos_on(EosData axes);

/// Calls `visit` with each node's point and position.
template <class Visit>
void for_each_eos_node(const EosData& data, const Visit& visit) {
  Index node = 0;
  for (const double electron_fraction : data.electron_fractions) {
    for (const double temperature : data.temperatures) {
      for (const double density : data.densities) {
        visit(EosPoint{density, temperature, electron_fraction}, node++);
      }
    }
  }
}

/// The largest difference of any axis or field but the sound speed, relative to the value plus 1 in
/// its unit, or for the energy 1 MeV per baryon. NaN if they do not have the same fields.
double eos_difference(const EosData& left, const EosData& right);

/// All the datasets of an HDF5 file.
UserFile loaded_file(const std::string& path);

}  // namespace nuboltz::test
