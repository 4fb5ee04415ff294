#include <helpers/checks.hpp>
#include <helpers/random.hpp>
#include <nuboltz/support/rough_math.hpp>
#include <nuboltz/support/vector_math.hpp>

namespace nuboltz::test {
namespace {

TEST(VectorMath, MatchesTheStandardLibrary) {
  Random random(2);
  for (int trial = 0; trial < 2000; ++trial) {
    const double top = random.log_between(1e-150, 1e150);
    const double bottom =
        trial % 2 == 0 ? random.log_between(1e-150, 1e150) : top * random.between(0.5, 2);
    const double logarithm = std::log(top / bottom);
    ASSERT_NEAR(log_of_ratio(top, bottom), logarithm, 1e-13 * std::max(1.0, std::abs(logarithm)));
    const Quotient power = exponential(logarithm);
    ASSERT_NEAR(power.numerator / power.denominator / std::exp(logarithm), 1, 2e-13);
  }
}

TEST(Faces, StretchedWidthsGrowByOneFactor) {
  for (const double first_width : {1e-3, 0.5, 2.0, 9.0}) {
    const Faces faces = stretched_faces(1, 21, 10, first_width);
    EXPECT_NEAR(faces[1] - faces[0], first_width, 1e-12);
    EXPECT_EQ(faces.back(), 21);
    const double factor = (faces[2] - faces[1]) / first_width;
    for (Index cell = 1; cell < 10; ++cell) {
      EXPECT_NEAR((faces[cell + 1] - faces[cell]) / (faces[cell] - faces[cell - 1]), factor, 1e-9);
    }
  }
}

TEST(RoughMath, KeepsItsErrorsAndHasNoJump) {
  for (Index step = -20'000; step <= 20'000; ++step) {
    const double power = 0.0173 * static_cast<double>(step);
    ASSERT_NEAR(rough_log2(std::exp2(power)), power, 3.3e-7);
    ASSERT_NEAR(rough_exp2(power) / std::exp2(power), 1, 1e-7);
  }
  EXPECT_NEAR(rough_log2(8 - 1e-14), rough_log2(8), 1e-14);
  EXPECT_NEAR(rough_exp2(0.5 - 1e-15), rough_exp2(0.5 + 1e-15), 1e-14);
  EXPECT_EQ(rough_exp2(0), 1);
}

}  // namespace
}  // namespace nuboltz::test
