#include <helpers/checks.hpp>
#include <helpers/random.hpp>
#include <nuboltz/fluid/numerics.hpp>
#include <nuboltz/snapshot/resample.hpp>

namespace nuboltz::test {
namespace {

using numerics::cube;

double content(const Faces& faces, const std::vector<double>& means) {
  double sum = 0;
  for (Index cell = 0; cell < cell_count(faces); ++cell) {
    sum += means[cell] * (cube(faces[cell + 1]) - cube(faces[cell]));
  }
  return sum;
}

TEST(Resampling, ByOverlapConservesTheIntegral) {
  Random random(8);
  const Faces source = random.faces(0, 2, 17);
  const std::vector<double> values = random.values(17, 0, 1);
  for (const Index cells : {1, 5, 40}) {
    const Faces target = random.faces(0, 2, cells);
    const std::vector<double> result =
        Resampling::by_overlap(source, target, cube).apply(values, 1);
    EXPECT_NEAR(content(target, result), content(source, values), 1e-14);
  }
}

TEST(Resampling, RefinesALineExactlyAndAStepWithinItsBounds) {
  const Faces source = Random(9).faces(0, 8, 8);
  const Faces target = uniform_faces(2, 6, 30);
  const Resampling map = Resampling::by_overlap(source, target, std::identity());
  const auto refined = [&](const std::vector<double>& values) {
    const auto first = values.begin() + map.first_source();
    return map.apply({first, first + map.sources()}, 1);
  };
  EXPECT_LT(largest_difference(refined(midpoints(source)), midpoints(target)), 1e-14);
  EXPECT_LT(bound_violation(refined({0, 0, 0, 0.01, 1, 1, 0.99, 0})), 1e-15);
}

TEST(Resampling, LinearIsConstantBeyondItsSources) {
  const Resampling map = Resampling::linear(Faces{1, 2, 4}, Faces{0, 1.5, 3, 9});
  EXPECT_LT(largest_difference(map.apply({10, 20, 0}, 1), Faces{10, 15, 10, 0}), 1e-14);
}

}  // namespace
}  // namespace nuboltz::test
