#include <nuboltz/problems/problem.hpp>

namespace nuboltz {
namespace {

/// A Gaussian pulse in a uniform medium that only scatters, at rest or moving along x.
class GaussianDiffusion : public Setup {
 public:
  explicit GaussianDiffusion(ProblemOptions& options)
      : width_(options.length("-diffusion_width", "d in f = exp(-r^2/d^2) at t = 0", 1)),
        opacity_(options.opacity("-diffusion_opacity", "The scattering opacity", 1e3)),
        velocity_(options.plain().real(
            {"-diffusion_velocity", "c", "The medium's velocity along x; for a Cartesian mesh"},
            below_light_speed, 0)),
        duration_(299.79 * options.unit_time()) {}

  [[nodiscard]] std::string description() const override { return "diffusing Gaussian pulse"; }
  [[nodiscard]] Layout layout() const override {
    return line_layout(Coordinates::spherical, uniform_faces(0, 4 * width_, 256), {0, 1}, 20);
  }
  [[nodiscard]] std::optional<double> duration() const override { return duration_; }

  [[nodiscard]] Background background(const PhaseSpace& space) const override {
    if (velocity_ != 0 && space.mesh.geometry().coordinates() != Coordinates::cartesian) {
      throw InputError("-diffusion_velocity: a uniform flow needs -coordinates cartesian");
    }
    Background background = empty_background(space);
    std::ranges::fill(background.opacities->scattering, opacity_);
    std::ranges::fill(background.frames, Frame{1, 1, {}, {velocity_, 0, 0}});
    return background;
  }

  bool set_initial_f(const PhaseSpace& space, double* f) const override {
    for (Index cell = 0; cell < space.mesh.own_cells(); ++cell) {
      const double mean = mean_within_sphere(
          space.mesh, cell, Range::unbounded,
          [&](double radius) { return std::exp(-std::pow(radius / width_, 2)); });
      std::fill_n(f + cell * space.bins_per_cell(), space.bins_per_cell(), mean);
    }
    return true;
  }

 private:
  double width_;
  double opacity_;
  double velocity_;
  double duration_;
};

}  // namespace

std::unique_ptr<Setup> gaussian_diffusion(ProblemOptions& options) {
  return std::make_unique<GaussianDiffusion>(options);
}

}  // namespace nuboltz
