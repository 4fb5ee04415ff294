#include <nuboltz/diagnostics/star_ray.hpp>
#include <nuboltz/fluid/diagnostics.hpp>
#include <nuboltz/fluid/numerics.hpp>

namespace nuboltz {

std::vector<StarRay> star_rays(const Evolution& evolution, const Rays& lines) {
  const Mesh& mesh = evolution.space().mesh;
  const double cm = evolution.space().units.length_in_cm;
  const std::vector<Exchange> gains = evolution.gains();
  // At first they are per proper volume and area.
  const std::vector<StarRay::Shell> all = lines.gathered([&](Index cell) {
    const Frame& frame = evolution.background().frames[cell];
    const Vector3 outwards = mesh.geometry_of(cell).radial_position(mesh.index(cell)).direction;
    const double lorentz = 1 / std::sqrt(1 - dot(frame.velocity, frame.velocity));
    const double density = evolution.background().matter.at("density")[cell];
    return StarRay::Shell{
        0,
        numerics::square(frame.conformal_factor),
        density,
        lorentz * density,
        lorentz * density * constants::light_speed *
            (dot(frame.shift, outwards) - frame.lapse * dot(frame.velocity, outwards)),
        lorentz * (gains[cell].energy - dot(frame.velocity, gains[cell].momentum))};
  });
  std::vector<StarRay> rays;
  for (const Rays::Ray& line : lines.all()) {
    std::vector<StarRay::Shell> shells = line.of(all);
    for (Index cell = 0; StarRay::Shell & shell : shells) {
      const double volume =
          4 * constants::pi / 3 * numerics::cube(shell.stretch * cm) *
          (numerics::cube(line.faces[cell + 1]) - numerics::cube(line.faces[cell]));
      shell.radius = shell.stretch * midpoint(line.faces, cell++);
      shell.mass *= volume;
      shell.heating *= volume;
      shell.infall *= 4 * constants::pi * numerics::square(shell.radius * cm);
    }
    rays.emplace_back(line, std::move(shells));
  }
  return rays;
}

double StarRay::on_sphere(const std::vector<double>& values, double radius) const {
  const Index cells = std::ssize(shells_);
  std::vector<double> radii(cells);
  for (Index cell = 0; cell < cells; ++cell) {
    radii[cell] = line_->faces[cell + 1] *
                  (shells_[cell].stretch + shells_[std::min(cell + 1, cells - 1)].stretch) / 2;
  }
  return numerics::Between(radii, radius).linear(values);
}

double StarRay::infall(double radius) const {
  std::vector<double> radii(shells_.size());
  std::vector<double> values(shells_.size());
  std::ranges::transform(shells_, radii.begin(), &Shell::radius);
  std::ranges::transform(shells_, values.begin(), &Shell::infall);
  return numerics::Between(radii, radius).linear(values);
}

double StarRay::neutrinosphere(const std::vector<double>& opacities) const {
  constexpr double surface_depth = 2.0 / 3;
  const Faces& faces = line_->faces;
  double depth = 0;
  for (Index cell = std::ssize(shells_) - 1; cell >= 0; --cell) {
    const double own = opacities[cell] * shells_[cell].stretch * (faces[cell + 1] - faces[cell]);
    if (depth + own > surface_depth) {
      return shells_[cell].stretch *
             std::lerp(faces[cell + 1], faces[cell], (surface_depth - depth) / own);
    }
    depth += own;
  }
  return 0;
}

StarRay::Gain StarRay::gain(double edge) const {
  constexpr double densest = 1e12;  // [g/cm^3]; deeper down, heating is diffusion.
  double sum = 0;
  Gain most{};
  for (Index cell = std::ssize(shells_) - 1; cell > 0 && shells_[cell].density < densest; --cell) {
    const Shell& own = shells_[cell];
    const Shell& below = shells_[cell - 1];
    sum += own.radius < edge ? own.heating : 0;
    if (sum > most.heating) {
      const double heating = own.heating / own.mass;
      const double cooling = std::max(-below.heating / below.mass, 0.0);
      most = {std::lerp(own.radius, below.radius, heating / (heating + cooling)), sum};
    }
  }
  return most;
}

StarRay::Star StarRay::star() const {
  Star star{};
  for (Index cell = 0; cell < std::ssize(shells_) && shells_[cell].density > star_density; ++cell) {
    const Shell& own = shells_[cell];
    const Shell& next = shells_[std::min(cell + 1, std::ssize(shells_) - 1)];
    const double share = next.density < star_density ? std::log(own.density / star_density) /
                                                           std::log(own.density / next.density)
                                                     : 0.5;
    star.radius = std::lerp(own.radius, next.radius, share);
    star.mass += own.mass + (share - 0.5) * (share < 0.5 ? own.mass : next.mass);
  }
  return star;
}

}  // namespace nuboltz
