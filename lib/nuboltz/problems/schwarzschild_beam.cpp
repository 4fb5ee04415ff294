#include <nuboltz/problems/problem.hpp>
#include <nuboltz/support/constants.hpp>

namespace nuboltz {
namespace {

/// One bin of one shell is held at f = 1 outside a black hole, in isotropic coordinates.
class SchwarzschildBeam : public Setup {
 public:
  explicit SchwarzschildBeam(ProblemOptions& options)
      : mass_(options.length("-beam_mass", "The black hole's G M/c^2", 3.62)),
        radius_(options.length("-beam_radius", "The isotropic radius of the source", 5.9915)),
        energy_(options.plain().real({"-beam_energy", "MeV", "The energy there"}, positive, 20)),
        angle_(options.plain().real({"-beam_angle", "radians", "From the outward direction"},
                                    {0, constants::pi + 1e-4}, 0)),
        length_(options.unit_length()),
        time_(options.unit_time()) {}

  [[nodiscard]] std::string description() const override {
    return "beam in Schwarzschild spacetime";
  }
  [[nodiscard]] Layout layout() const override {
    return line_layout(Coordinates::spherical, uniform_faces(1.92 * length_, 51.92 * length_, 128),
                       uniform_faces(0, 50, 60), 20);
  }
  [[nodiscard]] std::optional<double> duration() const override { return 150 * time_; }

  [[nodiscard]] Background background(const PhaseSpace& space) const override {
    const Geometry& geometry = space.mesh.geometry();
    if (geometry.coordinates() != Coordinates::spherical || geometry.faces(0).front() < mass_ / 2) {
      throw InputError("-mesh_lower: expected a spherical mesh outside the horizon at r = ",
                       mass_ / 2);
    }
    Background background;
    for (Index cell = 0; cell < space.mesh.own_cells(); ++cell) {
      const double potential =
          mass_ / (2 * geometry.radial_position(space.mesh.index(cell)).radius);
      background.frames.push_back(schwarzschild_frame(potential));
    }
    return background;
  }

  [[nodiscard]] std::vector<HeldBin> held_bins(const PhaseSpace& space) const override {
    const MomentumGrid& momentum = space.momentum;
    const Index shell = place_of("-beam_radius", space.mesh.geometry().faces(0), radius_);
    const Index bin = place_of("-beam_energy", momentum.energy.faces(), energy_);
    if (momentum.directions.reference_axis() != 0) {
      throw InputError("-reference_axis: expected 1, as -beam_angle is measured from the radius");
    }
    const Index sectors = momentum.directions.phi_bins();
    const Index ring = locate(momentum.directions.theta_faces(), angle_);
    std::vector<HeldBin> held;
    for (Index cell = 0; cell < space.mesh.own_cells(); ++cell) {
      if (space.mesh.index(cell)[0] != shell) {
        continue;
      }
      const Index first = cell * space.bins_per_cell() + ring * sectors * momentum.groups() + bin;
      for (Index copy = 0; copy < sectors * momentum.species; ++copy) {
        held.push_back({first + copy * momentum.energy.size(), 1});
      }
    }
    return held;
  }

 private:
  static Index place_of(const char* option, const Faces& faces, double value) {
    if (value < faces.front() || value > faces.back()) {
      throw InputError(option, ": got ", value, ", but the grid reaches from ", faces.front(),
                       " to ", faces.back());
    }
    return locate(faces, value);
  }

  double mass_;
  double radius_;
  double energy_;
  double angle_;
  double length_;
  double time_;
};

}  // namespace

std::unique_ptr<Setup> schwarzschild_beam(ProblemOptions& options) {
  return std::make_unique<SchwarzschildBeam>(options);
}

}  // namespace nuboltz
