#include <cmath>
#include <nuboltz/radiation/outflow.hpp>
#include <nuboltz/support/constants.hpp>

namespace nuboltz {

double Outflow::luminosity() const { return energy * constants::erg_per_mev; }

double Outflow::mean_energy() const { return number > 0 && energy > 0 ? energy / number : 0; }

double Outflow::rms_energy() const {
  return number > 0 && square_energy > 0 ? std::sqrt(square_energy / number) : 0;
}

}  // namespace nuboltz
