#include <nuboltz/problems/problem.hpp>
#include <nuboltz/support/roots.hpp>

namespace nuboltz {
namespace {

/// The torus of Fishbone & Moncrief 1976, in which l = u^t u_phi is constant. Lengths are in
/// G M/c^2, and its radius and theta are those of Boyer and Lindquist, as of Kerr and Schild.
class TorusOrbits {
 public:
  /// By default the centre is that of a torus whose outer radius is 8 times its inner one.
  TorusOrbits(double spin, double edge, std::optional<double> given_centre) : spin_(spin) {
    const double centre = given_centre.value_or(bracketed_root(
        [&](double trial) {
          set_momentum(trial);
          return at(8 * edge, 0).potential - at(edge, 0).potential;
        },
        edge, 4 * edge));
    set_momentum(centre);
    at_edge_ = at(edge, 0).potential;
    peak_ = at(centre, 0).potential - at_edge_;
    if (!(edge < centre && peak_ > 0 && at(1.0001 * edge, 0).potential > at_edge_ &&
          at(1e6, 0).potential < at_edge_)) {
      throw InputError("-torus_edge, -torus_centre: around a hole of spin ", spin,
                       " no closed torus starts at ", edge, " and is densest at ", centre,
                       " G M/c^2; the edge must lie a little inside the centre, and both outside "
                       "the last stable orbit");
    }
  }

  struct Point {
    double potential;         ///< The logarithm of the enthalpy, up to a constant.
    double angular_velocity;  ///< dphi/dt
  };

  /// Outside the horizon, and off the axis.
  [[nodiscard]] Point at(double radius, double cosine) const {
    const double a = spin_;
    const double sine_squared = 1 - cosine * cosine;
    const double sigma = radius * radius + a * a * cosine * cosine;
    const double delta = radius * radius - 2 * radius + a * a;
    const double area = std::pow(radius * radius + a * a, 2) - delta * a * a * sine_squared;
    const double dragging = 2 * a * radius / area;
    // The lapse over the radius of the circle, for observers without angular momentum.
    const double fastest = sigma * std::sqrt(delta / sine_squared) / area;
    const double root = std::sqrt(1 + 4 * std::pow(momentum_ * fastest, 2));
    return {(std::log((1 + root) * area / (sigma * delta)) - root) / 2 - momentum_ * dragging,
            dragging + fastest * std::sqrt((root - 1) / (root + 1))};
  }

  /// 1 at the centre, 0 on the surface, and negative outside.
  [[nodiscard]] double depth(const Point& point) const {
    return (point.potential - at_edge_) / peak_;
  }

 private:
  /// u^t times u_phi of the circular geodesic at the centre.
  void set_momentum(double centre) {
    const double root = std::sqrt(centre);
    const double cube = centre * root;
    momentum_ = (cube + spin_) * (centre * centre - 2 * spin_ * root + spin_ * spin_) /
                (cube * (cube - 3 * root + 2 * spin_));
  }

  double spin_;
  double momentum_ = 0;
  double at_edge_ = 0;
  double peak_ = 0;
};

/// The radius of the last stable circular orbit (Bardeen, Press & Teukolsky 1972).
double last_stable_orbit(double spin) {
  const double first = 1 + std::cbrt(1 - spin * spin) * (std::cbrt(1 + spin) + std::cbrt(1 - spin));
  const double second = std::sqrt(3 * spin * spin + first * first);
  return 3 + second -
         std::copysign(std::sqrt(std::max(3 - first, 0.0) * (3 + first + 2 * second)), spin);
}

double smooth_step(double share) {
  share = std::clamp(share, 0.0, 1.0);
  return share * share * (3 - 2 * share);
}

/// What a merger of neutron stars leaves: a hot torus around a spinning black hole. Its shape and
/// rotation are in equilibrium. Density, temperature and Ye are a sketch, and follow no EOS.
class Torus : public Setup {
 public:
  explicit Torus(ProblemOptions& options)
      : mesh_(options.settings().mesh),
        hole_{options.settings().hole.mass.value_or(3) * options.unit_length(),
              options.settings().hole.spin.value_or(0.8)},
        edge_(options.plain()
                  .real({"-torus_edge", "G M/c^2",
                         "Its inner radius; by default 1.7 last stable orbits, or at least 5. The "
                         "hole has 3 Msun and spin 0.8, unless -black_hole_mass and "
                         "-black_hole_spin say otherwise"},
                        {1, 1e4})
                  .value_or(std::max(1.7 * last_stable_orbit(hole_.spin), 5.0))),
        orbits_(hole_.spin, edge_,
                options.plain().real({"-torus_centre", "G M/c^2",
                                      "Where it is densest; by default so that it reaches out to 8 "
                                      "times its inner radius"},
                                     {1, 1e4})),
        density_(
            options.plain().real({"-torus_density", "g/cm^3", "At the centre"}, {1e7, 1e14}, 5e11)),
        temperature_(
            options.plain().real({"-torus_temperature", "MeV", "At the centre"}, {0.5, 50}, 6)) {}

  [[nodiscard]] std::string description() const override {
    return text("torus around a black hole of spin ", hole_.spin);
  }
  [[nodiscard]] std::optional<KerrHole> black_hole() const override { return hole_; }

  [[nodiscard]] Layout layout() const override {
    Layout layout;
    layout.coordinates = mesh_.coordinates.value_or(Coordinates::spherical);
    layout.bins = {12, 8, 8};
    layout.bin_faces[0] = energy_faces(EnergySpacing::nulib, 0, 25 * temperature_, layout.bins[0]);
    layout.has_radial_directions = true;
    layout.theta_clustering = 2;
    const double outer = 15 * edge_ * hole_.mass;
    const auto cells = [&](std::size_t axis, Index usual) {
      return axis < mesh_.cells.size() ? mesh_.cells[axis] : usual;
    };
    if (layout.coordinates == Coordinates::spherical) {
      const double lower = mesh_.lower.empty() ? 0.85 * hole_.horizon() : mesh_.lower[0];
      const double upper = mesh_.upper.empty() ? outer : mesh_.upper[0];
      const bool is_hollow = lower > 0 && lower < upper;
      layout.faces = {is_hollow ? energy_faces(EnergySpacing::log, lower, upper, cells(0, 96))
                                : uniform_faces(0, outer, cells(0, 96)),
                      uniform_faces(0, constants::pi, cells(1, 48))};
      return layout;
    }
    // Cells widen away from the hole as a hyperbolic sine.
    const auto graded = [&](double lower, Index count) {
      constexpr double growth = 3.5;
      Faces faces = uniform_faces(lower, 1, count);
      for (double& face : faces) {
        face = outer * std::sinh(growth * face) / std::sinh(growth);
      }
      return faces;
    };
    if (layout.coordinates == Coordinates::cylindrical) {
      layout.faces = {graded(0, cells(0, 48)), graded(-1, cells(1, 96))};
    } else {
      layout.faces = {graded(-1, cells(0, 32)), graded(-1, cells(1, 32)), graded(-1, cells(2, 32))};
    }
    return layout;
  }

  [[nodiscard]] Background background(const PhaseSpace& space) const override {
    const Geometry& geometry = space.mesh.geometry();
    if (geometry.dimension() == 1) {
      throw InputError("-mesh_cells: the torus needs at least 2 axes");
    }
    Background background;
    std::vector<EosPoint> points(space.mesh.own_cells());
    for (Index cell = 0; cell < space.mesh.own_cells(); ++cell) {
      const CellIndex& index = space.mesh.index(cell);
      Frame& frame = background.frames.emplace_back(kerr_schild_frame(hole_, geometry, index));
      if (!frame.is_excised) {
        points[cell] = fill({hole_, geometry.coordinates(), middle_of(geometry, index)}, frame);
      }
    }
    background.matter = matter_of(points);
    return background;
  }

 private:
  /// Sets the velocity, and returns the matter. A thin atmosphere rotates with the torus near its
  /// surface, and falls freely near the axis and the hole.
  EosPoint fill(const KerrPoint& point, Frame& frame) const {
    const double radius = point.radius / hole_.mass;
    const double nearest = (hole_.horizon() / hole_.mass + 0.2 * edge_) / 1.1;
    const EosPoint atmosphere{1e7 * std::pow(radius, -1.5), 0.5, 0.45};
    if (radius <= std::max(nearest, hole_.horizon() / hole_.mass) ||
        std::abs(point.cosine) > 1 - 1e-9) {
      return atmosphere;
    }
    const TorusOrbits::Point orbit = orbits_.at(radius, point.cosine);
    double depth = orbits_.depth(orbit);
    const double turning = smooth_step((radius - nearest) / (edge_ - nearest)) *
                           std::exp(-std::pow(std::min(depth, 0.0) / 2, 2));
    frame.velocity = point.orbit_velocity(orbit.angular_velocity / hole_.mass);
    for (double& component : frame.velocity) {
      component *= turning;
    }
    // An adiabat of index 4/3, whose surface is spread out so that a mesh can resolve it.
    constexpr double skin = 0.06;
    depth = radius < edge_ ? std::min(depth, 2 * (radius / edge_ - 1)) : depth;
    const double heat = skin * std::log1p(std::exp(depth / skin));
    return {atmosphere.density + density_ * heat * heat * heat,
            std::hypot(atmosphere.temperature, temperature_ * std::pow(heat, 0.75)),
            0.12 + (atmosphere.electron_fraction - 0.12) * std::exp(-5 * heat)};
  }

  MeshSettings mesh_;
  KerrHole hole_;
  double edge_;
  TorusOrbits orbits_;
  double density_;
  double temperature_;
};

}  // namespace

std::unique_ptr<Setup> torus(ProblemOptions& options) { return std::make_unique<Torus>(options); }

}  // namespace nuboltz
