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
      source_(std::move(source)),
      background_(with_chosen_source(space, std::move(background), source_)),
      rates_(source_.rates(space, background_)),
      streaming_(space, settings.scheme),
      collisions_(space, background_.frames, rates_, source_.angular_model(space),
                  settings.collisions,
                  [this](Index cell) { return matter_text(background_.matter, cell); }) {
  std::vector<double> opacity;
  for (const CellRates& cell : rates_) {
    std::ranges::copy(cell.transport_opacity(), std::back_inserter(opacity));
  }
  streaming_.set_background(background_.frames);
  streaming_.set_opacity(opacity);
}

void Equation::restore_held(double* f) const {
  for (const HeldBin& bin : held_) {
    f[bin.position] = bin.f;
  }
}

void Equation::streaming_rate(const Stage& stage, double* rate) {
  streaming_event_.time([&] { streaming_.rate(stage, rate); });
  for (const HeldBin& bin : held_) {
    ledger_.add_from_source(bin.position, -stage.weight * stage.step * rate[bin.position]);
    rate[bin.position] = 0;
  }
}

void Equation::book_collisions(double weight, const double* before, const double* after) {
  for (Index cell = 0; cell < space_.mesh.own_cells(); ++cell) {
    if (!rates_[cell].is_transparent()) {
      const Index first = cell * space_.bins_per_cell();
      ledger_.add_from_matter(cell, weight, before != nullptr ? before + first : nullptr,
                              after + first);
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
  collision_event_.time([&] { collisions_.solve(step, initial, f); });
  restore_held(f);
  book_collisions(weight, initial, f);
}

}  // namespace nuboltz
