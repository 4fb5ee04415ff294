#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/simulation/equation.hpp>

namespace nuboltz {
namespace {

std::vector<CellRates> rates_of(const PhaseSpace& space, const Background& background,
                                const Settings& settings) {
  const Index groups = space.momentum.groups();
  std::vector<CellRates> rates(space.mesh.own_cells(), CellRates::transparent(groups));
  if (!settings.has_interactions) {
    return rates;
  }
  if (!background.opacities) {
    if (!background.matter.empty()) {
      throw InputError("the set-up has matter but no /opacity; give -interactions none");
    }
    return rates;
  }
  const Opacities& given = *background.opacities;
  for (Index entry = 0; entry < std::ssize(given.absorption); ++entry) {
    CellRates& cell = rates[entry / groups];
    cell.emission[entry % groups] = given.absorption[entry] * given.equilibrium_f[entry];
    cell.absorption[entry % groups] = given.absorption[entry];
    cell.elastic[entry % groups] = given.scattering[entry];
  }
  return rates;
}

}  // namespace

Equation::Equation(const PhaseSpace& space, Background background, const Settings& settings)
    : space_(space),
      background_(std::move(background)),
      rates_(rates_of(space, background_, settings)),
      streaming_(space, settings.reconstruction),
      collisions_(space, background_.frames, rates_, 0,
                  [this](Index cell) { return describe_matter(cell); }) {
  if (!settings.has_interactions) {
    background_.opacities.reset();
  }
  std::vector<double> opacity;
  for (const CellRates& cell : rates_) {
    for (Index group = 0; group < cell.groups(); ++group) {
      opacity.push_back(cell.transport_opacity(group));
    }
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

void Equation::collide(double step, double* f) {
  collision_event_.time([&] { collisions_.solve(step, f); });
  restore_held(f);
}

double Equation::equilibrium_f(Index cell, Index group) const {
  const std::optional<Opacities>& given = background_.opacities;
  return given ? given->equilibrium_f[cell * space_.momentum.groups() + group] : 0;
}

std::string Equation::describe_matter(Index cell) const {
  std::string words;
  for (const MatterField& field : std::span(matter_fields).first<3>()) {
    if (background_.matter.contains(field.name)) {
      const std::string unit = field.unit;
      words += text(field.name, " ", background_.matter.at(field.name)[cell],
                    unit == "1" ? "" : text(" ", unit), ", ");
    }
  }
  return words;
}

}  // namespace nuboltz
