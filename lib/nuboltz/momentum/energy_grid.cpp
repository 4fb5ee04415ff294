#include <cmath>
#include <nuboltz/momentum/energy_grid.hpp>
#include <nuboltz/petsc/quadrature.hpp>
#include <nuboltz/support/error.hpp>

namespace nuboltz {
namespace {

constexpr double nulib_first_width = 2;  // [MeV]

bool fits_nulib_spacing(double lower, double upper, Index bins) {
  return bins >= 3 && upper - lower >= nulib_first_width * static_cast<double>(bins);
}

}  // namespace

EnergyGrid::EnergyGrid(Faces faces, double particle_mass)
    : faces_(std::move(faces)), particle_mass_(particle_mass) {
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
  total_energies_ = energies_;
  speeds_ = slownesses_ = std::vector<double>(size(), 1);
  for (Index bin = 0; bin < size() && is_massive(); ++bin) {
    add_massive_means(bin);
  }
}

// The forms avoid differences of large numbers where p is far below m.
void EnergyGrid::add_massive_means(Index bin) {
  const double low = faces_[bin] * faces_[bin];
  const double high = faces_[bin + 1] * faces_[bin + 1];
  const double rest = particle_mass_ * particle_mass_;
  const double product = std::sqrt((low + rest) * (high + rest));
  const double rise = (high - low) / (std::sqrt(low + rest) + std::sqrt(high + rest));
  const double scale = rise / (3 * weights_[bin]);
  slownesses_[bin] = scale * (low + high + 2 * rest + product);
  speeds_[bin] = scale * (low + high + (low * high + rest * (low + high)) / (product + rest));
  total_energies_[bin] = 0;
  for (const QuadratureNode& node : GaussRule(24).on(faces_[bin], faces_[bin + 1])) {
    total_energies_[bin] += node.weight * node.position * node.position *
                            std::hypot(node.position, particle_mass_) / weights_[bin];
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
