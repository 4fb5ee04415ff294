#include <nuboltz/problems/problem.hpp>

namespace nuboltz {
namespace {

/// A uniform sphere that absorbs and emits towards f = 1, in flat vacuum (Smit et al. 1997).
class HomogeneousSphere : public Setup {
 public:
  explicit HomogeneousSphere(ProblemOptions& options)
      : radius_(options.length("-sphere_radius", "The sphere's radius", 1)),
        opacity_(options.opacity("-sphere_opacity", "Its absorption opacity", 10)),
        duration_(15 * radius_ / options.unit_length() * options.unit_time()) {}

  [[nodiscard]] std::string description() const override { return "homogeneous radiating sphere"; }
  [[nodiscard]] Layout layout() const override {
    return line_layout(Coordinates::spherical, uniform_faces(0, 5 * radius_, 125), {0, 1}, 20);
  }
  [[nodiscard]] std::optional<double> duration() const override { return duration_; }

  [[nodiscard]] Background background(const PhaseSpace& space) const override {
    Background background = empty_background(space);
    const Index groups = space.momentum.groups();
    for (Index cell = 0; cell < space.mesh.own_cells(); ++cell) {
      const double inside =
          mean_within_sphere(space.mesh, cell, radius_, [](double /*radius*/) { return 1.0; });
      std::fill_n(&background.opacities->absorption[cell * groups], groups, inside * opacity_);
    }
    std::ranges::fill(background.opacities->equilibrium_f, 1);
    return background;
  }
  bool set_initial_f(const PhaseSpace& /*space*/, double* /*f*/) const override { return true; }

 private:
  double radius_;
  double opacity_;
  double duration_;
};

}  // namespace

std::unique_ptr<Setup> homogeneous_sphere(ProblemOptions& options) {
  return std::make_unique<HomogeneousSphere>(options);
}

}  // namespace nuboltz
