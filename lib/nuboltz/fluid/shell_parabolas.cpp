#include <nuboltz/fluid/numerics.hpp>
#include <nuboltz/fluid/shell_parabolas.hpp>
#include <nuboltz/petsc/lapack.hpp>
#include <nuboltz/support/error.hpp>

namespace nuboltz {
namespace {

/// The weights that take the means of any quartic over five cells to its value at a face of the
/// middle one. They lean upwind; the cubic over four cells would leave all noise undamped.
std::array<double, 5> quartic_weights(const Shells& shells, std::span<const double, 6> faces,
                                      Index side) {
  std::array<double, 25> moments{};  // [cell][power]
  for (Index cell = 0; cell < 5; ++cell) {
    for (int power = 0; power < 5; ++power) {
      moments[5 * cell + power] = shells.mean(faces[cell], faces[cell + 1], [&](double r) {
        return std::pow((r - faces[2 + side]) / (faces[4] - faces[1]), power);
      });
    }
  }
  std::array<double, 5> weights{1, 0, 0, 0, 0};
  std::array<PetscBLASInt, 5> pivots{};
  PetscBLASInt size = 5;
  PetscBLASInt columns = 1;
  PetscBLASInt status = 0;
  LAPACKgesv_(&size, &columns, moments.data(), &size, pivots.data(), weights.data(), &size,
              &status);
  if (status != 0) {
    throw InputError("the cells around ", faces[2], " km differ too much in width");
  }
  return weights;
}

}  // namespace

ShellParabolas::ShellParabolas(const Shells& shells) : is_planar_(shells.is_planar) {
  const Faces& own = shells.faces;
  Faces faces{2 * own[0] - own[2], 2 * own[0] - own[1]};
  faces.insert(faces.end(), own.begin(), own.end());
  faces.push_back(2 * own.back() - own[shells.cells() - 1]);
  faces.push_back(2 * own.back() - own[shells.cells() - 2]);
  for (Index cell = 0; cell < shells.cells(); ++cell) {
    const auto stencil = std::span(faces).subspan(cell).first<6>();
    weights_.push_back({quartic_weights(shells, stencil, lower_side),
                        quartic_weights(shells, stencil, upper_side)});
  }
  // The limit is the parabola whose vertex lies on the other face.
  for (Index cell = 0; cell < shells.cells(); ++cell) {
    const auto ratio = [&](double vertex) {
      const auto parabola = [&](double r) { return numerics::square(r - vertex); };
      return numerics::square(shells.width(cell)) /
                 shells.mean(own[cell], own[cell + 1], parabola) -
             1;
    };
    largest_ratios_.push_back({ratio(own[cell + 1]), ratio(own[cell])});
  }
}

std::vector<double> ShellParabolas::padded(std::span<const double> means, Parity parity) const {
  std::vector<double> values(means.size() + 4, means.back());
  std::ranges::copy(means, values.begin() + 2);
  const double sign = parity == Parity::odd ? -1 : 1;
  values[1] = is_planar_ ? means[0] : sign * means[0];
  values[0] = is_planar_ ? means[0] : sign * means[1];
  return values;
}

std::vector<ShellParabolas::Steps> ShellParabolas::steps(std::span<const double> means,
                                                         Parity parity) const {
  const std::vector<double> values = padded(means, parity);
  const auto step_to = [&](Index cell, Index side) {
    const double* q = &values[cell];
    double step = 0;
    for (Index place = 0; place < 5; ++place) {
      step += weights_[cell][side][place] * (q[place] - q[2]);
    }
    // Nothing flows through the centre, so the extremum there need not be cut off.
    const bool is_centre = cell + side == 0 && !is_planar_;
    const double to_neighbour = q[1 + 2 * side] - q[2];
    return is_centre ? step
                     : std::clamp(step, std::min(to_neighbour, 0.0), std::max(to_neighbour, 0.0));
  };
  std::vector<Steps> result(means.size());
  for (Index cell = 0; cell < std::ssize(means); ++cell) {
    const double down = step_to(cell, lower_side);
    const double up = step_to(cell, upper_side);
    if (down * up < 0) {
      const Steps& ratios = largest_ratios_[cell];
      result[cell] = {
          std::copysign(std::min(std::abs(down), ratios[lower_side] * std::abs(up)), down),
          std::copysign(std::min(std::abs(up), ratios[upper_side] * std::abs(down)), up)};
    }
  }
  return result;
}

// With the constants of Colella & Woodward's appendix.
std::vector<double> ShellParabolas::flattening(std::span<const double> densities,
                                               std::span<const double> pressures,
                                               std::span<const double> velocities) const {
  const std::vector<double> p = padded(pressures, Parity::even);
  const std::vector<double> v = padded(velocities, Parity::odd);
  const Index cells = std::ssize(pressures);
  // Beside a near vacuum, separate parabolas would give faces a state unlike any cell's.
  const std::vector<double> rho = padded(densities, Parity::even);
  std::vector<double> kept(cells);
  for (Index cell = 0; cell < cells; ++cell) {
    const auto [least, most] = std::minmax({rho[cell + 1], rho[cell + 2], rho[cell + 3]});
    kept[cell] = std::clamp(30 * least / most - 0.5, 0.0, 1.0);
  }
  for (Index cell = 0; cell < cells; ++cell) {
    const double jump = p[cell + 3] - p[cell + 1];
    const double closing = v[cell + 1] - v[cell + 3];
    // In cold flow a pressure far below the ram pressure can jump without a shock.
    const double least_jump = std::max(0.33 * std::min(p[cell + 1], p[cell + 3]),
                                       0.01 * densities[cell] * closing * closing);
    if (closing <= 0 || std::abs(jump) <= least_jump) {
      continue;
    }
    const double steepness = std::abs(jump / (p[cell + 4] - p[cell]));
    const double share = std::clamp(1 - 10 * (steepness - 0.75), 0.0, 1.0);
    const Index behind = std::clamp<Index>(jump < 0 ? cell - 1 : cell + 1, 0, cells - 1);
    kept[cell] = std::min(kept[cell], share);
    kept[behind] = std::min(kept[behind], share);
  }
  return kept;
}

}  // namespace nuboltz
