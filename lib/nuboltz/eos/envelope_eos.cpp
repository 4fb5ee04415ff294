#include <nuboltz/eos/envelope_eos.hpp>
#include <nuboltz/microphysics/electron_gas.hpp>
#include <nuboltz/support/constants.hpp>
#include <nuboltz/support/error.hpp>

namespace nuboltz {
namespace {

constexpr double erg_per_gram = constants::erg_per_mev / constants::atomic_mass_unit;  // In a MeV.
constexpr double light_speed_squared = constants::light_speed * constants::light_speed;
constexpr double hydrogen_excess = 7.288971;  // Its atom's mass, less the atomic mass unit [MeV].

/// Above it the fuel's zero of energy is constant, as the slope with Ye would outweigh the heat of
/// an envelope.
constexpr double nearly_symmetric = 0.498;

/// Falls smoothly from 1 to 0 over a range.
double fading(double value, const Range& range) {
  const double past = std::clamp((value - range.lower) / (range.upper - range.lower), 0.0, 1.0);
  return 1 - past * past * (3 - 2 * past);
}

/// A table without a composition is taken to hold iron.
Ions ions_of(const MatterState& matter) {
  const double heavy = matter.a_heavy >= 1 ? matter.x_heavy / matter.a_heavy : 0;
  const double per_baryon = matter.x_n + matter.x_p + matter.x_deuteron / 2 +
                            (matter.x_triton + matter.x_helion) / 3 + matter.x_alpha / 4 + heavy;
  const double known = per_baryon > 0 ? per_baryon : 1 / nickel.mass_number;
  return {known, matter.electron_fraction / known};
}

Ions with_hydrogen(const Ions& ions, double hydrogen) {
  const double per_baryon = std::lerp(ions.per_baryon, 1.0, hydrogen);
  return {per_baryon, std::lerp(ions.per_baryon * ions.charge, 1.0, hydrogen) / per_baryon};
}

double hydrogen_in_fuel(double electron_fraction) {
  return std::max(2 * electron_fraction - 1, 0.0);
}

double sound_speed_squared_of(const PlasmaPart& plasma, const EosPoint& point, double energy) {
  return plasma.stiffness(point) /
         (point.density * (light_speed_squared + energy) + plasma.pressure);
}

void require_in_envelope(const EosRanges& ranges, const EosPoint& point) {
  for (const auto& [name, value, range] :
       {std::tuple{"density", point.density, ranges.density},
        {"temperature", point.temperature, ranges.temperature},
        {"electron fraction", point.electron_fraction, ranges.electron_fraction}}) {
    if (!range.contains(value)) {
      throw Error("the ", name, " is ", value, ", but the equation of state covers ",
                  range.description());
    }
  }
}

}  // namespace

EnvelopeEos::EnvelopeEos(const Eos& table)
    : table_(&table),
      table_ranges_(table.ranges()),
      ranges_{{std::min(table_ranges_.density.lower, 1e-12), table_ranges_.density.upper},
              {std::min(table_ranges_.temperature.lower, 1e-7), table_ranges_.temperature.upper},
              {table_ranges_.electron_fraction.lower, 1}},
      symmetric_zero_(cold_energy(nearly_symmetric)) {}

bool EnvelopeEos::is_in_table(const EosPoint& point) const {
  return table_ranges_.density.contains(point.density) &&
         table_ranges_.temperature.contains(point.temperature) &&
         table_ranges_.electron_fraction.contains(point.electron_fraction);
}

double EnvelopeEos::fuel_share(const EosPoint& point) const {
  return total_of(fuel_) * fading(point.temperature, {0.4, 0.55}) *
         fading(point.density, {1e10, 1e11});
}

double EnvelopeEos::hydrogen_beyond_table(double electron_fraction) const {
  const double last = table_ranges_.electron_fraction.upper;
  return electron_fraction > last ? (electron_fraction - last) / (1 - last) : 0;
}

double EnvelopeEos::cold_energy(double electron_fraction) const {
  constexpr double usual_density = 1e7;  // Of a silicon shell [g/cm^3].
  const EosPoint point = nearest_within(table_ranges_, {usual_density, 0, electron_fraction});
  const double nuclei =
      table_->at(point).energy -
      (leptons_and_photons(point) + ion_gas(point, ions_of(table_->matter(point)))).energy;
  return std::lerp(nuclei, hydrogen_excess * erg_per_gram,
                   hydrogen_beyond_table(electron_fraction));
}

double EnvelopeEos::fuel_zero(double electron_fraction) const {
  return electron_fraction < nearly_symmetric ? cold_energy(electron_fraction) : symmetric_zero_;
}

double EnvelopeEos::spent_energy(double electron_fraction) const {
  return std::lerp(cold_energy(electron_fraction), fuel_zero(electron_fraction), total_of(fuel_));
}

double EnvelopeEos::latent_energy(double electron_fraction) const {
  double freed = 0;
  for (std::size_t stage = 0; stage < fuel_.size(); ++stage) {
    freed += fuel_[stage] * (fuel_stages[stage].mass_excess - nickel.mass_excess);
  }
  return (1 - hydrogen_in_fuel(electron_fraction)) * freed * erg_per_gram +
         total_of(fuel_) * (cold_energy(electron_fraction) - fuel_zero(electron_fraction));
}

Thermodynamics EnvelopeEos::without_fuel(const EosPoint& point) const {
  if (is_in_table(point)) {
    return table_->at(point);
  }
  const EosPoint edge = nearest_within(table_ranges_, point);
  const Thermodynamics known = table_->at(edge);
  const Ions ions = ions_of(table_->matter(edge));
  const double hydrogen = hydrogen_beyond_table(point.electron_fraction);
  const PlasmaPart there = leptons_and_photons(edge) + ion_gas(edge, ions);
  const PlasmaPart here =
      leptons_and_photons(point) + ion_gas(point, with_hydrogen(ions, hydrogen));
  const double energy = here.energy + std::lerp(known.energy - there.energy,
                                                hydrogen_excess * erg_per_gram, hydrogen);
  return {point.temperature, known.pressure * here.pressure / there.pressure, energy,
          here.entropy + (1 - hydrogen) * (known.entropy - there.entropy),
          std::min(known.sound_speed_squared * sound_speed_squared_of(here, point, energy) /
                       sound_speed_squared_of(there, edge, known.energy),
                   1.0)};
}

Thermodynamics EnvelopeEos::of_fuel(const EosPoint& point, double zero) const {
  double per_baryon = 0;
  for (std::size_t stage = 0; stage < fuel_.size(); ++stage) {
    per_baryon += fuel_[stage] / (total_of(fuel_) * fuel_stages[stage].mass_number);
  }
  const Ions ions =
      with_hydrogen({per_baryon, 0.5 / per_baryon}, hydrogen_in_fuel(point.electron_fraction));
  const PlasmaPart plasma = leptons_and_photons(point) + ion_gas(point, ions);
  return {point.temperature, plasma.pressure, zero + plasma.energy, plasma.entropy,
          sound_speed_squared_of(plasma, point, zero + plasma.energy)};
}

Thermodynamics EnvelopeEos::mixed(const EosPoint& point, double zero) const {
  const double share = fuel_share(point);
  if (share == 0) {
    return without_fuel(point);
  }
  Thermodynamics state = of_fuel(point, zero);
  if (share < 1) {
    const Thermodynamics rest = without_fuel(point);
    for (const auto member : {&Thermodynamics::pressure, &Thermodynamics::energy,
                              &Thermodynamics::entropy, &Thermodynamics::sound_speed_squared}) {
      state.*member = std::lerp(rest.*member, state.*member, share);
    }
  }
  return state;
}

Thermodynamics EnvelopeEos::at(const EosPoint& point) const {
  require_in_envelope(ranges_, point);
  return mixed(point, total_of(fuel_) > 0 ? fuel_zero(point.electron_fraction) : 0);
}

Thermodynamics EnvelopeEos::at_energy(const EosPoint& guess, double energy) const {
  return inverted(guess, &Thermodynamics::energy, energy);
}

Thermodynamics EnvelopeEos::at_entropy(const EosPoint& guess, double entropy) const {
  return inverted(guess, &Thermodynamics::entropy, entropy);
}

Thermodynamics EnvelopeEos::inverted(const EosPoint& guess, double Thermodynamics::*member,
                                     double target) const {
  // Dense matter has no heat to lose below this temperature, which is far under that of any star.
  const Range range{std::clamp(2e-5 * std::cbrt(guess.density), ranges_.temperature.lower,
                               table_ranges_.temperature.lower),
                    ranges_.temperature.upper};
  EosPoint point = guess;
  point.temperature =
      guess.temperature > range.lower ? std::min(guess.temperature, range.upper) : range.lower;
  require_in_envelope(ranges_, point);
  if ((is_in_table(point) && fuel_share(point) == 0) || std::isnan(target)) {
    const Thermodynamics state = member == &Thermodynamics::energy
                                     ? table_->at_energy(point, target)
                                     : table_->at_entropy(point, target);
    point.temperature = state.temperature;
    if (state.is_unreachable ? target > state.*member : fuel_share(point) == 0) {
      return state;
    }
  }
  return searched(point, range, member, target);
}

// Secant steps in ln T, within a bracket once there is one.
Thermodynamics EnvelopeEos::searched(EosPoint point, const Range& range,
                                     double Thermodynamics::*member, double target) const {
  const double zero = total_of(fuel_) > 0 ? fuel_zero(point.electron_fraction) : 0;
  double lower = -Range::unbounded;
  double upper = Range::unbounded;
  double place = std::log(point.temperature);
  Thermodynamics state = mixed(point, zero);
  const double heat = member == &Thermodynamics::energy ? point.temperature * erg_per_gram : 1;
  double slope = 2 * heat * std::max(state.entropy, 0.1);
  for (int iteration = 0; iteration < 200; ++iteration) {
    const double excess = state.*member - target;
    (excess < 0 ? lower : upper) = place;
    if (std::abs(excess) <= 4e-16 * std::abs(target) + 1e-14 * slope || upper - lower < 1e-14) {
      break;
    }
    if (point.temperature == (excess < 0 ? range.upper : range.lower)) {
      state.is_unreachable = true;
      break;
    }
    double next = place - std::clamp(excess / slope, -1.0, 1.0);
    if (std::isfinite(upper - lower) && (iteration > 30 || next <= lower || next >= upper)) {
      next = (lower + upper) / 2;
    }
    point.temperature = std::clamp(std::exp(next), range.lower, range.upper);
    state = mixed(point, zero);
    const double secant = (state.*member - target - excess) / (next - place);
    slope = secant > 0 ? secant : slope / 8;
    place = next;
  }
  return state;
}

MatterState EnvelopeEos::matter(const EosPoint& point) const {
  if (is_in_table(point)) {
    return table_->matter(point);
  }
  require_in_envelope(ranges_, point);
  MatterState state = table_->matter(nearest_within(table_ranges_, point));
  if (const double hydrogen = hydrogen_beyond_table(point.electron_fraction); hydrogen > 0) {
    constexpr double trace = 1e-3;  // Keeps the potentials finite where a nucleon is absent.
    const double protons = state.x_p > 0 ? state.x_p : 0;
    for (const auto member :
         {&MatterState::x_n, &MatterState::x_p, &MatterState::x_alpha, &MatterState::x_heavy,
          &MatterState::x_deuteron, &MatterState::x_triton, &MatterState::x_helion}) {
      state.*member *= 1 - hydrogen;
    }
    state.x_p += hydrogen;
    state.mu_hat += point.temperature * std::log(std::max(1 - hydrogen, trace) * (protons + trace) /
                                                 (std::lerp(protons, 1.0, hydrogen) + trace));
  }
  state.density = point.density;
  state.temperature = point.temperature;
  state.electron_fraction = point.electron_fraction;
  state.mu_e = electron_chemical_potential(
      point.electron_fraction * point.density / constants::atomic_mass_unit, point.temperature);
  return state;
}

double EnvelopeEos::neutrino_potential(const EosPoint& point) const {
  return is_in_table(point) ? table_->neutrino_potential(point) : Eos::neutrino_potential(point);
}

}  // namespace nuboltz
