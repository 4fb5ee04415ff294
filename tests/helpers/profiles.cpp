#include <cmath>
#include <helpers/profiles.hpp>
#include <nuboltz/support/faces.hpp>
#include <nuboltz/support/text.hpp>
#include <nuboltz/support/text_file.hpp>

namespace nuboltz::test {

double interpolated(const std::vector<double>& positions, const std::vector<double>& values,
                    double place) {
  if (!(place >= positions.front() && place <= positions.back())) {
    return NAN;
  }
  const Index below = locate(positions, place);
  return std::lerp(values[below], values[below + 1],
                   (place - positions[below]) / (positions[below + 1] - positions[below]));
}

std::vector<double> of_species(const std::vector<double>& values, Index species, Index count) {
  std::vector<double> result;
  for (Index entry = species; entry < std::ssize(values); entry += count) {
    result.push_back(values[entry]);
  }
  return result;
}

GreyMoments::GreyMoments(const FinishedRun& run)
    : faces(run["/mesh/x1_faces"]), mean(cell_count(faces)), flux(mean) {
  if (run.has_two_moments()) {
    const std::vector<double> moments = run["/radiation/spectral_moments"];
    mean = of_species(moments, 0, 4);
    flux = of_species(moments, 1, 4);
    return;
  }
  const Faces theta = run["/momentum/theta_faces"];
  const std::vector<double> f = run["/radiation/f"];
  const Index rings = cell_count(theta);
  for (Index bin = 0; bin < std::ssize(f); ++bin) {
    const double upper = std::cos(theta[bin % rings]);
    const double lower = std::cos(theta[bin % rings + 1]);
    mean[bin / rings] += f[bin] * (upper - lower) / 2;
    flux[bin / rings] += f[bin] * (upper * upper - lower * lower) / 4;
  }
}

std::vector<std::map<std::string, std::string>> read_csv(const std::string& path) {
  std::vector<std::string> names;
  std::vector<std::map<std::string, std::string>> rows;
  for (const std::string& line : read_text_lines(path)) {
    if (line.empty() || line.starts_with('#')) {
      continue;
    }
    const std::vector<std::string> fields = split(line, ',');
    if (names.empty()) {
      names = fields;
      continue;
    }
    rows.emplace_back();
    for (std::size_t column = 0; column < fields.size(); ++column) {
      rows.back()[names.at(column)] = fields[column];
    }
  }
  return rows;
}

}  // namespace nuboltz::test
