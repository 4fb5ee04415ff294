#include <algorithm>
#include <cmath>
#include <map>
#include <nuboltz/files/text_output.hpp>
#include <nuboltz/run/lightcurve.hpp>

namespace nuboltz {
namespace {

/// What one kind of neutrino carries away, with a spectrum eps^alpha exp(-(alpha + 1) eps/mean).
struct PinchedEmission {
  double luminosity = 0;    ///< [erg/s]
  double mean_energy = 10;  ///< [MeV]
  double alpha = 2;
};

/// A flavour as SNEWPY names it, and the species whose mean it is.
struct SnewpyFlavour {
  std::string name;
  std::vector<std::string> species;
};

/// The finite values of a row of history.csv.
using NamedValues = std::map<std::string, double>;

std::vector<SnewpyFlavour> snewpy_flavours(const std::vector<std::string>& columns) {
  const auto has = [&](const char* name) { return std::ranges::count(columns, name) > 0; };
  std::vector<SnewpyFlavour> flavours{
      {"NU_E", {"nu_e"}}, {"NU_E_BAR", {"anti_nu_e"}}, {"NU_X", {"nu_x"}}};
  if (has("luminosity_anti_nu_x")) {
    flavours.push_back({"NU_X_BAR", {"anti_nu_x"}});
  } else if (has("luminosity_nu_mu")) {
    flavours.back().species = {"nu_mu", "nu_tau"};
    flavours.insert(flavours.end(), {{"NU_X_BAR", {"anti_nu_mu", "anti_nu_tau"}},
                                     {"NU_MU", {"nu_mu"}},
                                     {"NU_MU_BAR", {"anti_nu_mu"}},
                                     {"NU_TAU", {"nu_tau"}},
                                     {"NU_TAU_BAR", {"anti_nu_tau"}}});
  }
  return flavours;
}

PinchedEmission pinched_emission(const SnewpyFlavour& flavour, const NamedValues& row,
                                 const std::string& place) {
  // A single energy bin has no width, and SNEWPY needs alpha > -1.
  constexpr double least_alpha = -0.99;
  constexpr double largest_alpha = 100;
  double number = 0;
  double energy = 0;
  double squares = 0;
  for (const std::string& species : flavour.species) {
    const auto value = [&](const char* quantity) {
      const auto found = row.find(text(place, quantity, species));
      return found != row.end() ? found->second : 0;
    };
    const double luminosity = value("luminosity_");
    const double mean = value("mean_energy_");
    if (luminosity > 0 && mean > 0) {
      number += luminosity / mean;
      energy += luminosity;
      squares += luminosity / mean * std::pow(value("rms_energy_"), 2);
    }
  }
  if (!std::isnormal(number)) {
    return {};
  }
  const double mean = energy / number;
  const double relative_variance = squares / number / (mean * mean) - 1;
  return {energy / static_cast<double>(flavour.species.size()), mean,
          relative_variance > 0 ? std::clamp(1 / relative_variance - 1, least_alpha, largest_alpha)
                                : largest_alpha};
}

/// The rows by their time in s. Only a line that has its end is whole.
std::map<double, std::vector<PinchedEmission>> emission_rows(
    std::istream& history, const std::vector<std::string>& columns,
    const std::vector<SnewpyFlavour>& flavours, const std::string& place) {
  constexpr double ms_per_second = 1000;
  std::map<double, std::vector<PinchedEmission>> rows;
  for (std::string line; std::getline(history, line).good();) {
    const std::vector<std::string> fields = split(line, ',');
    NamedValues row;
    for (std::size_t column = 0; fields.size() == columns.size() && column < fields.size();
         ++column) {
      if (const std::optional<double> value = parse_number(fields[column])) {
        row[columns[column]] = *value;
      }
    }
    if (!row.contains("time")) {
      continue;
    }
    const double time = row["time"] / ms_per_second;
    rows.erase(rows.lower_bound(time), rows.end());
    for (const SnewpyFlavour& flavour : flavours) {
      rows[time].push_back(pinched_emission(flavour, row, place));
    }
  }
  return rows;
}

/// SNEWPY interpolates between rows, so one without light takes the spectrum of the next with some,
/// or else of the last.
void fill_dark_rows(std::map<double, std::vector<PinchedEmission>>& rows, std::size_t flavour) {
  PinchedEmission lit;
  const auto carry = [&](auto& row) {
    PinchedEmission& emission = row.second[flavour];
    if (emission.luminosity > 0) {
      lit = emission;
    } else {
      emission = {0, lit.mean_energy, lit.alpha};
    }
  };
  std::for_each(rows.begin(), rows.end(), carry);
  std::for_each(rows.rbegin(), rows.rend(), carry);
}

}  // namespace

void write_lightcurve(const std::string& folder, const Units& units) {
  std::ifstream history(text(folder, "/", history_name));
  std::string header;
  std::getline(history, header);
  const std::vector<std::string> columns = split(header, ',');
  if (std::string_view(units.name) != physical_units.name ||
      std::ranges::count(columns, "luminosity_nu_e") == 0) {
    return;
  }
  const std::vector<SnewpyFlavour> flavours = snewpy_flavours(columns);
  const bool is_star = std::ranges::count(columns, "lab_luminosity_nu_e") > 0;
  auto rows = emission_rows(history, columns, flavours, is_star ? "lab_" : "");
  if (rows.empty()) {
    return;
  }
  // SNEWPY loses the names if they stand in a comment.
  std::string table = text(
      "# What ", is_star ? "passes the -extraction_radius" : "leaves the mesh",
      " of a nuboltz run, as received at infinity; NU_X is one species.\n"
      "# TIME in s, luminosity L in erg/s, mean energy E in MeV, pinching parameter ALPHA.\nTIME");
  for (std::size_t flavour = 0; flavour < flavours.size(); ++flavour) {
    const std::string& name = flavours[flavour].name;
    table += text(" L_", name, " E_", name, " ALPHA_", name);
    fill_dark_rows(rows, flavour);
  }
  for (const auto& [time, emissions] : rows) {
    table += "\n" + exact_text(time);
    for (const auto& [luminosity, mean_energy, alpha] : emissions) {
      // With an exponent, since a long run of digits would be read as an integer.
      table += text(std::scientific, " ", luminosity, " ", mean_energy, " ", alpha);
    }
  }
  write_text(MPI_COMM_SELF, text(folder, "/", lightcurve_name), table);
}

}  // namespace nuboltz
