#include <nuboltz/fluid/diagnostics.hpp>
#include <nuboltz/fluid/fluid.hpp>
#include <nuboltz/fluid/numerics.hpp>
#include <nuboltz/fluid/refinement.hpp>
#include <nuboltz/support/roots.hpp>

namespace nuboltz {
namespace {

/// A cell may be this much wider than wanted before the mesh is changed.
constexpr double tolerated_excess = 1.4;

/// The wanted width is max(central, growth * scale(r)), where the scale is about r. The growth
/// follows from the number of cells. A cap can make it narrower still.
class WidthPlan {
 public:
  /// The matter of interest lies inside the focus.
  WidthPlan(double central, double outer, double focus) : central_(central) {
    constexpr int samples = 300;
    const double reach = 1.5 * std::max(focus, 200 * central);
    for (int sample = 0; sample <= samples; ++sample) {
      const double radius = central / 2 * std::pow(2 * outer / central, 1.0 * sample / samples);
      radii_.push_back(radius);
      scales_.push_back(radius * std::clamp(std::sqrt(radius / reach), 1.0, 2.5));
    }
    radii_.back() = outer;
  }

  /// Allows no cell between two radii to be wider than this.
  void cap(double lower, double upper, double width) { caps_.push_back({lower, upper, width}); }

  /// Narrows the cells between two radii by a factor.
  void refine(double lower, double upper, double factor) {
    for (Index sample = locate(radii_, lower); sample <= locate(radii_, upper) + 1; ++sample) {
      scales_[sample] = std::min(scales_[sample], factor * radii_[sample]);
    }
  }

  Faces faces(Index cells) {
    const double outer = radii_.back();
    if (central_ * static_cast<double>(cells) >= outer) {
      return uniform_faces(0, outer, cells);
    }
    smooth();
    const auto excess = [&](double growth) {
      return std::log(march(cells, growth).back() / outer);
    };
    if (excess(largest_growth) < 0) {
      throw InputError("a mesh of ", cells, " cells cannot reach from a width of ", central_,
                       " km to ", outer, " km");
    }
    Faces result = march(cells, bracketed_root(excess, 0, largest_growth));
    result.back() = outer;
    return result;
  }

 private:
  static constexpr double largest_growth = 0.5;

  /// Keeps neighbouring widths within 3 * growth of each other.
  void smooth() {
    const auto limit = [&](std::size_t sample, std::size_t beside) {
      scales_[sample] = std::min(scales_[sample],
                                 scales_[beside] + 3 * std::abs(radii_[sample] - radii_[beside]));
    };
    for (std::size_t sample = 1; sample < radii_.size(); ++sample) {
      limit(sample, sample - 1);
    }
    for (std::size_t sample = radii_.size() - 1; sample > 0; --sample) {
      limit(sample - 1, sample);
    }
  }

  [[nodiscard]] Faces march(Index cells, double growth) const {
    Faces faces(cells + 1);
    for (Index cell = 0; cell < cells; ++cell) {
      const double scale = numerics::Between(radii_, faces[cell]).linear(scales_);
      double width = std::max(central_, growth * scale);
      for (const auto& [lower, upper, widest] : caps_) {
        const double distance = std::max({lower - faces[cell], faces[cell] - upper, 0.0});
        width = std::min(width, widest + std::max(2 * growth, 0.12) * distance);
      }
      faces[cell + 1] = faces[cell] + width;
    }
    return faces;
  }

  double central_;
  std::vector<double> radii_;
  std::vector<double> scales_;
  std::vector<std::array<double, 3>> caps_;
};

/// The core's size goes as density^(-1/3). The power is a little steeper, as the smooth early core
/// needs fewer cells across than the one in which the shock forms.
double central_width(const Refinement& settings, double density, double outer_radius) {
  if (settings.cells < 4 || !positive.contains(settings.finest_width) ||
      !(4 * settings.finest_width <= outer_radius)) {
    throw InputError("refinement needs 4 or more cells, and a finest width above 0 and below ",
                     outer_radius / 4, " km");
  }
  constexpr double widest_centre = 24;  // [km]
  const double widest = std::min(widest_centre, outer_radius / 4);
  const double ratio =
      std::min(std::sqrt(2) * std::pow(1e14 / density, 0.4), widest / settings.finest_width);
  return settings.finest_width * std::exp2(std::floor(2 * std::log2(std::max(ratio, 1.0))) / 2);
}

/// Narrows dense cells inside a radius where the density's scale height is below a sixth of r.
void refine_surface(WidthPlan& plan, const Fluid& fluid, double inside) {
  const std::vector<FluidCell>& cells = fluid.cells();
  const std::vector<double>& radii = fluid.shells().centroids;
  for (std::size_t cell = 1; cell + 1 < cells.size() && radii[cell + 1] < inside; ++cell) {
    const double slope = std::log(cells[cell - 1].density / cells[cell + 1].density) /
                         std::log(radii[cell + 1] / radii[cell - 1]);
    if (cells[cell].density > 1e10 && slope > 6) {
      plan.refine(radii[cell - 1], radii[cell + 1], std::max(6 / slope, 0.4));
    }
  }
}

/// Keeps the cells of a neutron star's atmosphere narrower than the scale height of its pressure,
/// with room for it to move by this share of its radius. It spends about a fifth of the cells at
/// most.
void cap_atmosphere(WidthPlan& plan, const Fluid& fluid, double finest, double room) {
  constexpr double heights_per_cell = 0.6;
  constexpr double thinnest = 1e4;  // [g/cm^3]
  const Shells& shells = fluid.shells();
  const RadialMetric faces = fluid.face_metric();
  std::vector<std::array<double, 2>> widths;  // With their radii.
  double needed = 0;
  for (Index cell = 0; cell < shells.cells() && fluid.cells()[cell].density > thinnest; ++cell) {
    const FluidCell& matter = fluid.cells()[cell];
    const double height = shells.width(cell) * matter.thermodynamics.pressure /
                          (matter.stress_energy().energy *
                           std::abs(std::log(faces.lapse[cell + 1] / faces.lapse[cell])));
    const double width = std::max(heights_per_cell * height, finest / 16);
    const bool is_static =
        numerics::square(matter.velocity) < matter.thermodynamics.sound_speed_squared / 4;
    if (is_static && height < shells.centroids[cell] / 15) {
      widths.push_back({shells.centroids[cell], width});
      needed += shells.width(cell) / width;
    }
  }
  const double shortage = std::max(needed * 5 / static_cast<double>(shells.cells()), 1.0);
  for (const auto& [radius, width] : widths) {
    plan.cap(radius * (1 - room), radius * (1 + room / 4), shortage * width);
  }
}

}  // namespace

Faces Refinement::first_faces(double central_density, double outer_radius) const {
  return WidthPlan(central_width(*this, central_density, outer_radius), outer_radius, 0)
      .faces(cells);
}

std::optional<Faces> Refinement::proposed_faces(const Fluid& fluid) const {
  const Shells& shells = fluid.shells();
  const double outer = shells.faces.back();
  // The centre is not widened again when the core rebounds.
  const double central = std::min(central_width(*this, fluid.cells()[0].density, outer),
                                  std::max(shells.width(0), finest_width));
  const std::optional<FluidSphere> shock = shock_of(fluid);
  WidthPlan plan(central, outer, shock ? shock->radius : 0);
  refine_surface(plan, fluid, shock ? 0.7 * shock->radius : outer);

  // The mesh is judged at the shock itself, but built with room for it to move.
  WidthPlan roomy = plan;
  if (follows_atmosphere && has_bounced(fluid)) {
    cap_atmosphere(plan, fluid, finest_width, 0);
    cap_atmosphere(roomy, fluid, finest_width, 0.03);
  }
  if (shock) {
    plan.refine(shock->radius, shock->radius, 0.7);
    roomy.refine(shock->radius / 1.3, shock->radius * 1.4, 0.7);
  }
  const Faces wanted = plan.faces(cells);
  bool is_coarse = shells.width(0) > 1.2 * wanted[1];
  for (Index cell = 0; cell < shells.cells(); ++cell) {
    const Index place = locate(wanted, midpoint(shells.faces, cell));
    is_coarse |= shells.width(cell) > tolerated_excess * (wanted[place + 1] - wanted[place]);
  }
  if (!is_coarse) {
    return std::nullopt;
  }
  Faces faces = roomy.faces(cells);
  return faces == shells.faces ? std::nullopt : std::optional(std::move(faces));
}

}  // namespace nuboltz
