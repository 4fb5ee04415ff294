#include <cmath>
#include <nuboltz/momentum/energy_grid.hpp>
#include <nuboltz/support/error.hpp>

namespace nuboltz {
namespace {

constexpr double nulib_first_width = 2;  // [MeV]

bool fits_nulib_spacing(double lower, double upper, Index bins) {
  return bins >= 3 && upper - lower >= nulib_first_width * static_cast<double>(bins);
}

}  // namespace

EnergyGrid::EnergyGrid(Faces faces) : faces_(std::move(faces)) {
  if (!is_increasing(faces_) || faces_.front() < 0) {
    throw InputError("the energy faces must increase from 0 MeV or more");
  }
  for (Index bin = 0; bin < size(); ++bin) {
    const double lower = faces_[bin];
    const double upper = faces_[bin + 1];
    const double squares = lower * lower + upper * upper;
    weights_.push_back((upper - lower) * (squares + lower * upper) / 3);
    energies_.push_back(0.75 * (lower + upper) * squares / (squares + lower * upper));
  }
}

EnergySpacing default_spacing(double lower, double upper, Index bins) {
  return fits_nulib_spacing(lower, upper, bins) ? EnergySpacing::nulib : EnergySpacing::uniform;
}

Faces energy_faces(EnergySpacing spacing, double lower, double upper, Index bins) {
  if (!(lower < upper)) {
    throw InputError("-energy_max: got ", upper, " MeV, expected more than -energy_min, ", lower);
  }
  if (spacing == EnergySpacing::uniform) {
    return uniform_faces(lower, upper, bins);
  }
  if (spacing == EnergySpacing::log) {
    if (lower <= 0) {
      throw InputError("-energy_min: must be above 0 for -energy_spacing log");
    }
    Faces faces = uniform_faces(0, std::log(upper / lower), bins);
    for (double& face : faces) {
      face = lower * std::exp(face);
    }
    faces.back() = upper;
    return faces;
  }
  if (!fits_nulib_spacing(lower, upper, bins)) {
    throw InputError("-energy_spacing nulib: needs at least 3 bins of at least 2 MeV, got ", bins,
                     " from ", lower, " to ", upper, " MeV");
  }
  Faces faces = stretched_faces(lower + nulib_first_width, upper, bins - 1, nulib_first_width);
  faces.insert(faces.begin(), lower);
  return faces;
}

}  // namespace nuboltz
