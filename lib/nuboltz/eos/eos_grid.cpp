#include <nuboltz/eos/eos_grid.hpp>
#include <nuboltz/support/constants.hpp>
#include <nuboltz/support/error.hpp>

namespace nuboltz {
namespace {

void require_eos_axis(const std::vector<double>& points, const Range& range,
                      const std::string& place) {
  if (points.size() < 2) {
    throw InputError(place, " axis has ", points.size(), " points, expected at least 2");
  }
  for (std::size_t node = 0; node < points.size(); ++node) {
    if (!range.contains(points[node])) {
      throw InputError(place, " axis holds ", points[node], ", expected a number ",
                       range.description());
    }
    // Points that differ only by rounding may have the same logarithm.
    if (node > 0 && points[node] <= points[node - 1] * (1 + 1e-12)) {
      throw InputError(place, " axis has ", exact_text(points[node]), " after ",
                       exact_text(points[node - 1]), ", expected increasing values");
    }
  }
}

void require_eos_field(const EosData& data, const std::vector<double>& values, const Range& range,
                       const std::string& place) {
  if (std::ssize(values) != data.nodes()) {
    throw InputError(place, " has ", values.size(), " values, expected one at each of the ",
                     data.nodes(), " nodes");
  }
  const Index node =
      std::ranges::find_if(values, [&](double value) { return !range.contains(value); }) -
      values.begin();
  if (node < data.nodes()) {
    const Index row = node / std::ssize(data.densities);
    throw InputError(place, " is ", values[node], " at ",
                     data.densities[node % std::ssize(data.densities)], " g/cm^3, ",
                     data.temperatures[row % std::ssize(data.temperatures)], " MeV and Ye ",
                     data.electron_fractions[row / std::ssize(data.temperatures)],
                     ", expected a number ", range.description());
  }
}

/// Published tables pass the physical limits a little, where their makers interpolated.
Range tolerated_range(const MatterField& field) {
  if (!std::isfinite(field.range.lower)) {
    return field.range;
  }
  return std::isfinite(field.range.upper) ? Range{-0.1, 1.1} : Range{-1e6, 1e6};
}

}  // namespace

EosAxis::EosAxis(std::vector<double> points, TableAxis::Scale scale, const char* name,
                 const char* unit)
    : points_(std::move(points)),
      is_logarithmic_(scale == TableAxis::Scale::logarithmic),
      name_(name),
      unit_(unit) {
  for (const double point : points_) {
    coordinates_.push_back(is_logarithmic_ ? std::log(point) : point);
  }
  cells_per_unit_ = static_cast<double>(size() - 1) / (coordinates_.back() - coordinates_.front());
}

double EosAxis::value(const AxisPlace& place) const {
  const double step = place.fraction * width(place.node);
  const double lower = points_[place.node];
  const double upper = points_[place.node + 1];
  return place.fraction == 1
             ? upper
             : std::min(is_logarithmic_ ? lower * std::exp(step) : lower + step, upper);
}

void EosAxis::refuse(double value) const {
  throw Error("the ", name_, " is ", rounded_text(value, 8), unit_,
              ", outside the equation of state, which runs ", range().description(), unit_);
}

EosGrid::EosGrid(const EosData& data)
    : density(data.densities, TableAxis::Scale::logarithmic, "density", " g/cm^3"),
      temperature(data.temperatures, TableAxis::Scale::logarithmic, "temperature", " MeV"),
      electron_fraction(data.electron_fractions, TableAxis::Scale::linear, "electron fraction",
                        "") {}

std::vector<double> even_points(const Range& range, Index count, TableAxis::Scale scale) {
  if (scale == TableAxis::Scale::linear) {
    return uniform_faces(range.lower, range.upper, count - 1);
  }
  std::vector<double> points = uniform_faces(0, 1, count - 1);
  for (double& point : points) {
    point = range.lower * std::pow(range.upper / range.lower, point);
  }
  points.back() = range.upper;
  return points;
}

void require_usable(const EosData& data, const std::string& source) {
  const std::string the = source + ": the ";
  require_eos_axis(data.densities, positive, the + "density");
  require_eos_axis(data.temperatures, temperature_range, the + "temperature");
  require_eos_axis(data.electron_fractions, unit_interval, the + "electron fraction");

  const Range above_nothing{-constants::light_speed * constants::light_speed, Range::unbounded,
                            true};
  require_eos_field(data, data.pressure, positive, the + "pressure");
  require_eos_field(data, data.energy, above_nothing, the + "energy");
  require_eos_field(data, data.entropy, any_finite, the + "entropy");
  require_eos_field(data, data.sound_speed_squared, any_finite, the + "squared sound speed");
  require_eos_field(data, data.mu_n, any_finite, source + ": mu_n");
  for (const char* name : {"mu_e", "mu_hat"}) {
    if (!data.matter.contains(name)) {
      throw InputError(source, ": ", name, " is missing");
    }
  }
  for (const MatterField& field : matter_fields) {
    if (data.matter.contains(field.name)) {
      require_eos_field(data, data.matter.at(field.name), tolerated_range(field),
                        text(source, ": ", field.name));
    }
  }
}

double energy_shift_for(const EosData& data) {
  double least_heat = Range::unbounded;  // P/rho
  for (Index node = 0; node < data.nodes(); ++node) {
    least_heat = std::min(least_heat,
                          data.pressure[node] / data.densities[node % std::ssize(data.densities)]);
  }
  // A shift that only just clears the lowest energy would bend the logarithm sharply near it.
  const double lowest = std::ranges::min(data.energy);
  return std::max({0.0, least_heat - lowest, -2 * lowest});
}

}  // namespace nuboltz
