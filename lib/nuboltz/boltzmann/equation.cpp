#include <nuboltz/boltzmann/equation.hpp>
#include <nuboltz/petsc/collective.hpp>

namespace nuboltz {
namespace {

Background with_chosen_source(const PhaseSpace& space, Background background, RateSource& source) {
  source.choose(space, background);
  return background;
}

}  // namespace

Equation::Equation(const PhaseSpace& space, Background background, RateSource source,
                   const Settings& settings)
    : space_(space),
      scheme_(settings.scheme),
      has_eos_equilibrium_(settings.matter.responds()),
      source_(std::move(source)),
      background_(with_chosen_source(space, std::move(background), source_)),
      cache_(space, source_, settings.matter.rate_tolerance),
      streaming_(std::in_place, space, scheme_),
      collisions_(space, background_.frames, cache_.rates(), source_.angular_model(space),
                  settings.collisions,
                  [this](Index cell) { return matter_text(background_.matter, cell); }),
      exchange_(space.mesh.own_cells()),
      start_(cells_per_batch(space) * space.bins_per_cell()),
      cell_seconds_(space.mesh.own_cells()) {
  if (settings.matter.responds() && settings.matter.is_exchange_implicit && source_.has_model()) {
    responding_.emplace(space.momentum, *source_.eos(), settings.matter.exchange_tolerance,
                        cache_.rates());
  }
  streaming_->set_background(background_.frames);
  update_rates();
}

void Equation::update_rates() {
  cache_.update(background_);
  streaming_->set_opacity(cache_.opacity());
}

void Equation::show_matter(Matter matter) {
  source_.complete(space_, matter);
  background_.matter = std::move(matter);
}

void Equation::start_anew(Background background) {
  const Flows flows = streaming_->accounts().flows();
  const Amounts returned = streaming_->accounts().returned_from_top();
  const std::array<double, 2> substeps = streaming_->substep_counts();
  background_.frames = std::move(background.frames);
  show_matter(std::move(background.matter));
  streaming_.emplace(space_, scheme_);
  streaming_->substep_counts() = substeps;
  streaming_->accounts().returned_from_top() = returned;
  streaming_->accounts().resume(flows, std::vector<PerSpecies>(space_.mesh.own_cells()));
  streaming_->set_background(background_.frames);
  cache_.forget();
  update_rates();
}

void Equation::hold_frames() {
  if (streaming_->duration() > 0) {
    streaming_->set_background(background_.frames);
  }
}

void Equation::begin_exchange() {
  std::ranges::fill(exchange_, Exchange{});
  if (responding_) {
    responding_->begin_step(background_.matter, background_.frames);
  } else if (has_eos_equilibrium_ && source_.has_model()) {
    cache_.balance(background_.matter);
  }
}

void Equation::begin_step() {
  hold_frames();
  begin_exchange();
}

void Equation::begin_step(Background next, double step) {
  background_event_.time([&] {
    const bool moves =
        reduced(space_.mesh.comm(), next.frames != background_.frames ? 1 : 0, MPI_MAX) > 0;
    show_matter(std::move(next.matter));
    if (background_.opacities) {
      background_.opacities = std::move(next.opacities);
    }
    update_rates();
    if (moves) {
      streaming_->set_background(background_.frames, next.frames, step);
      background_.frames = std::move(next.frames);
    } else {
      hold_frames();
    }
    begin_exchange();
  });
}

void Equation::archive_streaming(RunArchive& archive) {
  Flows flows = streaming_->accounts().flows();
  archive.summed("flows", "code", flows);
  if (archive.has("returned_from_top", true)) {
    archive.summed("returned_from_top", "code", streaming_->accounts().returned_from_top());
  }
  archive.summed("substeps", "1", streaming_->substep_counts());
  std::vector<PerSpecies> carried = streaming_->accounts().carried();
  if (archive.has("carried", space_.momentum.energy.size() > 1)) {
    archive.per_cell("carried", "code", carried);
  }
  const Geometry& geometry = space_.mesh.geometry();
  bool has_inflow = false;
  for (Index face = 0; face < 2 * geometry.dimension(); ++face) {
    has_inflow = has_inflow || geometry.boundary(face / 2, face % 2) == Boundary::inflow;
  }
  std::vector<double> inflow(has_inflow ? space_.own_size() : 0);
  if (has_inflow) {
    streaming_->copy_inflow(inflow.data());
    archive.per_cell("inflow", "1", inflow);
    streaming_->hold_inflow(inflow.data());
  }
  if (archive.restores()) {
    streaming_->accounts().resume(flows, std::move(carried));
    streaming_->set_background(background_.frames);
  }
}

void Equation::archive(RunArchive& archive) {
  archive_streaming(archive);
  ledger_.archive(archive);
  if (has_eos_equilibrium_) {
    cache_.archive(archive, background_);
    streaming_->set_opacity(cache_.opacity());
  }
  source_.archive(archive);
  if (responding_ && archive.has("exchange_guesses", true)) {
    archive.per_cell("exchange_guesses", "code", responding_->defects());
  }
  archive.summed("collision_counts", "1", collisions_.own_counts());
  streaming_event_.seconds() -= std::exchange(nested_seconds_, 0);
  archive.seconds("streaming", streaming_event_.seconds());
  archive.seconds("collision", collision_event_.seconds());
  archive.seconds("background", background_event_.seconds());
}

}  // namespace nuboltz
