#include <nuboltz/momentum/species.hpp>
#include <nuboltz/simulation/radiation_stress.hpp>
#include <nuboltz/spacetime/tetrad.hpp>
#include <nuboltz/support/constants.hpp>

namespace nuboltz {

RadiationStress radiation_stress(std::span<const Moments> species, const Frame& frame) {
  Matrix4 comoving{};
  for (Index number = 0; const Moments& moments : species) {
    const double kinds = multiplicity(number++, std::ssize(species));
    comoving[0][0] += kinds * moments.energy_density;
    for (Index axis = 0; axis < 3; ++axis) {
      comoving[axis + 1][0] = comoving[0][axis + 1] +=
          kinds * moments.flux[axis] / constants::light_speed;
      for (Index other = 0; other < 3; ++other) {
        comoving[axis + 1][other + 1] += kinds * moments.pressure[axis][other];
      }
    }
  }
  const Matrix4 boost = fluid_boost(frame.velocity);
  const auto component = [&](Index row, Index column) {  // T^AB = D^A_a D^B_b T^ab
    double sum = 0;
    for (Index entry = 0; entry < 16; ++entry) {
      sum += boost[row][entry / 4] * boost[column][entry % 4] * comoving[entry / 4][entry % 4];
    }
    return sum;
  };
  RadiationStress result{component(0, 0)};
  for (Index axis = 0; axis < 3; ++axis) {
    result.momentum[axis] = component(0, axis + 1);
    for (Index other = 0; other < 3; ++other) {
      result.stress[axis][other] = component(axis + 1, other + 1);
    }
  }
  return result;
}

}  // namespace nuboltz
