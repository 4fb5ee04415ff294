#include <nuboltz/fluid/shell_parabolas.hpp>

namespace nuboltz {

ShellParabolas::ShellParabolas(const Shells& shells) : is_planar_(shells.is_planar) {
  const Faces& own = shells.faces;
  Faces faces{2 * own[0] - own[2], 2 * own[0] - own[1]};
  faces.insert(faces.end(), own.begin(), own.end());
  faces.push_back(2 * own.back() - own[shells.cells() - 1]);
  faces.push_back(2 * own.back() - own[shells.cells() - 2]);
  for (Index cell = 0; cell < shells.cells(); ++cell) {
    parabolas_.emplace_back(std::span(faces).subspan(cell).first<6>(),
                            [&](double radius) { return shells.area(radius); });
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
  std::vector<Steps> result(means.size());
  for (std::size_t cell = 0; cell < means.size(); ++cell) {
    result[cell] = parabolas_[cell].steps(&values[cell + 2]);
  }
  return result;
}

std::vector<double> ShellParabolas::flattening(std::span<const double> densities,
                                               std::span<const double> pressures,
                                               std::span<const double> velocities) const {
  const std::vector<double> p = padded(pressures, Parity::even);
  const std::vector<double> v = padded(velocities, Parity::odd);
  const Index cells = std::ssize(pressures);
  const std::vector<double> rho = padded(densities, Parity::even);
  std::vector<double> kept(cells);
  for (Index cell = 0; cell < cells; ++cell) {
    kept[cell] = share_beside_vacuum(&rho[cell + 2]);
  }
  for (Index cell = 0; cell < cells; ++cell) {
    const double share = share_in_shock(densities[cell], &p[cell + 2], &v[cell + 2]);
    const Index behind =
        std::clamp<Index>(p[cell + 3] < p[cell + 1] ? cell - 1 : cell + 1, 0, cells - 1);
    kept[cell] = std::min(kept[cell], share);
    kept[behind] = std::min(kept[behind], share);
  }
  return kept;
}

}  // namespace nuboltz
