#include <algorithm>
#include <array>
#include <cmath>
#include <nuboltz/files/unit_factor.hpp>
#include <nuboltz/support/constants.hpp>
#include <nuboltz/support/text.hpp>

namespace nuboltz {
namespace {

/// The powers of cm, g, s, MeV and rad.
using Powers = std::array<int, 5>;

struct Measure {
  double size = 1;
  Powers powers{};

  void multiply(const Measure& factor, int power) {
    size *= std::pow(factor.size, power);
    for (std::size_t base = 0; base < powers.size(); ++base) {
      powers[base] += power * factor.powers[base];
    }
  }
};

constexpr Powers of_length{1};
constexpr Powers of_mass{0, 1};
constexpr Powers of_time{0, 0, 1};
constexpr Powers of_energy{0, 0, 0, 1};
constexpr Powers of_angle{0, 0, 0, 0, 1};
constexpr Powers of_speed{1, 0, -1};
constexpr Powers of_density{-3, 1};

struct UnitSymbol {
  const char* spellings;
  Measure measure;
};

constexpr auto unit_symbols = std::to_array<UnitSymbol>({
    {"cm centimeter centimeters centimetre centimetres", {1, of_length}},
    {"m meter meters metre metres", {100, of_length}},
    {"km kilometer kilometers kilometre kilometres", {constants::cm_per_km, of_length}},
    {"fm fermi femtometer femtometre", {1e-13, of_length}},
    {"rsun rsol solrad rodot", {constants::solar_radius, of_length}},
    {"g gm gr gram grams", {1, of_mass}},
    {"kg kilogram kilograms", {1e3, of_mass}},
    {"msun msol solmass modot", {constants::solar_mass, of_mass}},
    {"gmsun",
     {constants::solar_length * constants::light_speed * constants::light_speed, {3, 0, -2}}},
    {"s sec second seconds", {1, of_time}},
    {"ms msec", {1e-3, of_time}},
    {"mev", {1, of_energy}},
    {"kev", {1e-3, of_energy}},
    {"ev", {1e-6, of_energy}},
    {"gev", {1e3, of_energy}},
    {"erg ergs", {1 / constants::erg_per_mev, of_energy}},
    {"j", {1e7 / constants::erg_per_mev, of_energy}},
    {"k kelvin kelvins degk", {constants::mev_per_kelvin, of_energy}},
    {"mk", {1e6 * constants::mev_per_kelvin, of_energy}},
    {"gk", {1e9 * constants::mev_per_kelvin, of_energy}},
    {"dyn dyne", {1 / constants::erg_per_mev, {-1, 0, 0, 1}}},
    {"rad radian radians", {1, of_angle}},
    {"deg degree degrees", {constants::pi / 180, of_angle}},
    {"c clight", {constants::light_speed, of_speed}},
    {"cms cmps", {1, of_speed}},
    {"kms kmps", {constants::cm_per_km, of_speed}},
    {"cc ccm", {1, {3}}},
    {"gcc", {1, of_density}},
    {"kb baryon baryons none dimensionless unitless fraction", {}},
    {"% percent", {0.01, {}}},
});

/// Spellings that the rule of products would misread, as their division has been lost.
constexpr auto whole_unit_spellings = std::to_array<std::array<std::string_view, 2>>({
    {"gcm3", "g/cm3"},    {"gcm-3", "g/cm3"}, {"gcm^-3", "g/cm3"}, {"g cm3", "g/cm3"},
    {"g.cm.3.", "g/cm3"}, {"cm.s.", "cm/s"},  {"km.s.", "km/s"},   {"g cc", "g/cm3"},
    {"kgm3", "kg/m3"},    {"kg m3", "kg/m3"}, {"cm s", "cm/s"},    {"km s", "km/s"},
    {"m s", "m/s"},       {"cms-1", "cm/s"},  {"kms-1", "km/s"},   {"cms^-1", "cm/s"},
    {"kms^-1", "km/s"},   {"-", "1"},         {"--", "1"},         {"---", "1"},
});

bool is_digit_at(std::string_view words, std::size_t place) {
  return place < words.size() && words[place] >= '0' && words[place] <= '9';
}

/// Takes ^-3, ^(-3), -3 or 3 from the front; the power is 1 without any.
std::optional<int> take_power(std::string_view& rest) {
  const bool has_caret = rest.starts_with('^');
  const bool has_bracket = rest.starts_with("^(");
  const std::size_t sign = (has_caret ? 1 : 0) + (has_bracket ? 1 : 0);
  const bool has_sign = sign < rest.size() && (rest[sign] == '-' || rest[sign] == '+');
  std::size_t end = sign + (has_sign ? 1 : 0);
  if (!is_digit_at(rest, end)) {
    return has_caret ? std::nullopt : std::optional(1);
  }
  end += is_digit_at(rest, end + 1) ? 2 : 1;
  const int power = std::stoi(std::string(rest.substr(sign, end - sign)));
  rest.remove_prefix(std::min(rest.size(), end + (has_bracket ? 1 : 0)));
  return power;
}

/// Takes a number or a symbol from the front.
std::optional<Measure> take_factor(std::string_view& rest) {
  if (is_digit_at(rest, 0)) {
    std::size_t end = std::min(rest.find_first_not_of("0123456789."), rest.size());
    if (rest.substr(end).starts_with('e') &&
        (is_digit_at(rest, end + 1) || is_digit_at(rest, end + 2))) {
      end = std::min(rest.find_first_not_of("0123456789", end + 2), rest.size());
    }
    const std::optional<double> number = parse_number(rest.substr(0, end));
    rest.remove_prefix(end);
    return number ? std::optional(Measure{*number}) : std::nullopt;
  }
  const std::string word(rest.substr(0, rest.find_first_not_of("abcdefghijklmnopqrstuvwxyz%")));
  rest.remove_prefix(word.size());
  for (const UnitSymbol& symbol : unit_symbols) {
    if (is_among(word, symbol.spellings)) {
      return symbol.measure;
    }
  }
  return std::nullopt;
}

std::string unit_spelling(std::string_view words) {
  std::string plain = plain_spelling(words);
  for (const auto& [from, to] :
       std::to_array<std::array<std::string_view, 2>>({{"_sun", "sun"},
                                                       {"_odot", "sun"},
                                                       {"k_b", "kb"},
                                                       {"_", " "},
                                                       {" per ", "/"},
                                                       {" over ", "/"},
                                                       {"**", "^"},
                                                       {" ^ ", "^"},
                                                       {"megaelectron volt", "mev"},
                                                       {"kiloelectron volt", "kev"},
                                                       {"speed of light", "c"},
                                                       {"units of ", ""}})) {
    plain = replaced_all(plain, from, to);
  }
  plain = trimmed(plain);
  while (plain.size() > 1 && (plain.front() == '[' || plain.front() == '(') &&
         plain.find_first_of("])") == plain.size() - 1) {
    plain = std::string(trimmed(std::string_view(plain).substr(1, plain.size() - 2)));
  }
  for (const auto& [from, to] : whole_unit_spellings) {
    if (plain == from) {
      return std::string(to);
    }
  }
  return plain;
}

std::optional<Measure> measure_of(std::string_view spelling) {
  constexpr std::size_t longest = 60;
  if (spelling.empty() || spelling.size() > longest) {
    return std::nullopt;
  }
  Measure product;
  int direction = 1;
  bool is_grouped = false;
  for (std::string_view rest = spelling; !rest.empty();) {
    const char mark = rest.front();
    if (std::string_view(" *./()").find(mark) != std::string_view::npos) {
      is_grouped = mark == '(' || (is_grouped && mark != ')');
      direction = mark == '/' ? -1 : (mark == ')' ? 1 : direction);
      rest.remove_prefix(1);
      continue;
    }
    const std::optional<Measure> factor = take_factor(rest);
    const std::optional<int> power = take_power(rest);
    if (!factor || !power) {
      return std::nullopt;
    }
    product.multiply(*factor, direction * *power);
    direction = is_grouped ? direction : 1;
  }
  return std::isnormal(product.size) ? std::optional(product) : std::nullopt;
}

/// The unit that cgs or SI has for such a quantity. An energy is taken for a temperature.
Measure system_measure(bool is_si, const Powers& powers) {
  return {(is_si ? std::pow(100, powers[0]) * std::pow(1e3, powers[1]) : 1) *
              std::pow(constants::mev_per_kelvin, powers[3]),
          powers};
}

}  // namespace

std::string plain_spelling(std::string_view words) {
  std::string plain(words);
  for (const auto& [from, to] : std::to_array<std::array<std::string_view, 2>>(
           {{"\\mathrm", ""}, {"\\text", ""}, {"\\rm", ""},  {"\\,", " "}, {"\\;", " "},
            {"~", " "},       {"\\", ""},     {"$", ""},     {"{", ""},    {"}", ""},
            {"ρ", "rho"},     {"α", "alpha"}, {"β", "beta"}, {"ψ", "psi"}, {"μ", "mu"},
            {"µ", "mu"},      {"ₑ", "e"},     {"☉", "sun"},  {"⊙", "sun"}, {"·", " "},
            {"⁻", "-"},       {"¹", "1"},     {"²", "2"},    {"³", "3"},   {"₁₀", "10"},
            {"\xb3", "3"},    {"°", "deg"}})) {
    plain = replaced_all(plain, from, to);
  }
  return lower_case(trimmed(plain));
}

bool is_unit(std::string_view words) {
  const std::string spelling = unit_spelling(words);
  return spelling == "cgs" || spelling == "si" || measure_of(spelling).has_value();
}

std::optional<double> unit_factor(std::string_view given, std::string_view wanted) {
  const std::string spelling = unit_spelling(given);
  const std::optional<Measure> to = measure_of(unit_spelling(wanted));
  if (!to) {
    return std::nullopt;
  }
  const std::optional<Measure> from = spelling == "cgs" || spelling == "si"
                                          ? system_measure(spelling == "si", to->powers)
                                          : measure_of(spelling);
  if (!from) {
    return std::nullopt;
  }
  const double ratio = from->size / to->size;
  if (from->powers == to->powers) {
    return ratio;
  }
  if (to->powers == of_density && from->powers == Powers{-3}) {
    return ratio * constants::atomic_mass_unit;
  }
  if (to->powers == of_speed && from->powers == Powers{} && from->size == 1) {
    return constants::light_speed / to->size;
  }
  if (to->powers == of_length && from->powers == of_mass && from->size == constants::solar_mass) {
    return constants::solar_length / to->size;
  }
  return std::nullopt;
}

}  // namespace nuboltz
