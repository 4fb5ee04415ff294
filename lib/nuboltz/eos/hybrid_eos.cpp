#include <nuboltz/eos/hybrid_eos.hpp>
#include <nuboltz/support/constants.hpp>
#include <nuboltz/support/error.hpp>

namespace nuboltz {
namespace {

constexpr double rest_energy_per_mass = constants::light_speed * constants::light_speed;
constexpr double gas_constant =
    constants::erg_per_mev / constants::atomic_mass_unit;  // [erg/(g MeV)]
constexpr EosRanges hybrid_ranges{{1e-20, 1e18}, {1e-20, 1e5}, {0, 1}};

/// The entropy is 0 at this density and 1 MeV, as for nucleons of two spins [g/cm^3].
constexpr double quantum_density = 2.4e12;

void require_within_hybrid(const char* name, double value, const Range& range) {
  if (!range.contains(value)) {
    throw Error("the ", name, " is ", value, ", but the EOS covers ", range.description());
  }
}

}  // namespace

double Polytrope::pressure(double density) const {
  constexpr double unit_density =
      rest_energy_per_mass /
      (constants::newton_constant * constants::solar_length * constants::solar_length);
  return rest_energy_per_mass * density * constant * std::pow(density / unit_density, exponent - 1);
}

HybridEos::HybridEos(double gamma, std::span<const double> cold) : gamma_(gamma) {
  for (std::size_t entry = 0; entry < cold.size(); entry += 2) {
    if (entry + 1 == cold.size() || !(cold[entry + 1] > 1) ||
        (entry > 0 && !(cold[entry] > pieces_.back().least_density))) {
      throw InputError(
          "-eos_polytrope: expected K and an exponent, and then pairs of a rising density and the "
          "exponent above it; each exponent is above 1");
    }
    Piece piece{entry > 0 ? cold[entry] : 0, {entry > 0 ? 1 : cold[0], cold[entry + 1]}, 0};
    if (entry > 0) {
      const Cold below = cold_at(piece.least_density);
      piece.law.constant = below.pressure / piece.law.pressure(piece.least_density);
      piece.energy_offset =
          below.energy - below.pressure / (piece.least_density * (piece.law.exponent - 1));
    }
    pieces_.push_back(piece);
  }
}

std::string HybridEos::description() const {
  std::string words = text("an ideal gas with gamma = ", gamma_);
  for (const Piece& piece : pieces_) {
    words += piece.least_density > 0
                 ? text(", or ", piece.law.exponent, " from ", piece.least_density, " g/cm^3")
                 : text(", on a polytrope with K = ", piece.law.constant, " and exponent ",
                        piece.law.exponent);
  }
  return words;
}

EosRanges HybridEos::ranges() const { return hybrid_ranges; }

HybridEos::Cold HybridEos::cold_at(double density) const {
  require_within_hybrid("density", density, hybrid_ranges.density);
  const auto piece = std::find_if(pieces_.rbegin(), pieces_.rend(),
                                  [&](const Piece& one) { return density >= one.least_density; });
  if (piece == pieces_.rend()) {
    return {};
  }
  const double pressure = piece->law.pressure(density);
  return {pressure, piece->energy_offset + pressure / (density * (piece->law.exponent - 1)),
          piece->law.exponent * pressure};
}

Thermodynamics HybridEos::heated(const Cold& cold, double density, double temperature) const {
  if (std::isnan(temperature)) {
    throw Error("the EOS was asked for a state that is not a number");
  }
  const Range& range = hybrid_ranges.temperature;
  const double reached = std::clamp(temperature, range.lower, range.upper);
  const double heat = gas_constant * reached;
  const double pressure = cold.pressure + density * heat;
  const double energy = cold.energy + heat / (gamma_ - 1);
  // Round-off in the cold energy makes no state unreachable.
  const bool is_too_cold = gas_constant * (range.lower - temperature) > 1e-12 * cold.energy;
  return {reached,
          pressure,
          energy,
          std::log(reached) / (gamma_ - 1) - std::log(density / quantum_density),
          (cold.stiffness + gamma_ * density * heat) /
              (density * (rest_energy_per_mass + energy) + pressure),
          is_too_cold || temperature > range.upper};
}

Thermodynamics HybridEos::at(const EosPoint& point) const {
  require_within_hybrid("temperature", point.temperature, hybrid_ranges.temperature);
  return heated(cold_at(point.density), point.density, point.temperature);
}

Thermodynamics HybridEos::at_energy(const EosPoint& guess, double energy) const {
  const Cold cold = cold_at(guess.density);
  return heated(cold, guess.density, (energy - cold.energy) * (gamma_ - 1) / gas_constant);
}

Thermodynamics HybridEos::at_entropy(const EosPoint& guess, double entropy) const {
  return heated(cold_at(guess.density), guess.density,
                std::exp((gamma_ - 1) * (entropy + std::log(guess.density / quantum_density))));
}

}  // namespace nuboltz
