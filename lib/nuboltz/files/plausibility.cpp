#include <algorithm>
#include <cmath>
#include <nuboltz/files/plausibility.hpp>
#include <nuboltz/support/constants.hpp>
#include <nuboltz/support/text.hpp>

namespace nuboltz {
namespace {

using Column = std::span<const double>;

std::string reaching(const char* cause, double value, const char* unit) {
  return text("looks like ", cause, ": it reaches ", rounded_text(value, 4), ", expected ", unit);
}

/// The mass of photons and pairs [g/cm^3] at a temperature [MeV].
double thermal_density(double temperature) { return 4.2e5 * std::pow(temperature, 4); }

std::optional<Doubt> doubt_about_radii(Column radii, Column density) {
  double mass = 0;         // [Msun]
  double compactness = 0;  // The largest 2GM/(r c^2).
  double inner = 0;
  for (std::size_t row = 0; row < radii.size(); ++row) {
    const double outer = radii[row] * constants::cm_per_km;
    // The lesser density keeps a coarse profile from seeming heavy.
    const double least = std::min(density[row], density[row > 0 ? row - 1 : 0]);
    mass += 4 * constants::pi / 3 * (std::pow(outer, 3) - std::pow(inner, 3)) * least /
            constants::solar_mass;
    compactness = std::max(compactness, outer > 0 ? 2 * mass * constants::solar_length / outer : 0);
    inner = outer;
  }
  const auto [thinnest, densest] = std::ranges::minmax(density);
  const std::string weight =
      text(": as read, the matter would weigh ", rounded_text(mass, 3), " Msun");
  // A few rows may be a sketch; many, over which the density falls far, mean a star.
  const bool is_star = radii.size() >= 10 && densest > 1e3 * thinnest;
  if (compactness > (is_star ? 20 : 1e3)) {
    return Doubt{"radius",
                 text("looks like ", compactness > 1e6 ? "cm" : "m or cm", weight,
                      ", far inside its Schwarzschild radius"),
                 true};
  }
  if (is_star && mass < 1e-6 && densest > 1e6) {
    return Doubt{"radius", text("looks like a larger unit, such as solar radii", weight), true};
  }
  if (compactness > 2) {
    return Doubt{
        "radius",
        text("or the density may be in another unit", weight, ", inside its Schwarzschild radius"),
        false};
  }
  return std::nullopt;
}

std::optional<Doubt> doubt_about_heat(Column density, Column temperature) {
  std::size_t outweighed = 0;
  for (std::size_t row = 0; row < density.size(); ++row) {
    outweighed += thermal_density(temperature[row]) > density[row] ? 1 : 0;
  }
  const auto [thinnest, densest] = std::ranges::minmax(density);
  const auto [coldest, hottest] = std::ranges::minmax(temperature);
  if (density.size() < 10 || 4 * outweighed < density.size() || coldest == hottest) {
    return std::nullopt;
  }
  const bool is_logarithm = coldest > 3 && hottest > 9.3 && hottest < 12.3 &&
                            hottest - coldest < std::log10(densest / thinnest) / 2;
  const bool is_gigakelvin = hottest > 60 || (densest < 1e11 && hottest > 3 && coldest < 1);
  return Doubt{"temperature",
               text(is_logarithm || is_gigakelvin ? "looks like " : "may be in ",
                    is_logarithm ? "log10 of kelvin" : "1e9 K",
                    ": in MeV, photons and pairs would outweigh the matter at ", outweighed, " of ",
                    density.size(), " radii"),
               is_logarithm || is_gigakelvin};
}

}  // namespace

std::string likely_slip(std::string_view quantity, std::span<const double> values) {
  if (values.empty()) {
    return "";
  }
  const auto [least, most] = std::ranges::minmax(values);
  const double largest = std::max(most, -least);
  if (quantity == "density" && most > 5 && most < 37 && (least < 0 || least > 1e-2 * most)) {
    return reaching("a logarithm", most, "g/cm^3");
  }
  if (quantity == "density" && most > 2e16) {
    return reaching(most > 1e24 ? "baryons per cm^3" : "kg/m^3", most, "g/cm^3");
  }
  if (quantity == "temperature" && most > 1e3) {
    return reaching(most >= 1e5 ? "kelvin" : "keV or kelvin", most, "MeV");
  }
  if (quantity == "temperature" && most < 3 && 4 * std::ranges::count_if(values, [](double value) {
                                                 return value < 0;
                                               }) > std::ssize(values) + 4) {
    return reaching("a logarithm", least, "MeV");
  }
  if (quantity.ends_with("velocity") && largest > 2) {
    return reaching(largest > 3e5 ? "cm/s" : "km/s or cm/s", largest, "units of c");
  }
  if (quantity == "electron_fraction" && least > 1 && most <= 100) {
    return reaching("per cent", most, "a fraction");
  }
  return "";
}

std::optional<Doubt> doubt_about_star(std::span<const double> radii,
                                      std::span<const double> density,
                                      std::span<const double> temperature,
                                      bool has_temperature_unit) {
  // Uniform matter is a test of the transport, and need be no star.
  if (density.empty() || std::ranges::min(density) == std::ranges::max(density)) {
    return std::nullopt;
  }
  const auto densest = std::ranges::max_element(density);
  if (!temperature.empty() && *densest < 5 && temperature[densest - density.begin()] > 0.3) {
    return Doubt{"density", reaching("geometric units or baryons per fm^3", *densest, "g/cm^3"),
                 true};
  }
  std::optional<Doubt> radial = doubt_about_radii(radii, density);
  if ((radial && radial->is_certain) || temperature.empty() || has_temperature_unit) {
    return radial;
  }
  std::optional<Doubt> thermal = doubt_about_heat(density, temperature);
  return thermal ? thermal : radial;
}

}  // namespace nuboltz
