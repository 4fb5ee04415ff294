#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/simulation/equation.hpp>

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
      exchange_(space.mesh.own_cells()) {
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
  background_.frames = std::move(background.frames);
  show_matter(std::move(background.matter));
  streaming_.emplace(space_, scheme_);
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

void Equation::restore_held(double* f) const {
  for (const HeldBin& bin : held_) {
    f[bin.position] = bin.f;
  }
}

void Equation::streaming_rate(const Stage& stage, double* rate) {
  streaming_event_.time([&] { streaming_->rate(stage, rate); });
  for (const HeldBin& bin : held_) {
    ledger_.add_from_source(bin.position, -stage.weight * stage.step * rate[bin.position]);
    rate[bin.position] = 0;
  }
}

void Equation::book_collisions(double weight, const double* before, const double* after) {
  for (Index cell = 0; cell < space_.mesh.own_cells(); ++cell) {
    if (!rates()[cell].is_transparent()) {
      const Index first = cell * space_.bins_per_cell();
      const Amounts taken = ledger_.add_from_matter(
          cell, weight, before != nullptr ? before + first : nullptr, after + first);
      exchange_[cell].add(-weight, eulerian(space_, background_.frames[cell], taken));
    }
  }
}

void Equation::collision_rate(const double* f, double weight, double* rate) {
  collision_event_.time([&] { collisions_.rate(f, rate); });
  for (const HeldBin& bin : held_) {
    rate[bin.position] = 0;
  }
  book_collisions(weight, nullptr, rate);
}

void Equation::collide(double step, double weight, const double* initial, double* f) {
  if (responding_) {
    responding_->begin_stage(weight);
  }
  collision_event_.time(
      [&] { collisions_.solve(step, initial, f, responding_ ? &*responding_ : nullptr); });
  restore_held(f);
  book_collisions(weight, initial, f);
}

}  // namespace nuboltz
