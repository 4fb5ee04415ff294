#include <algorithm>
#include <array>
#include <cctype>
#include <map>
#include <nuboltz/files/quantities.hpp>
#include <nuboltz/files/unit_factor.hpp>
#include <numbers>

namespace nuboltz {
namespace {

constexpr auto catalogue = std::to_array<Quantity>({
    {"radius", "km",
     "r rad radii rc rmid rcenter rcentre rcell radialcoordinate radialdistance cellradius "
     "cellcenterradius zoneradius radiuscenter radiuscentre",
     "x x1 x1v distance position"},
    {"areal_radius", "km", "rareal rcirc circumferentialradius rschw schwarzschildradius"},
    {"isotropic_radius", "km", "riso risotropic"},
    {"outer_radius", "km", "cellouterradius router rout radiusouter"},
    {"density", "g/cm^3",
     "rho dens den rhob rho0 rhobaryon massdensity baryondensity restmassdensity "
     "baryonmassdensity matterdensity gasdensity celldensity",
     "d"},
    {"baryon_number_density", "1/fm^3", "nb nbaryon"},
    {"temperature", "MeV", "temp tmp tem kt kbt tgas tmatter gastemperature celltemperature", "t"},
    {"electron_fraction", "1", "ye yel efrac electronfrac cellye electronfractionye", "yq yp"},
    {"velocity",
     "c",
     "v vr vex vel velr velx vx v1 vx1 vel1 vrad velrad vradial ur radialvelocity velocityr "
     "velocityx velocityradial radvel fluidvelocity cellvelocity",
     "u",
     {-1e11, 1e11}},
    {"outer_velocity", "c", "celloutervelocity"},
    {"lapse", "1", "alp lapsefunction", "alpha", {0.01, 1.01}},
    {"conformal_factor", "1", "conformal conffactor", "psi", {0.99, 10}},
    {"shift", "c", "betar shiftr radialshift"},
    {"mu_e", "MeV", "muel muelectron electronchemicalpotential"},
    {"mu_hat", "MeV", "hatmu munp"},
    {"x_n", "1", "xneutron xneut neutronfraction neutronmassfraction"},
    {"x_p", "1", "xproton xprot protonmassfraction"},
    {"x_alpha", "1", "xa alphafraction alphamassfraction"},
    {"x_heavy", "1", "xnuclei heavyfraction heavymassfraction", "xh"},
    {"a_heavy", "1", "ah", "a abar"},
    {"z_heavy", "1", "zh", "z zbar"},
    {"x_deuteron", "1", "xd"},
    {"x_triton", "1", "xt"},
    {"x_helion", "1", ""},
});

bool is_alphanumeric(char letter) { return std::isalnum(static_cast<unsigned char>(letter)) != 0; }

std::string letters_and_digits(std::string_view words) {
  std::string kept(words);
  std::erase_if(kept, [](char letter) {
    return !is_alphanumeric(letter) && std::string_view("_- .,:").find(letter) != std::string::npos;
  });
  return kept;
}

std::map<std::string, Label> labels_by_name() {
  std::map<std::string, Label> labels;
  for (const Quantity& quantity : catalogue) {
    labels[letters_and_digits(quantity.name)] = {&quantity};
    for (const std::string& alias : split(quantity.aliases, ' ')) {
      labels[alias] = {&quantity};
    }
    for (const std::string& symbol : split(quantity.symbols, ' ')) {
      labels[symbol] = {&quantity, "", 0, true};
    }
  }
  labels.erase("");
  return labels;
}

Label label_of_name(std::string_view words) {
  static const std::map<std::string, Label> labels = labels_by_name();
  const auto found = labels.find(letters_and_digits(words));
  return found != labels.end() ? found->second : Label{};
}

/// Drops the 2: or [2]= or (2) that counts a column.
std::string_view without_count(std::string_view words) {
  const std::size_t first = words.find_first_not_of("[($");
  const std::size_t end = words.find_first_not_of("0123456789", first);
  const std::size_t name = words.find_first_not_of("]):=._ ", end);
  return first < end && end < name && name != std::string::npos ? words.substr(name) : words;
}

/// Takes log10 or the like from the front, with the brackets of its argument. Returns its base.
double take_logarithm(std::string& words) {
  for (const std::string_view prefix : {"log_10", "log10", "log", "lg", "dex", "ln"}) {
    if (!words.starts_with(prefix)) {
      continue;
    }
    words.erase(0, words.find_first_not_of("_ ", prefix.size()));
    if (words.starts_with('(')) {
      int depth = 0;
      const auto end = std::ranges::find_if(words, [&](char letter) {
        depth += (letter == '(' ? 1 : 0) - (letter == ')' ? 1 : 0);
        return depth == 0;
      });
      if (end != words.end()) {
        words.erase(end);
      }
      words.erase(0, 1);
    }
    return prefix == "ln" ? std::numbers::e : 10;
  }
  return 0;
}

/// A name with its unit behind it, without brackets: T_MeV, r/km, radius in cm.
Label label_with_suffix(std::string_view words) {
  if (Label whole = label_of_name(words); whole.quantity != nullptr) {
    return whole;
  }
  if (letters_and_digits(words) == "t9") {
    return {label_of_name("temperature").quantity, "GK"};
  }
  for (std::size_t end = words.size(); end-- > 1;) {
    Label label = label_of_name(words.substr(0, end));
    std::string_view unit = words.substr(end);
    const bool is_divided = !is_alphanumeric(words[end - 1]) || !is_alphanumeric(words[end]);
    const bool is_one_word = std::ranges::all_of(words.substr(0, end), is_alphanumeric);
    unit.remove_prefix(std::min(unit.find_first_not_of("_ /,:."), unit.size()));
    for (const std::string_view link : {"in ", "in_", "over_"}) {
      unit.remove_prefix(unit.starts_with(link) ? link.size() : 0);
    }
    // A bare number or letter is more often an index than a unit.
    if (label.quantity != nullptr && !parse_number(unit) &&
        (is_divided || (is_one_word && (unit.size() > 1 || unit == "k"))) &&
        unit_factor(unit, label.quantity->unit)) {
      label.unit = unit;
      return label;
    }
  }
  return {};
}

Label label_with_unit(const std::string& words) {
  const std::size_t open = words.find_first_of("[(<");
  const std::size_t close = words.find_last_of("])>");
  if (open == std::string::npos || close == std::string::npos || close < open) {
    return label_with_suffix(words);
  }
  const std::string_view name = trimmed(std::string_view(words).substr(0, open));
  Label label = label_with_suffix(trimmed(name.substr(0, name.find_last_not_of("/ ") + 1)));
  std::string unit(trimmed(std::string_view(words).substr(open + 1, close - open - 1)));
  // These hold an argument or the column's number: rho(r), rho(2).
  const bool is_count = words[open] == '(' && unit.size() < 3 && parse_number(unit);
  if (label.quantity == nullptr || unit.empty() || unit == "r" || is_count) {
    return label;
  }
  // Brackets may also repeat the name, as in "electron fraction (Ye)".
  if (const Label inner = label_with_suffix(unit); inner.quantity == label.quantity) {
    return inner.unit.empty() ? label : inner;
  }
  if (close + 1 < words.size()) {
    unit = text(unit, words.substr(close + 1));
  }
  label.logarithm_base = take_logarithm(unit);
  unit.erase(0, unit.starts_with("in ") ? 3 : 0);
  const bool contradicts =
      !label.unit.empty() && !unit.empty() &&
      unit_factor(unit, label.quantity->unit) != unit_factor(label.unit, label.quantity->unit);
  label.unit = contradicts ? text(label.unit, " or ", unit) : (unit.empty() ? label.unit : unit);
  return label;
}

}  // namespace

std::span<const Quantity> quantities() { return catalogue; }

Label read_label(std::string_view words) {
  constexpr std::size_t longest = 80;
  if (words.size() > longest || words.starts_with('-')) {
    return {};
  }
  std::string plain(without_count(plain_spelling(words)));
  double base = take_logarithm(plain);
  for (const std::string_view suffix : {"_log10", "_log"}) {
    if (base == 0 && plain.ends_with(suffix)) {
      plain.resize(plain.size() - suffix.size());
      base = 10;
    }
  }
  Label label = label_with_unit(plain);
  label.logarithm_base = base > 0 ? base : label.logarithm_base;
  return label;
}

}  // namespace nuboltz
