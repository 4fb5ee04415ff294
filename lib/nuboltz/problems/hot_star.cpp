#include <nuboltz/problems/problem.hpp>
#include <nuboltz/setup/matter_input.hpp>
#include <nuboltz/stars/tov_star.hpp>

namespace nuboltz {
namespace {

/// Widths grow by an eighth from cell to cell, up to a limit. The last face is moved to `end`.
Faces growing_faces(double start, double end, double width, double widest) {
  Faces distances{0};
  for (; distances.back() + width / 2 < std::abs(end - start) || distances.size() < 2;
       width = std::min(1.125 * width, widest)) {
    distances.push_back(distances.back() + width);
  }
  const double scale = (end - start) / distances.back();
  std::ranges::transform(distances, distances.begin(),
                         [&](double distance) { return start + scale * distance; });
  distances.back() = end;
  return distances;
}

/// A static neutron star of constant entropy in neutrinoless beta equilibrium, without neutrinos.
class HotStar : public Setup, public MatterInput {
 public:
  explicit HotStar(ProblemOptions& options)
      : km_(options.unit_km()),
        ms_(options.unit_ms()),
        central_density_(options.plain().real({"-star_density", "g/cm^3", "At the centre"},
                                              {1e14, 1e16}, 6.7e14)),
        entropy_(options.plain().real({"-star_entropy", "k_B", "Per baryon"}, {0.01, 10}, 1)),
        surface_width_(options.plain()
                           .real({"-star_surface_width", "km",
                                  "That of the cells at the surface; those inside grow to four "
                                  "times this. 0.1 km by default"},
                                 {1e-3, 1})
                           .value_or(0.1 * km_)) {}

  [[nodiscard]] bool needs_eos() const override { return true; }
  [[nodiscard]] bool has_ye_of_eos() const override { return true; }

  void prepare(const Eos& eos) override {
    constexpr double surface_density = 1e8;
    const EosRanges ranges = eos.ranges();
    star_ = beta_equilibrium_star(eos, central_density_,
                                  std::max(surface_density, ranges.density.lower), entropy_);
    outside_ = {2 * ranges.density.lower, star_.temperature.back(), star_.electron_fraction.back()};
  }

  [[nodiscard]] std::string description() const override {
    return text("hot neutron star of ", rounded_text(star_.gravitational_mass, 4), " Msun and ",
                rounded_text(star_.radius(), 4), " km, with ",
                rounded_text(star_.temperature.front(), 3), " MeV at the centre");
  }

  [[nodiscard]] Layout layout() const override {
    const double surface = km_ * star_.isotropic_radii.back();
    // The finest cells lie where the spectra form.
    const auto thin =
        std::ranges::find_if(star_.density, [](double density) { return density < 1e12; });
    const double sphere = std::min(
        km_ *
            star_.isotropic_radii[std::min(thin, star_.density.end() - 1) - star_.density.begin()],
        surface);
    Faces faces = growing_faces(sphere, 0, surface_width_, 4 * surface_width_);
    std::ranges::reverse(faces);
    const Faces outer = growing_faces(sphere, 4 * surface, surface_width_, Range::unbounded);
    faces.insert(faces.end(), outer.begin() + 1, outer.end());
    Layout layout;
    layout.coordinates = Coordinates::spherical;
    layout.faces = {faces};
    return layout;
  }

  [[nodiscard]] Background background(const PhaseSpace& space) const override {
    std::vector<Frame> frames;
    std::vector<EosPoint> points;
    for (Index cell = 0; cell < space.mesh.own_cells(); ++cell) {
      const double radius =
          space.mesh.geometry().radial_position(space.mesh.index(cell)).radius / km_;
      frames.push_back(star_.frame_at(radius));
      points.push_back(radius < star_.isotropic_radii.back() ? star_.matter_at(radius) : outside_);
    }
    return {frames, matter_of(points), std::nullopt};
  }

  bool set_initial_f(const PhaseSpace& /*space*/, double* /*f*/) const override { return true; }
  [[nodiscard]] std::optional<double> duration() const override { return ms_; }

  [[nodiscard]] std::vector<std::string> notes(const PhaseSpace& /*space*/) const override {
    std::vector<std::string> notes;
    for (const auto& [count, what] :
         {std::pair{star_.skipped, "the pressure does not fall, and the star jumps over them"},
          {star_.electron_fractions_at_edge, "beta equilibrium lies outside the equation of state"},
          {star_.temperatures_at_edge, "the entropy lies outside the equation of state"}}) {
      if (count > 0) {
        notes.push_back(
            text("at ", count, " of the star's ", star_.densities_tried, " densities ", what));
      }
    }
    return notes;
  }

 private:
  // In the run's units.
  double km_;
  double ms_;

  double central_density_;
  double entropy_;
  double surface_width_;
  TovStar star_;
  EosPoint outside_{};  ///< As good as empty.
};

}  // namespace

std::unique_ptr<Setup> hot_star(ProblemOptions& options) {
  return std::make_unique<HotStar>(options);
}

}  // namespace nuboltz
