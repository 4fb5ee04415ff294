#include <nuboltz/fluid/numerics.hpp>
#include <nuboltz/fluid/parabola.hpp>
#include <nuboltz/petsc/lapack.hpp>
#include <nuboltz/support/error.hpp>
#include <nuboltz/support/gauss_rule.hpp>

namespace nuboltz {
namespace {

/// The weights that take the means of any quartic over five cells to its value at a face of the
/// middle one. They lean upwind; the cubic over four cells would leave all noise undamped.
std::array<double, 5> quartic_weights(std::span<const double, 6> faces,
                                      const std::function<double(double)>& measure, Index side) {
  std::array<double, 25> moments{};  // [cell][power]
  for (Index cell = 0; cell < 5; ++cell) {
    for (int power = 0; power < 5; ++power) {
      moments[5 * cell + power] = gauss_mean(faces[cell], faces[cell + 1], measure, [&](double x) {
        return std::pow((x - faces[2 + side]) / (faces[4] - faces[1]), power);
      });
    }
  }
  std::array<double, 5> weights{1, 0, 0, 0, 0};
  std::array<PetscBLASInt, 5> pivots{};
  PetscBLASInt size = 5;
  PetscBLASInt columns = 1;
  PetscBLASInt status = 0;
  LAPACKgesv_(&size, &columns, moments.data(), &size, pivots.data(), weights.data(), &size,
              &status);
  if (status != 0) {
    throw InputError("the cells around ", faces[2], " km differ too much in width");
  }
  return weights;
}

}  // namespace

Parabola::Parabola(std::span<const double, 6> faces, const std::function<double(double)>& measure) {
  for (const Index side : {lower_side, upper_side}) {
    weights_[side] = quartic_weights(faces, measure, side);
    // The limit is the parabola whose vertex lies on the other face.
    const auto parabola = [&](double x) { return numerics::square(x - faces[3 - side]); };
    ratios_[side] =
        numerics::square(faces[3] - faces[2]) / gauss_mean(faces[2], faces[3], measure, parabola) -
        1;
    is_closed_[side] = measure(faces[2 + side]) < 1e-12 * measure((faces[2] + faces[3]) / 2);
  }
}

}  // namespace nuboltz
