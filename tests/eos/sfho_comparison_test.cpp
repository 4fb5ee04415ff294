#include <helpers/checks.hpp>
#include <helpers/files.hpp>
#include <iostream>
#include <nuboltz/eos/eos_model.hpp>
#include <nuboltz/support/constants.hpp>

// The model against the published SFHo table. These tests print the figures of the manual.

namespace nuboltz::test {
namespace {

/// The sizes of differences, by quantity.
class SfhoDifferences {
 public:
  void add(const std::string& name, double difference) {
    sizes_[name].push_back(std::isnan(difference) ? INFINITY : std::abs(difference));
  }

  /// The size that this fraction of the nodes does not exceed.
  double bound(const std::string& name, double fraction) {
    std::vector<double>& sizes = sizes_.at(name);
    std::ranges::sort(sizes);
    return sizes[std::lround(std::ceil(fraction * static_cast<double>(sizes.size()))) - 1];
  }

  void print() {
    for (const auto& [name, sizes] : sizes_) {
      std::cout << text(name, " at ", sizes.size(), " nodes: median ", bound(name, 0.5), ", 95% ",
                        bound(name, 0.95), ", largest ", bound(name, 1), "\n");
    }
  }

 private:
  std::map<std::string, std::vector<double>> sizes_;
};

using NodePlaces = std::array<Index, 3>;

/// Visits the nodes of density, temperature and Ye that lie in the compared range.
template <class Visit>
void at_compared_nodes(const std::array<std::vector<double>, 3>& axes, const Visit& visit) {
  const auto& [densities, temperatures, fractions] = axes;
  const auto coldest = std::ranges::lower_bound(temperatures, 0.5);
  const EosModel model({coldest, std::ranges::upper_bound(temperatures, 60.0)});
  for (Index density = 0; density < std::ssize(densities); ++density) {
    for (Index fraction = 0; fraction < std::ssize(fractions); ++fraction) {
      if (!Range{1e6, 1e15}.contains(densities[density]) ||
          !Range{0.05, 0.55}.contains(fractions[fraction])) {
        continue;
      }
      Index temperature = coldest - temperatures.begin();
      for (const ModelState& state : model.states(densities[density], fractions[fraction])) {
        visit(NodePlaces{density, temperature++, fraction}, state);
      }
    }
  }
}

TEST(PublishedSfho, HasNearlyOurThermodynamics) {
  const std::string path = data_file("eos/SFHo_reduced_pycompose.h5");
  if (path.empty()) {
    GTEST_SKIP() << no_data;
  }
  std::array axes{read_dataset(path, "/nb"), read_dataset(path, "/t"), read_dataset(path, "/yq")};
  for (double& density : axes[0]) {
    density *= 1e39 * constants::atomic_mass_unit;
  }
  const double mass = read_dataset(path, "/mn").front();
  const std::array q{read_dataset(path, "/Q1"), read_dataset(path, "/Q2"),
                     read_dataset(path, "/Q3"), read_dataset(path, "/Q4"),
                     read_dataset(path, "/Q5")};
  SfhoDifferences dense;
  SfhoDifferences thin;
  at_compared_nodes(axes, [&](const NodePlaces& at, const ModelState& state) {
    const Index node = (at[0] * std::ssize(axes[2]) + at[2]) * std::ssize(axes[1]) + at[1];
    const double baryons = state.matter.density / constants::atomic_mass_unit;
    SfhoDifferences& found = state.matter.density > 3e14 ? dense : thin;
    found.add("pressure", state.pressure / (q[0][node] * baryons * constants::erg_per_mev) - 1);
    found.add("entropy", state.entropy / q[1][node] - 1);
    found.add("mu_n", state.mu_n - mass * (1 + q[2][node]));
    found.add("mu_hat", state.matter.mu_hat + mass * q[3][node]);
    found.add("mu_e", state.matter.mu_e - mass * (q[4][node] - q[3][node]));
  });
  dense.print();
  thin.print();
  EXPECT_LT(dense.bound("pressure", 1), 0.01);
  EXPECT_LT(dense.bound("entropy", 1), 0.01);
  EXPECT_LT(dense.bound("mu_n", 1), 0.1);
  EXPECT_LT(dense.bound("mu_hat", 1), 0.1);
  EXPECT_LT(thin.bound("pressure", 0.95), 0.05);
  EXPECT_LT(thin.bound("entropy", 0.95), 0.05);
  EXPECT_LT(thin.bound("mu_n", 0.95), 1);
  EXPECT_LT(thin.bound("mu_hat", 0.95), 2);
  EXPECT_LT(thin.bound("mu_e", 1), 0.01);
}

TEST(PublishedSfho, HasNearlyOurComposition) {
  const std::string path = data_file("eos/SFHo_stellarcollapse_13x11x7.h5");
  if (path.empty()) {
    GTEST_SKIP() << no_data;
  }
  const auto powers_in = [&](const char* dataset) {
    std::vector<double> values = read_dataset(path, dataset);
    for (double& value : values) {
      value = std::pow(10, value);
    }
    return values;
  };
  const std::array axes{powers_in("/logrho"), powers_in("/logtemp"), read_dataset(path, "/ye")};
  const std::array x{read_dataset(path, "/Xn"),   read_dataset(path, "/Xp"),
                     read_dataset(path, "/Xa"),   read_dataset(path, "/Xh"),
                     read_dataset(path, "/Abar"), read_dataset(path, "/Zbar")};
  SfhoDifferences found;
  at_compared_nodes(axes, [&](const NodePlaces& at, const ModelState& state) {
    const Index node = (at[2] * std::ssize(axes[1]) + at[1]) * std::ssize(axes[0]) + at[0];
    found.add("x_n", state.matter.x_n - x[0][node]);
    found.add("x_p", state.matter.x_p - x[1][node]);
    found.add("x_alpha", state.matter.x_alpha - x[2][node]);
    found.add("x_heavy", state.matter.x_heavy - x[3][node]);
    if (x[3][node] > 0.1) {
      found.add("a_heavy", state.matter.a_heavy / x[4][node] - 1);
      found.add("z_heavy", state.matter.z_heavy / x[5][node] - 1);
    }
  });
  found.print();
  for (const char* name : {"x_n", "x_p", "x_alpha", "x_heavy"}) {
    EXPECT_LT(found.bound(name, 0.95), 0.1) << name;
  }
  EXPECT_LT(found.bound("a_heavy", 0.5), 0.05);
  EXPECT_LT(found.bound("z_heavy", 0.5), 0.05);
}

}  // namespace
}  // namespace nuboltz::test
