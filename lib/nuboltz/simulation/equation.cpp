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

void Equation::clear_held(double* rate) const {
  for (const HeldBin& bin : held_) {
    rate[bin.position] = 0;
  }
}

void Equation::streaming_rate(const double* initial, const double* f, double step, double* rate) {
  streaming_event_.time([&] {
    if (initial != nullptr) {
      streaming_.second_rate(initial, f, step, rate);
    } else {
      streaming_.rate(f, step, rate);
    }
  });
  clear_held(rate);
}

void Equation::collision_rate(const double* f, double* rate) {
  collision_event_.time([&] { collisions_.rate(f, rate); });
  clear_held(rate);
}

void Equation::collide(double step, const double* initial, double* f) {
  collision_event_.time([&] { collisions_.solve(step, initial, f); });
  restore_held(f);
}

}  // namespace nuboltz
