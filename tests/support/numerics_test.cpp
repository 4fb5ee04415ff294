#include <helpers/checks.hpp>
#include <helpers/random.hpp>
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

}  // namespace
}  // namespace nuboltz::test
