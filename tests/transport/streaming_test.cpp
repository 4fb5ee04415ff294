#include <helpers/checks.hpp>
#include <helpers/random.hpp>
#include <nuboltz/transport/streaming.hpp>
#include <numeric>

namespace nuboltz::test {
namespace {

using constants::pi;

struct Shape {
  Coordinates coordinates;
  Index dimension;
  Index energy_bins;
  Scheme scheme{};
  Index reference_axis = 0;
  bool has_uneven_angles = false;  ///< Then the outer radius has no mirror, and lets f out.
};

/// A mesh from which nothing escapes, with random faces and a random background that may change.
class ClosedBox {
 public:
  ClosedBox(const Shape& shape, Index seed)
      : random(seed),
        space(PETSC_COMM_SELF, geometry_of(shape), momentum_of(shape), geometric_units,
              shape.scheme.halo_width()),
        streaming(space, shape.scheme) {
    for (Index cell = 0; cell < space.mesh.own_cells(); ++cell) {
      frames_.push_back(random_frame());
    }
    streaming.set_background(frames_);
    step_ = 0.8 * streaming.longest_step();
    std::vector<double> opacity(space.mesh.own_cells() * space.momentum.groups());
    std::ranges::generate(opacity, [&] { return random.log_between(1e-3, 1e5); });
    streaming.set_opacity(opacity);
  }

  /// One step of Heun's method, in which the background moves this share towards a random one.
  void advance(std::vector<double>& f, double change) {
    std::vector<Frame> next = frames_;
    for (Frame& frame : next) {
      frame = change > 0 ? interpolate(frame, random_frame(), change) : frame;
    }
    streaming.set_background(frames_, next, step_);
    std::vector<double> rate(f.size());
    std::vector<double> stage(f.size());
    streaming.rate(f.data(), step_, rate.data());
    for (std::size_t bin = 0; bin < f.size(); ++bin) {
      stage[bin] = f[bin] + step_ * rate[bin];
    }
    streaming.second_rate(f.data(), stage.data(), step_, rate.data());
    for (std::size_t bin = 0; bin < f.size(); ++bin) {
      f[bin] = (f[bin] + stage[bin] + step_ * rate[bin]) / 2;
    }
    frames_ = next;
  }

  /// The Eulerian observers' count, from the frames alone.
  [[nodiscard]] double particles(const std::vector<double>& f) const {
    const MomentumGrid& momentum = space.momentum;
    double total = 0;
    for (Index bin = 0; bin < space.own_size(); ++bin) {
      const Index cell = bin / space.bins_per_cell();
      const Index direction = bin / momentum.groups() % momentum.directions.size();
      const Frame& frame = frames_[cell];
      total += space.mesh.geometry().cell(space.mesh.index(cell)).volume *
               std::pow(frame.conformal_factor, 6) *
               contract(fluid_boost(frame.velocity)[0], momentum.directions.direction(direction)) *
               momentum.directions.solid_angle(direction) *
               momentum.energy.weight(bin % momentum.energy.size()) * f[bin];
    }
    return total;
  }

  Random random;
  PhaseSpace space;
  Streaming streaming;

 private:
  Frame random_frame() {
    return random.frame(space.momentum.directions.phi_bins() > 1 &&
                                !space.mesh.geometry().is_spherically_symmetric()
                            ? 3
                            : 1);
  }

  Geometry geometry_of(const Shape& shape) {
    std::vector<Faces> faces;
    BoundaryRequests walls{};
    const Boundary outer = shape.has_uneven_angles ? Boundary::copy : Boundary::reflect;
    for (Index axis = 0; axis < shape.dimension; ++axis) {
      if (is_angle(shape.coordinates, axis)) {
        faces.push_back(uniform_faces(0, static_cast<double>(axis) * pi, 4));
        continue;
      }
      faces.push_back(random.faces(0, 3, shape.dimension == 1 ? 12 : 4));
      const bool is_radius = axis == 0 && shape.coordinates != Coordinates::cartesian;
      walls[axis] = {is_radius ? Boundary::regular : Boundary::periodic,
                     is_radius ? outer : Boundary::periodic};
    }
    return {shape.coordinates, faces, walls};
  }

  MomentumGrid momentum_of(const Shape& shape) {
    const bool has_azimuth = shape.dimension > 1 || shape.coordinates == Coordinates::cylindrical ||
                             shape.reference_axis > 0;
    return {
        shape.energy_bins > 1 ? 2 : 1, EnergyGrid(uniform_faces(0, 50, shape.energy_bins)),
        shape.has_uneven_angles
            ? random.directions(5, has_azimuth ? 5 : 1, shape.reference_axis)
            : DirectionGrid({0, 0.6, pi / 2, pi - 0.6, pi},
                            uniform_faces(0, 2 * pi, has_azimuth ? 4 : 1), shape.reference_axis)};
  }

  std::vector<Frame> frames_;
  double step_ = 0;
};

/// Calls check(box, change) for all coordinates, dimensions and reference axes, with MC and PPM, on
/// a stationary and a changing background.
template <class Check>
void for_each_box(Index energy_bins, const Check& check, bool has_uneven_angles = false) {
  for (const Choice<Coordinates>& coordinates : coordinate_choices()) {
    for (Index variant = 0; variant < 36; ++variant) {
      const Scheme scheme{variant / 9 % 2 == 0 ? Reconstruction::mc : Reconstruction::ppm};
      const Shape shape{coordinates.value, variant % 3 + 1,  energy_bins, scheme,
                        variant / 3 % 3,   has_uneven_angles};
      SCOPED_TRACE(text(coordinates.name, " ", shape.dimension, "D, variant ", variant));
      ClosedBox box(shape, variant);
      check(box, variant < 18 ? 0 : 0.02);
    }
  }
}

double drift_of_constant(ClosedBox& box, double change) {
  const std::vector<double> constant(box.space.own_size(), 0.7);
  std::vector<double> f = constant;
  for (int step = 0; step < 3; ++step) {
    box.advance(f, change);
  }
  return largest_difference(f, constant);
}

TEST(Streaming, ConstantFStaysConstant) {
  double worst = 0;
  for (const Index energy_bins : {1, 5}) {
    for (const bool has_uneven_angles : {false, true}) {
      for_each_box(
          energy_bins,
          [&](ClosedBox& box, double change) {
            worst = worse(worst, drift_of_constant(box, change));
            ASSERT_LT(worst, 1e-13);
          },
          has_uneven_angles);
    }
  }
  std::cout << "largest change " << worst << "\n";
}

TEST(Streaming, NaiveRotationCoefficientsDoNotKeepAConstantF) {
  ClosedBox box({Coordinates::spherical, 1, 1, {.rotation = Rotation::naive}}, 0);
  EXPECT_GT(drift_of_constant(box, 0), 0.01);
}

TEST(Streaming, EndsOfTheEnergyGridPassWhatTheyShould) {
  for (const Index energy_bins : {1, 5}) {
    const auto growth = [&](EnergyBoundary top) {
      ClosedBox box({Coordinates::cartesian,
                     1,
                     energy_bins,
                     {.energy_boundaries = {EnergyBoundary::closed, top}}},
                    1);
      std::vector<double> f(box.space.own_size(), 0.2);
      const double before = box.particles(f);
      box.advance(f, 0);
      return box.particles(f) / before - 1;
    };
    EXPECT_NEAR(growth(EnergyBoundary::closed), 0, 1e-14);
    EXPECT_NEAR(growth(EnergyBoundary::extrapolate), 0, 1e-14);
    EXPECT_LT(growth(EnergyBoundary::vacuum), -0.01);
  }
}

TEST(Streaming, KeepsFBetweenZeroAndOne) {
  for (const Index energy_bins : {1, 5}) {
    for_each_box(energy_bins, [](ClosedBox& box, double change) {
      std::vector<double> f = box.random.zeros_and_ones(box.space.own_size());
      for (int step = 0; step < 4; ++step) {
        box.advance(f, change);
        EXPECT_LT(bound_violation(f), 1e-14);
      }
    });
  }
}

TEST(Streaming, ConservesParticles) {
  constexpr Index energy_bins = 40;
  for_each_box(energy_bins, [](ClosedBox& box, double change) {
    // Only the lowest bins are filled, so that nothing reaches the top of the grid.
    std::vector<double> f = box.random.values(box.space.own_size(), 0, 1);
    for (Index bin = 0; bin < box.space.own_size(); ++bin) {
      f[bin] *= bin % energy_bins < 4 ? 1 : 0;
    }
    const std::vector<double> initial = f;
    const double before = box.particles(f);
    box.advance(f, change);
    EXPECT_NEAR(box.particles(f) / before, 1, 1e-13);
    EXPECT_GT(largest_difference(f, initial), 0.01);
  });
}

// An unlimited slope in the bin at the pole would let it gain a quarter.
TEST(Streaming, InwardBeamGainsLessThanFivePercent) {
  const PhaseSpace space(
      PETSC_COMM_SELF, {Coordinates::spherical, {uniform_faces(0, 10, 20)}},
      {1, EnergyGrid({0, 1}), DirectionGrid(uniform_faces(0, pi, 8), {0, 2 * pi}, 0)},
      geometric_units);
  Streaming streaming(space, {});
  std::vector<double> f(space.own_size(), 0.2);
  for (Index bin = 7; bin < space.own_size(); bin += 8) {
    f[bin] = 0.4;
  }
  std::vector<double> rate(f.size());
  for (int step = 0; step < 300; ++step) {
    streaming.rate(f.data(), 0.01, rate.data());
    std::ranges::transform(f, rate, f.begin(),
                           [](double value, double slope) { return value + 0.01 * slope; });
  }
  EXPECT_LT(std::accumulate(f.begin(), f.end(), 0.0, worse), 1.05 * 0.4);
}

TEST(Streaming, RefusesMotionThatTheDirectionsCannotFollow) {
  ClosedBox box({Coordinates::cartesian, 1, 1}, 0);
  const std::vector<Frame> sideways(box.space.mesh.own_cells(), {1, 1, {}, {0, 0.1, 0}});
  EXPECT_TRUE(is_refused([&] { box.streaming.set_background(sideways); }, "-phi_bins"));
  ClosedBox ball({Coordinates::spherical, 1, 1, {}, 2}, 0);
  EXPECT_TRUE(is_refused([&] { ball.streaming.set_background(sideways); }, "spherical symmetry"));
}

}  // namespace
}  // namespace nuboltz::test
