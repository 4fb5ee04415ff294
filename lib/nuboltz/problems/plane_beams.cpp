#include <nuboltz/problems/problem.hpp>

namespace nuboltz {
namespace {

using constants::pi;

/// Enters through the left wall with f = 1, in the plane of the mesh.
struct PlaneBeam {
  double centre;  ///< Its y at the wall.
  double width;   ///< Along y.
  double angle;   ///< From the x axis.
};

/// An absorbing cylinder along z.
struct Obstacle {
  double x = 0;
  double radius = 0;
  double opacity = 0;
};

/// Beams in the x-y plane of flat space. All lengths are in geometric units.
class PlaneBeams : public Setup {
 public:
  struct Design {
    const char* description;
    double half_height;
    double first_azimuth;  ///< Of the eight bins, so that each beam lies in the middle of one.
    double duration;
    std::vector<PlaneBeam> beams;
    Obstacle obstacle{};
  };

  PlaneBeams(const ProblemOptions& options, Design design)
      : length_(options.unit_length()), time_(options.unit_time()), design_(std::move(design)) {}

  [[nodiscard]] std::string description() const override { return design_.description; }
  [[nodiscard]] std::optional<double> duration() const override { return design_.duration * time_; }

  [[nodiscard]] Layout layout() const override {
    const double height = design_.half_height * length_;
    Layout layout = line_layout(Coordinates::cartesian,
                                uniform_faces(-length_ / 2, length_ / 2, 256), {0, 1}, 3);
    layout.faces.push_back(uniform_faces(-height, height, std::lround(512 * design_.half_height)));
    layout.reference_axis = 2;
    layout.bin_faces[2] = uniform_faces(design_.first_azimuth, design_.first_azimuth + 2 * pi, 8);
    layout.boundaries[0][lower_side] = Boundary::inflow;
    return layout;
  }

  [[nodiscard]] Background background(const PhaseSpace& space) const override {
    const Geometry& geometry = space.mesh.geometry();
    if (geometry.coordinates() != Coordinates::cartesian || geometry.dimension() < 2 ||
        space.momentum.directions.reference_axis() != 2) {
      throw InputError(
          "-problem: beams in a plane need a Cartesian mesh of 2 or 3 axes, and -reference_axis 3");
    }
    Background background = empty_background(space);
    const Obstacle& obstacle = design_.obstacle;
    const Index groups = space.momentum.groups();
    for (Index cell = 0; cell < space.mesh.own_cells(); ++cell) {
      const CellIndex& index = space.mesh.index(cell);
      const double distance =
          std::hypot(midpoint(geometry.faces(0), index[0]) / length_ - obstacle.x,
                     midpoint(geometry.faces(1), index[1]) / length_);
      std::fill_n(&background.opacities->absorption[cell * groups], groups,
                  distance < obstacle.radius ? obstacle.opacity / length_ : 0);
    }
    return background;
  }

  bool set_initial_f(const PhaseSpace& space, double* f) const override {
    const Index groups = space.momentum.groups();
    for_each_lit(space, [&](Index cell, const PlaneBeam& beam, double share) {
      const Index direction = space.momentum.directions.bin_at(pi / 2, beam.angle);
      std::fill_n(f + cell * space.bins_per_cell() + direction * groups, groups, share);
    });
    return true;
  }

  /// The same particles, in beams without any spread.
  bool set_initial_moments(const PhaseSpace& space, double* moments) const override {
    const Index groups = space.momentum.groups();
    const DirectionGrid bins = space.momentum.directions.as_bins();
    for_each_lit(space, [&](Index cell, const PlaneBeam& beam, double share) {
      const double mean = share * bins.solid_angle(bins.bin_at(pi / 2, beam.angle)) / (4 * pi);
      for (Index row = 0; const double part : {1.0, std::cos(beam.angle), std::sin(beam.angle)}) {
        std::fill_n(moments + (4 * cell + row++) * groups, groups, mean * part);
      }
    });
    return true;
  }

 private:
  /// Calls use(cell, beam, the share of its height that is lit) for the cells at the left wall.
  template <class Use>
  void for_each_lit(const PhaseSpace& space, const Use& use) const {
    const Faces& heights = space.mesh.geometry().faces(1);
    for (Index cell = 0; cell < space.mesh.own_cells(); ++cell) {
      const CellIndex& index = space.mesh.index(cell);
      const double lower = heights[index[1]] / length_;
      const double upper = heights[index[1] + 1] / length_;
      for (const PlaneBeam& beam : design_.beams) {
        const double lit = std::min(upper, beam.centre + beam.width / 2) -
                           std::max(lower, beam.centre - beam.width / 2);
        if (index[0] == 0 && lit > 0) {
          use(cell, beam, lit / (upper - lower));
        }
      }
    }
  }

  double length_;
  double time_;
  Design design_;
};

}  // namespace

std::unique_ptr<Setup> shadow(ProblemOptions& options) {
  return std::make_unique<PlaneBeams>(options, PlaneBeams::Design{"shadow of an absorbing cylinder",
                                                                  0.25,
                                                                  -pi / 8,
                                                                  1.25,
                                                                  {{0, 0.3, 0}},
                                                                  {-0.2, 0.07, 1e6}});
}

std::unique_ptr<Setup> crossing_beams(ProblemOptions& options) {
  const double offset = std::tan(pi / 8) / 2;  // They cross at the origin.
  return std::make_unique<PlaneBeams>(
      options,
      PlaneBeams::Design{
          "crossing beams", 0.5, 0, 1.5, {{offset, 0.1, -pi / 8}, {-offset, 0.1, pi / 8}}});
}

}  // namespace nuboltz
