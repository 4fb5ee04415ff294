#include <nuboltz/background/matter_completion.hpp>
#include <nuboltz/fluid/diagnostics.hpp>
#include <nuboltz/fluid/metric_branch.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/setup/matter_input.hpp>
#include <nuboltz/setup/spread_star.hpp>
#include <nuboltz/setup/star.hpp>
#include <nuboltz/stars/composition.hpp>

namespace nuboltz {
namespace {

Shells shells_of(const PhaseSpace& space) {
  return Shells(scaled_faces(space.mesh.geometry().faces(0), space.units.km()));
}

template <class Item>
std::vector<Item> own_part(const std::vector<Item>& all, const Mesh& mesh) {
  const auto first = all.begin() + mesh.block().first[0];
  return {first, first + mesh.own_cells()};
}

/// The radius beyond which the star ends, or becomes too thin or cold for the EOS.
double last_radius_within(const StellarModel& star, const Eos& eos) {
  const EosRanges ranges = eos.ranges();
  const auto is_within = [&](std::size_t row) {
    return star.density[row] >= ranges.density.lower &&
           star.temperature[row] >= ranges.temperature.lower;
  };
  std::size_t row = 0;
  while (row + 1 < star.radii.size() && is_within(row + 1)) {
    ++row;
  }
  // A core outside the EOS is for the fluid to refuse.
  return star.density[row] < 1e-3 * star.density[0] ? star.radii[row] : star.radii.back();
}

/// A set-up whose metric is that of its matter.
class GravitatingSetup : public Setup, public MatterInput {
 public:
  GravitatingSetup(std::unique_ptr<Setup> inner, const Settings& settings)
      : inner_(std::move(inner)),
        star_(matter_input_of(*inner_).star()),
        star_edge_(star_ ? last_radius_within(*star_, settings.matter.eos.bare(PETSC_COMM_SELF))
                         : 0),
        settings_(settings),
        eos_(*settings.matter.eos.whole()) {
    if (const std::optional<double> density = settings.matter.atmosphere_density;
        star_ && density) {
      add_atmosphere(*star_, *density, eos_);
    }
  }

  [[nodiscard]] std::string description() const override { return inner_->description(); }
  [[nodiscard]] std::string input_file() const override { return inner_->input_file(); }
  [[nodiscard]] bool has_ye_of_eos() const override { return nuboltz::has_ye_of_eos(*inner_); }
  [[nodiscard]] std::optional<double> atmosphere_density() const override {
    return atmosphere_density_of(*inner_);
  }

  [[nodiscard]] Layout layout() const override {
    Layout layout = inner_->layout();
    if (!is_dynamic() || !settings_.matter.refinement || !settings_.matter.gravitates) {
      return layout;
    }
    if (star_) {
      constexpr double usual_radius = 5000;  // [km]
      layout.faces = {
          first_faces(std::min(usual_radius, 0.98 * star_edge_) / settings_.units.km())};
    } else if (gets_new_radii(layout)) {
      layout.faces = {first_faces(layout.faces[0].back())};
    }
    return layout;
  }

  [[nodiscard]] Background background(const PhaseSpace& space) const override {
    if (is_dynamic() && !moves_in_shells(space.mesh.geometry(), settings_.matter)) {
      if (settings_.matter.computes_metric && !settings_.matter.gravitates && !star_) {
        throw InputError("-metric matter: with -gravity fixed it needs a -profile");
      }
      const bool takes_star =
          star_ && (settings_.matter.gravitates || settings_.matter.computes_metric);
      return takes_star ? star_on(space) : inner_->background(space);
    }
    require_suitable(space.mesh.geometry());
    if (star_) {
      return background_of(star_in(shells_of(space)), space.mesh);
    }
    const Background all =
        inner_->background({PETSC_COMM_SELF, space.mesh.geometry(), space.momentum, space.units});
    if (std::ranges::any_of(all.frames, [](const Frame& frame) {
          return frame.is_excised || frame.distortion != Distortion{};
        })) {
      throw InputError(option(), ": needs an isotropic radius and no excised cell, but the set-up ",
                       "has a spatial_metric that is not conformally flat, or a mask");
    }
    if (!has_eos_points(all.matter)) {
      throw InputError(option(), ": needs the matter's density, temperature and electron_fraction");
    }
    const std::vector<EosPoint> points = points_of(all.matter);
    StellarModel star{{},
                      false,
                      all.matter.at("density"),
                      all.matter.at("temperature"),
                      all.matter.at("electron_fraction"),
                      {}};
    for (Index cell = 0; cell < std::ssize(points); ++cell) {
      star.radii.push_back(space.units.km() * midpoint(space.mesh.geometry().faces(0), cell));
      star.velocity.push_back(all.frames[cell].velocity[0]);
      star.conformal_factor.push_back(all.frames[cell].conformal_factor);
    }
    const std::vector<Frame> frames = metric_of(star, eos_).frames;
    if (is_dynamic()) {
      const bool keeps_volumes = std::ranges::equal(
          frames, all.frames, is_same_field, &Frame::conformal_factor, &Frame::conformal_factor);
      return background_of(fluid_of(eos_, space, points, keeps_volumes ? all.frames : frames),
                           space.mesh);
    }
    Background own = inner_->background(space);
    own.frames = own_part(frames, space.mesh);
    return own;
  }

  bool set_initial_f(const PhaseSpace& space, double* f) const override {
    return inner_->set_initial_f(space, f);
  }
  bool set_initial_moments(const PhaseSpace& space, double* moments) const override {
    return inner_->set_initial_moments(space, moments);
  }

  [[nodiscard]] std::optional<double> duration() const override {
    constexpr double long_enough = 500 * physical_units.light_speed;  // [km]
    return is_dynamic() && star_
               ? long_enough / (settings_.units.km() * settings_.units.light_speed)
               : inner_->duration();
  }

  [[nodiscard]] std::vector<std::string> notes(const PhaseSpace& space) const override {
    return inner_->notes(space);
  }

  [[nodiscard]] std::vector<std::string> warnings() const override { return inner_->warnings(); }

  [[nodiscard]] std::vector<HeldBin> held_bins(const PhaseSpace& space) const override {
    return inner_->held_bins(space);
  }

  [[nodiscard]] std::vector<Comparison> compare(const Snapshot& result) const override {
    return inner_->compare(result);
  }

 private:
  [[nodiscard]] bool is_dynamic() const { return settings_.matter.mode == MatterMode::dynamic; }
  [[nodiscard]] const char* option() const {
    return is_dynamic() ? "-matter dynamic" : "-metric matter";
  }

  void require_suitable(const Geometry& geometry) const {
    if (!geometry.is_spherically_symmetric() || geometry.faces(0).front() != 0) {
      throw InputError(
          option(), ": needs a spherical mesh with one axis, from r = 0; this one is ",
          name_of(coordinate_choices(), geometry.coordinates()), " with ", geometry.dimension(),
          ", from ", geometry.faces(0).front(),
          is_dynamic() ? ". -gravity fixed works on any mesh" : ". A -profile may have any mesh");
    }
    if (is_dynamic() && geometry.boundary(0, upper_side) != Boundary::vacuum) {
      throw InputError(
          "-boundary_upper: expected vacuum, as dynamic matter is open to the outside");
    }
  }

  /// Whether a sphere goes onto a mesh of more axes and other radii, which uniform cells would
  /// blur.
  [[nodiscard]] bool gets_new_radii(const Layout& layout) const {
    const MeshSettings& mesh = settings_.mesh;
    if (mesh.cells.size() < 2 || layout.faces.size() != 1 ||
        layout.coordinates != Coordinates::spherical) {
      return false;
    }
    const Faces& radii = layout.faces[0];
    const double outer = mesh.upper.empty() ? radii.back() : mesh.upper[0];
    return (cell_count(radii) != mesh.cells[0] || outer != radii.back()) &&
           outer * settings_.units.km() >
               coarsest_width() * static_cast<double>(std::max<Index>(mesh.cells[0], 4));
  }

  /// The -refinement_width, on level 0 [km].
  [[nodiscard]] double coarsest_width() const {
    return std::ldexp(settings_.matter.refinement->finest_width,
                      static_cast<int>(settings_.amr.levels.value_or(1)) - 1);
  }

  /// Faces that cannot move are those of a core at nuclear density.
  [[nodiscard]] Faces first_faces(double usual_outer) const {
    const MeshSettings& mesh = settings_.mesh;
    const double km = settings_.units.km();
    Refinement refinement = *settings_.matter.refinement;
    refinement.cells = mesh.cells.empty() ? refinement.cells : mesh.cells[0];
    refinement.finest_width = coarsest_width();
    const double outer = mesh.upper.empty() ? usual_outer : mesh.upper[0];
    const double density = mesh.cells.size() > 1 ? bounce_density : star_->density[0];
    Faces faces = scaled_faces(refinement.first_faces(density, km * outer), 1 / km);
    faces.back() = outer;
    return faces;
  }

  [[nodiscard]] Fluid star_in(const Shells& shells) const {
    return {eos_, shells, cells_of(*star_, eos_, shells),
            conformal_factor_of(*star_, eos_, shells)};
  }

  /// Each block of a refined mesh asks anew, so the star is kept for each level.
  [[nodiscard]] Background star_on(const PhaseSpace& space) const {
    const Faces radii = scaled_faces(radii_for(space.mesh.geometry()), space.units.km());
    if (!stars_.contains(radii)) {
      stars_.emplace(radii, star_in(Shells(radii)));
    }
    return spread_over(stars_.at(radii), space);
  }

  std::unique_ptr<Setup> inner_;
  std::optional<StellarModel> star_;
  double star_edge_;  ///< [km]
  Settings settings_;
  const Eos& eos_;
  mutable std::map<Faces, Fluid> stars_;
};

}  // namespace

ProfileMetric metric_of(const StellarModel& star, const Eos& eos) {
  MatterProfile profile{star.radii, star.is_areal, star.density,         {},
                        {},         star.velocity, star.conformal_factor};
  for (std::size_t row = 0; row < star.radii.size(); ++row) {
    const EosPoint nearest = nearest_within(
        eos.ranges(), {star.density[row], star.temperature[row], star.electron_fraction[row]});
    const Thermodynamics state = eos.at(nearest);
    profile.energy.push_back(state.energy);
    profile.pressure.push_back(state.pressure * star.density[row] / nearest.density);
  }
  return metric_of(profile);
}

Fluid fluid_of(const Eos& eos, const PhaseSpace& space, const std::vector<EosPoint>& points,
               const std::vector<Frame>& frames, const std::string& composition) {
  const Shells shells = shells_of(space);
  const FirstFuel first_fuel(composition);
  std::vector<FluidCell> cells;
  std::vector<double> conformal_factor;
  for (Index cell = 0; cell < shells.cells(); ++cell) {
    conformal_factor.push_back(frames[cell].conformal_factor);
    const EosPoint& point = points[cell];
    const Fuel fuel =
        first_fuel.at(point, shells.centroids[cell] * std::pow(frames[cell].conformal_factor, 2));
    try {
      cells.push_back(
          {point.density, point.electron_fraction,
           frames[cell].velocity[0] * shells.centroids[cell] / midpoint(shells.faces, cell),
           with_fuel(eos, fuel, [&](const Eos& own) { return own.at(point); }), 0, fuel});
    } catch (const Error& error) {
      throw InputError("the matter of ", space.mesh.geometry().describe({cell, 0, 0}), ": ",
                       error.what());
    }
  }
  return {eos, shells, std::move(cells), conformal_factor};
}

Background background_of(const Fluid& fluid, const Mesh& mesh) {
  std::vector<EosPoint> points(mesh.own_cells());
  std::ranges::transform(own_part(fluid.cells(), mesh), points.begin(), &FluidCell::point);
  return {own_part(fluid.frames(), mesh), matter_of(points), std::nullopt};
}

std::unique_ptr<Setup> prepared_setup(MPI_Comm comm, std::unique_ptr<Setup> setup,
                                      const Settings& settings) {
  const MatterSettings& matter = settings.matter;
  const bool is_dynamic = matter.mode == MatterMode::dynamic;
  MatterInput& input = matter_input_of(*setup);
  if (!matter.responds() && !matter.computes_metric && !input.needs_eos()) {
    return setup;
  }
  const Eos& eos = matter.eos.bare(comm);
  failing_together(comm, [&] {
    input.prepare(eos);
    if (matter.responds()) {
      input.respond_by(eos);
    }
    if (is_dynamic || (matter.computes_metric && !input.take_metric_from_matter(eos))) {
      setup = std::make_unique<GravitatingSetup>(std::move(setup), settings);
    }
  });
  return setup;
}

}  // namespace nuboltz
