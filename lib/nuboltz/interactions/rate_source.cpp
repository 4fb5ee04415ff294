#include <nuboltz/background/matter_completion.hpp>
#include <nuboltz/eos/builtin_eos.hpp>
#include <nuboltz/interactions/rate_models.hpp>
#include <nuboltz/interactions/rate_source.hpp>
#include <nuboltz/microphysics/builtin_rates.hpp>
#include <nuboltz/microphysics/light_clusters.hpp>
#include <nuboltz/microphysics/table_rates.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/setup/size_check.hpp>
#include <nuboltz/tables/nulib_reader.hpp>

namespace nuboltz {
namespace {

/// The kernels of the heaviest nucleus on the mesh, at each energy. Those of lighter ones lie among
/// them. Each series ends well below the tolerance.
std::vector<std::vector<double>> nuclear_shapes(const PhaseSpace& space, const Matter& matter,
                                                double tolerance) {
  constexpr Index highest_degree = 120;
  double heaviest = 1;
  for (Index cell = 0; cell < space.mesh.own_cells(); ++cell) {
    const MatterState state = state_of(matter, cell);
    heaviest = state.x_heavy > 0 && state.a_heavy > heaviest ? state.a_heavy : heaviest;
  }
  heaviest = reduced(space.mesh.comm(), heaviest, MPI_MAX);
  std::vector<std::vector<double>> shapes;
  for (const double energy : space.momentum.energy.energies()) {
    std::vector<double> shape = nuclear_shape(heaviest, energy, highest_degree);
    if (shape.back() > tolerance) {
      throw InputError("-elastic_kernel exact: at ", energy,
                       " MeV the peak of a nucleus with A = ", heaviest,
                       " is too narrow to resolve; lower -energy_max");
    }
    while (shape.size() > 2 && std::abs(shape.back()) < tolerance / 100) {
      shape.pop_back();
    }
    shapes.push_back(shape);
  }
  return shapes;
}

/// The other ranks of a node get the table without its arrays.
NulibTable read_on_leaders(MPI_Comm comm, const std::string& path) {
  const NodeRanks node(comm);
  NulibTable table;
  failing_together(comm, [&] { table = node.is_leader() ? read_nulib_table(path) : NulibTable(); });
  node.hand_out(table.name, table.species, table.energy_faces, table.energies, table.densities,
                table.temperatures, table.electron_fractions, table.kernel_temperatures,
                table.kernel_etas);
  return table;
}

std::vector<std::string> missing_fields(const RateModel& model, const Matter& matter) {
  std::vector<std::string> missing = model.needed_fields();
  std::erase_if(missing, [&](const std::string& name) { return matter.contains(name); });
  return missing;
}

/// What is not known passes. Coarse tables of composition miss these limits by a few percent.
void require_possible(const MatterState& matter, const PhaseSpace& space, Index cell) {
  const double total = matter.x_n + matter.x_p + matter.x_alpha + matter.x_heavy +
                       matter.x_deuteron + matter.x_triton + matter.x_helion;
  if (total > 1.2) {
    throw InputError("the mass fractions of ", space.describe(cell), " add up to ", total,
                     ", expected 1");
  }
  if (matter.x_heavy > 0 && matter.a_heavy >= 1 && matter.z_heavy > matter.a_heavy) {
    throw InputError("z_heavy is ", matter.z_heavy, " in ", space.describe(cell),
                     ", expected at most a_heavy, ", matter.a_heavy);
  }
}

CellRates given_rates(const Opacities& given, Index cell, Index groups) {
  const auto of_cell = [&](const std::vector<double>& values) {
    return std::vector<double>(&values[cell * groups], &values[cell * groups] + groups);
  };
  CellRates rates{of_cell(given.absorption),
                  of_cell(given.absorption),
                  of_cell(given.equilibrium_f),
                  of_cell(given.scattering),
                  {}};
  std::ranges::transform(rates.absorption, rates.equilibrium_f, rates.emission.begin(),
                         std::multiplies());
  return rates;
}

}  // namespace

RateSource::RateSource(MPI_Comm comm, const Settings& settings, bool has_ye_of_eos)
    : settings_(settings.interactions),
      matter_(settings.matter),
      solver_(solver_of(settings)),
      has_ye_of_eos_(has_ye_of_eos) {
  if (settings_.dissolves_clusters == true && matter_.responds()) {
    throw InputError(
        "-light_clusters dissolved: needs -matter frozen, as matter that responds follows its "
        "equation of state");
  }
  if (settings_.table && settings_.is_on) {
    table_ = read_on_leaders(comm, *settings_.table);
  }
}

Layout RateSource::completed(Layout layout) const {
  if (matter_.eos.formula() != nullptr && layout.species == 0 &&
      layout.bins == std::array<Index, 3>{} &&
      std::ranges::all_of(layout.bin_faces, &Faces::empty)) {
    // There are no neutrinos to resolve.
    layout.species = 1;
    layout.bins = {1, 2, 2};
  }
  if (table_ && layout.species == 0) {
    layout.species = table_->species;
  }
  if (table_ && layout.bin_faces[0].empty() &&
      (layout.bins[0] == 0 || layout.bins[0] == table_->bins())) {
    layout.bin_faces[0] = table_->energy_faces;
  }
  return layout;
}

bool RateSource::dissolves_clusters() const {
  return settings_.dissolves_clusters.value_or(!matter_.responds() && !has_ye_of_eos_ &&
                                               matter_.eos.loaded() != nullptr &&
                                               is_builtin(*matter_.eos.loaded()));
}

void RateSource::take_from_eos(const PhaseSpace& space, Matter& matter) {
  if (uses_eos_ || !has_eos_points(matter)) {
    return;
  }
  uses_eos_ = true;
  MPI_Comm comm = space.mesh.comm();
  const EosRanges ranges = matter_.eos.bare(comm).ranges();
  const std::size_t given = matter.size();
  if (matter_.responds() && given > 3) {
    notes_.emplace_back(
        "the equation of state replaces the set-up's chemical potentials and composition, as the "
        "matter responds");
  }
  complete(space, matter);
  if (!matter_.responds() && matter.size() == given) {
    notes_.emplace_back("the equation of state adds nothing to the matter that the set-up gives");
  } else if (dissolves_clusters()) {
    notes_.emplace_back(
        "the composition from the equation of state has its light clusters dissolved; see "
        "-light_clusters");
  }
  if (const double cells = reduced(comm, static_cast<double>(cells_beyond_eos_), MPI_SUM);
      cells > 0) {
    notes_.push_back(text(
        std::llround(cells),
        " cells take their composition from the nearest state of the equation of ",
        "state, which starts at ", ranges.density.lower, " g/cm^3 and ", ranges.temperature.lower,
        " MeV, and has Ye ", ranges.electron_fraction.description()));
  }
}

void RateSource::require_suited(const Background& next) const {
  const bool needs_opacities = has_own_opacities_ && settings_.is_on && !model_;
  if (next.opacities ? !has_own_opacities_ : needs_opacities) {
    throw InputError("the background has ", next.opacities ? "" : "no ",
                     "opacities, unlike the set-up's");
  }
  if (uses_eos_ && !has_eos_points(next.matter)) {
    throw InputError(
        "the background's matter needs a density, a temperature and an electron_fraction");
  }
  if (model_ && !has_eos_points(next.matter) && !missing_fields(*model_, next.matter).empty()) {
    throw InputError("the background's matter lacks ",
                     joined(missing_fields(*model_, next.matter), ", "));
  }
}

void RateSource::complete(const PhaseSpace& space, Matter& matter) {
  if (!uses_eos_ && model_ && !missing_fields(*model_, matter).empty()) {
    take_from_eos(space, matter);  // A host has changed matter that came with its composition.
  } else if (uses_eos_) {
    if (matter_.responds() && matter.size() > 3) {
      matter = matter_of(points_of(matter));
    }
    failing_together(space.mesh.comm(), [&] {
      cells_beyond_eos_ = complete_matter(space, *matter_.eos.whole(), matter_.responds(), matter,
                                          dissolves_clusters());
    });
  }
}

void RateSource::require_suited_to_response(const PhaseSpace& space,
                                            const Background& background) const {
  if (!has_eos_points(background.matter)) {
    throw InputError(
        "-matter: matter that responds needs a density, a temperature and an electron_fraction, "
        "which the set-up does not all give");
  }
  if (!settings_.is_on) {
    return;
  }
  if (background.opacities && !settings_.processes && !table_) {
    throw InputError(
        "-matter: the set-up's own opacities cannot follow matter that responds; choose "
        "-interactions or -opacity_table");
  }
  const Interactions processes = settings_.processes.value_or(Interactions{});
  if (space.momentum.species == 1 && !table_ && settings_.has_electron_flavour_pairs &&
      (processes.pair || processes.bremsstrahlung)) {
    throw InputError(
        "-species 1: pairs without their anti_nu_e would change the matter's Ye; add -pair_species "
        "heavy");
  }
}

void RateSource::choose(const PhaseSpace& space, Background& background) {
  has_own_opacities_ = background.opacities.has_value();
  if (matter_.is_completed) {
    uses_eos_ = true;
    static_cast<void>(matter_.eos.bare(space.mesh.comm()));
  }
  if (matter_.responds()) {
    require_suited_to_response(space, background);
  }
  if (matter_.eos.is_given() && !has_eos_points(background.matter)) {
    throw InputError(
        "-eos_table: needs the matter's density, temperature and electron_fraction, which the "
        "set-up does not all give");
  }
  if (matter_.responds() || matter_.eos.is_given()) {
    take_from_eos(space, background.matter);
  }
  if (!settings_.is_on) {
    background.opacities.reset();
    return;
  }
  if (settings_.processes || table_ || settings_.source || !settings_.added.empty() ||
      (!background.opacities && !background.matter.empty())) {
    background.opacities.reset();
    make_model(space, background.matter);
    return;
  }
  if (settings_.physics || settings_.kernel_tolerance || !settings_.has_electron_flavour_pairs) {
    throw InputError("-rates, -pair_species and -elastic_kernel concern the built-in rates, which ",
                     "this set-up uses only if -interactions names them");
  }
  description_ = background.opacities ? "the set-up's opacities" : "none";
}

void RateSource::make_model(const PhaseSpace& space, Matter& matter) {
  if (space.momentum.energy.is_massive()) {
    throw InputError(
        "-particle_mass: the built-in rates and the tables are those of massless neutrinos; give "
        "the set-up's own opacities, or -interactions none");
  }
  RateRequest request{space.momentum.energy,
                      space.momentum.species,
                      settings_.processes.value_or(Interactions{}),
                      settings_.has_electron_flavour_pairs,
                      settings_.legendre_order,
                      std::max<Index>(settings_.legendre_order, 1)};
  request.least_pair_degree = settings_.legendre_order > 0 ? 2 : 0;
  request.averages_kernels = true;
  if (settings_.kernel_tolerance) {
    if (!matter.contains("a_heavy") || !matter.contains("x_heavy")) {
      take_from_eos(space, matter);
    }
    shapes_ = nuclear_shapes(space, matter, *settings_.kernel_tolerance);
    request.highest_elastic_degree = std::ssize(shapes_.back()) - 1;
  }
  // Two matrices for each of two kernels, before a model makes any.
  const double kernel_values = 4 *
                               static_cast<double>(request.species * (request.highest_degree + 1)) *
                               std::pow(request.energy.size(), 2);
  const Interactions& chosen = request.interactions;
  if (chosen.electron_scattering || chosen.pair || chosen.bremsstrahlung) {
    require_room(space, kernel_values, solver_);
  }
  failing_together(space.mesh.comm(), [&] {
    model_ = make_rate_model({request, settings_, table_});
  });
  if (dynamic_cast<const BuiltinRates*>(model_.get()) != nullptr) {
    builtin_request_ = request;
  }
  if (auto* tabulated = dynamic_cast<TableRates*>(model_.get())) {
    tabulated->share(NodeRanks(space.mesh.comm()));
  }
  if (!settings_.added.empty()) {
    model_ = std::make_unique<AddedRates>(std::move(model_), request.energy, settings_.added);
  }
  if (!missing_fields(*model_, matter).empty()) {
    take_from_eos(space, matter);
  }
  if (const std::vector<std::string> missing = missing_fields(*model_, matter); !missing.empty()) {
    throw InputError("-interactions: the rates need the matter's ", joined(missing, ", "),
                     ", which ",
                     uses_eos_ ? "neither the set-up nor the -eos_table gives; add them,"
                               : "the set-up does not give; add them, or just its density, "
                                 "temperature and electron_fraction,",
                     " or choose other interactions");
  }
  description_ = model_->description();
}

std::vector<std::pair<std::string, std::unique_ptr<RateModel>>> RateSource::processes() const {
  std::vector<std::pair<std::string, std::unique_ptr<RateModel>>> models;
  if (!builtin_request_) {
    return models;
  }
  RateRequest none = *builtin_request_;
  none.interactions = {false, false, false, false, false};
  for (const auto& [name, member] : {std::pair{"beta", &Interactions::beta},
                                     {"elastic", &Interactions::elastic},
                                     {"electron_scattering", &Interactions::electron_scattering},
                                     {"pair", &Interactions::pair},
                                     {"bremsstrahlung", &Interactions::bremsstrahlung}}) {
    if (builtin_request_->interactions.*member) {
      RateRequest alone = none;
      alone.interactions.*member = true;
      models.emplace_back(name, std::make_unique<BuiltinRates>(alone, physics()));
    }
  }
  for (const auto& added : settings_.added) {
    models.emplace_back(
        added.first, std::make_unique<AddedRates>(std::make_unique<BuiltinRates>(none, physics()),
                                                  none.energy, AddedInteractions{added}));
  }
  return models;
}

MatterState RateSource::matter_at(const EosPoint& point) const {
  const MatterState state = eos()->matter(nearest_within(eos()->ranges(), point));
  return dissolves_clusters() ? without_light_clusters(state) : state;
}

AngularModel RateSource::angular_model(const PhaseSpace& space) const {
  const DirectionGrid& directions = space.momentum.directions;
  if (directions.holds_moments()) {
    return AngularModel::on_nodes(directions.nodes(), model_ ? settings_.legendre_order : 0);
  }
  if (!shapes_.empty()) {
    return {directions, settings_.legendre_order, shapes_, *settings_.kernel_tolerance};
  }
  return {directions, model_ ? settings_.legendre_order : 0};
}

CellRates RateSource::rates(const PhaseSpace& space, const Background& background, Index cell,
                            bool has_kernels) const {
  const Index groups = space.momentum.groups();
  if (background.frames[cell].is_excised) {
    return CellRates::transparent(groups);
  }
  if (!model_) {
    return background.opacities ? given_rates(*background.opacities, cell, groups)
                                : CellRates::transparent(groups);
  }
  const MatterState matter = state_of(background.matter, cell);
  require_possible(matter, space, cell);
  CellRates rates = has_kernels ? model_->rates(matter) : model_->rates_but_kernels(matter);
  rates.scale(space.units.length_in_cm);
  const Faces& faces = space.mesh.geometry().faces(0);
  rates.extent = faces.back() - faces.front();
  return rates;
}

std::vector<std::string> RateSource::notes() const {
  std::vector<std::string> notes = notes_;
  if (model_) {
    std::ranges::copy(model_->notes(), std::back_inserter(notes));
  }
  return notes;
}

std::map<std::string, double> RateSource::counts(const PhaseSpace& space) const {
  std::map<std::string, double> totals;
  if (model_) {
    totals = model_->counts();
  }
  for (auto& [rule, count] : totals) {
    count =
        reduced(space.mesh.comm(),
                count + (earlier_counts_.contains(rule) ? earlier_counts_.at(rule) : 0), MPI_SUM);
  }
  return totals;
}

void RateSource::archive(RunArchive& archive) {
  for (const auto& [rule, count] : model_ ? model_->counts() : std::map<std::string, double>()) {
    double total = earlier_counts_[rule] + count;
    if (archive.has("rules/" + rule, true)) {
      archive.summed("rules/" + rule, "1", total);
    }
    earlier_counts_[rule] = total - count;
  }
}

}  // namespace nuboltz
