#include <helpers/checks.hpp>
#include <helpers/heun.hpp>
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
  Index radial_cells = 4;
  Index angular_cells = 4;
  bool is_distorted = false;
  double particle_mass = 0;
};

/// A mesh from which nothing escapes, with random faces and a random background that may change.
class ClosedBox {
 public:
  ClosedBox(const Shape& shape, Index seed)
      : random(seed),
        space(PETSC_COMM_SELF, geometry_of(shape), momentum_of(shape), geometric_units,
              shape.scheme.halo_width()),
        streaming(space, shape.scheme),
        is_distorted_(shape.is_distorted) {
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
    take_heun_step(streaming, step_, f);
    frames_ = next;
  }

  /// The Eulerian observers' count and the energy at infinity, from the frames alone.
  [[nodiscard]] Amount content(const std::vector<double>& f, Index species) const {
    const MomentumGrid& momentum = space.momentum;
    Amount total{};
    for (Index bin = 0; bin < space.own_size(); ++bin) {
      const Index cell = bin / space.bins_per_cell();
      const Index direction = bin / momentum.groups() % momentum.directions.size();
      const Index energy = bin % momentum.energy.size();
      if (bin % momentum.groups() / momentum.energy.size() != species) {
        continue;
      }
      const Frame& frame = frames_[cell];
      const Matrix4 boost = fluid_boost(frame.velocity);
      const auto boosted = [&](Index row, double time, double along) {
        const Vector4& own = boost[row];
        return own[0] * time +
               along * dot({own[1], own[2], own[3]}, momentum.directions.direction(direction));
      };
      const auto seen = [&](Index row) {
        return boosted(row, momentum.energy.total_energies()[energy],
                       momentum.energy.energies()[energy]);
      };
      const double number =
          space.mesh.geometry().cell(space.mesh.index(cell)).volume *
          std::pow(frame.conformal_factor, 6) * boosted(0, 1, momentum.energy.speeds()[energy]) *
          momentum.directions.solid_angle(direction) * momentum.energy.weight(energy) * f[bin];
      total[number_entry] += number;
      total[energy_entry] +=
          number * (frame.lapse * seen(0) - dot(frame.shift, {seen(1), seen(2), seen(3)}));
    }
    return total;
  }

  [[nodiscard]] double particles(const std::vector<double>& f) const {
    return content(f, 0)[number_entry] + content(f, 1)[number_entry];
  }

  [[nodiscard]] double carried(Index species) const {
    double total = 0;
    for (const PerSpecies& cell : streaming.accounts().carried()) {
      total += cell[species];
    }
    return total;
  }

  Random random;
  PhaseSpace space;
  Streaming streaming;

 private:
  Frame random_frame() {
    const bool is_round = space.momentum.directions.phi_bins() == 1 ||
                          space.mesh.geometry().is_spherically_symmetric();
    Frame frame = random.frame(is_round ? 1 : 3);
    if (is_distorted_) {
      auto& [stretch, shear] = frame.distortion;
      stretch = {random.between(0.8, 1.25), random.between(0.8, 1.25)};
      std::ranges::generate(shear, [&] { return is_round ? 0 : random.between(-0.3, 0.3); });
      // Around the one axis of a slab or a sphere, the metric is the same.
      stretch[1] = is_round ? 1 : stretch[1];
    }
    return frame;
  }

  Geometry geometry_of(const Shape& shape) {
    std::vector<Faces> faces;
    BoundaryRequests walls{};
    const Boundary outer = shape.has_uneven_angles ? Boundary::copy : Boundary::reflect;
    for (Index axis = 0; axis < shape.dimension; ++axis) {
      if (is_angle(shape.coordinates, axis)) {
        faces.push_back(uniform_faces(0, static_cast<double>(axis) * pi, shape.angular_cells));
        continue;
      }
      faces.push_back(
          random.faces(0, 3, shape.dimension == 1 ? 12 : (axis == 0 ? shape.radial_cells : 4)));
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
        shape.energy_bins > 1 ? 2 : 1,
        EnergyGrid(uniform_faces(0, 50, shape.energy_bins), shape.particle_mass),
        shape.has_uneven_angles
            ? random.directions(5, has_azimuth ? 5 : 1, shape.reference_axis)
            : DirectionGrid({0, 0.6, pi / 2, pi - 0.6, pi},
                            uniform_faces(0, 2 * pi, has_azimuth ? 4 : 1), shape.reference_axis)};
  }

  bool is_distorted_;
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
    // Any 3-metric, without and with a mass.
    for (Index variant = 0; variant < 12; ++variant) {
      const Index massive = variant / 6;
      const Shape shape{.coordinates = coordinates.value,
                        .dimension = variant % 3 + 1,
                        .energy_bins = energy_bins,
                        .scheme = {.merge_angle = std::array{pi / 8, 0.0}[massive]},
                        .has_uneven_angles = has_uneven_angles,
                        .is_distorted = true,
                        .particle_mass = std::array{0.0, 20.0}[massive]};
      SCOPED_TRACE(text(coordinates.name, " distorted, variant ", variant));
      ClosedBox box(shape, variant);
      check(box, variant / 3 % 2 == 0 ? 0 : 0.02);
    }
    // On these, many cells merge in all directions at once.
    for (Index variant = 0; variant < 4 && coordinates.value != Coordinates::cartesian; ++variant) {
      const bool is_spherical = coordinates.value == Coordinates::spherical;
      const Shape shape{coordinates.value,
                        is_spherical ? 2 + variant % 2 : 3,
                        energy_bins,
                        {.merge_angle = pi / 2},
                        0,
                        has_uneven_angles,
                        10,
                        12 - variant};
      SCOPED_TRACE(text(coordinates.name, " with clusters, variant ", variant));
      ClosedBox box(shape, variant);
      EXPECT_GT(box.streaming.clusters().size(), 3);
      check(box, variant < 2 ? 0 : 0.02);
    }
  }
}

double drift_of_constant(ClosedBox& box, double change, double value = 0.7) {
  const std::vector<double> constant(box.space.own_size(), value);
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

TEST(Streaming, FullGasStaysFull) {
  for_each_box(5, [](ClosedBox& box, double change) {
    ASSERT_LT(drift_of_constant(box, change, 1), 1e-12);
  });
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
    // Each face is a shock, and opacities jump by up to eight decades.
    for_each_box(energy_bins, [](ClosedBox& box, double change) {
      std::vector<double> f = box.random.zeros_and_ones(box.space.own_size());
      for (int step = 0; step < 4; ++step) {
        box.advance(f, change);
        EXPECT_LT(bound_violation(f), 1e-14);
      }
    });
  }
}

TEST(Streaming, ConservesParticlesAndEnergy) {
  constexpr Index energy_bins = 16;
  for_each_box(energy_bins, [](ClosedBox& box, double change) {
    std::vector<double> f = box.random.values(box.space.own_size(), 0, 1);
    for (Index bin = 0; bin < box.space.own_size(); ++bin) {
      f[bin] *= bin % energy_bins < 4 ? 1 : 0;
    }
    const std::vector<double> initial = f;
    const std::array before{box.content(f, 0), box.content(f, 1)};
    Amounts given{};
    for (int step = 0; step < 2; ++step) {
      box.advance(f, change);
      for (const MatterGain& gain : box.streaming.accounts().given_to_matter()) {
        add_to(given, 1, gain.amounts);
      }
    }
    EXPECT_GT(largest_difference(f, initial), 0.01);
    const Flows& flows = box.streaming.accounts().flows();
    for (Index species = 0; species < 2; ++species) {
      const Amount after = box.content(f, species);
      Amount lost = flows.out_of_energy_grid[upper_side][species];
      std::ranges::transform(lost, given[species], lost.begin(), std::plus());
      EXPECT_NEAR((after[number_entry] + lost[number_entry]) / before[species][number_entry], 1,
                  1e-13);
      const double work = flows.from_metric[species][energy_entry];
      EXPECT_EQ(work != 0, change != 0);
      EXPECT_NEAR((after[energy_entry] + lost[energy_entry] + box.carried(species) - work) /
                      before[species][energy_entry],
                  1, 1e-13);
    }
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
    streaming.rate({f.data(), 0.01, 1}, rate.data());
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
