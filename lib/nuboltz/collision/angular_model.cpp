#include <algorithm>
#include <cmath>
#include <nuboltz/collision/angular_model.hpp>
#include <nuboltz/collision/kernel_compression.hpp>
#include <nuboltz/support/simd.hpp>

namespace nuboltz {
namespace {

/// Keeps a quotient finite where nothing scatters.
constexpr double least_opacity = 1e-300;

}  // namespace

AngularModel::AngularModel(const DirectionGrid& grid, Index highest_degree)
    : basis_(grid, highest_degree), highest_degree_(highest_degree) {}

AngularModel::AngularModel(const DirectionGrid& grid, Index highest_degree,
                           const std::vector<std::vector<double>>& shapes, double tolerance)
    : basis_(grid, std::max<Index>(highest_degree, 1)), highest_degree_(highest_degree) {
  Index degrees = 2;
  for (const std::vector<double>& shape : shapes) {
    degrees = std::max(degrees, std::ssize(shape));
  }
  const std::vector<DirectionMatrix> matrices = legendre_matrices(grid, degrees - 1);
  std::vector<DirectionMatrix> kernels;
  for (const std::vector<double>& shape : shapes) {
    DirectionMatrix& kernel = kernels.emplace_back(matrices[0].size());
    for (std::size_t degree = 0; degree < shape.size(); ++degree) {
      add_scaled(shape[degree], matrices[degree].data(), std::ssize(kernel), kernel.data());
    }
  }
  add_singular_modes(kernels, tolerance, basis_);
  for (const DirectionMatrix& matrix : matrices) {
    legendre_.push_back(in_basis(matrix, basis_));
  }
}

NUBOLTZ_VECTORISED void AngularModel::set_elastic(const CellRates& rates, ElasticTerm& term) const {
  const Index groups = rates.groups();
  const Index modes = basis_.size();
  const double* total = rates.elastic.data();
  std::copy_n(total, groups, term.opacity.data());
  if (is_compressed()) {
    set_compressed(rates, term);
    return;
  }
  if (highest_degree_ == 0 && rates.elastic_degrees() > 1) {
    add_scaled(-1, total + groups, groups, term.opacity.data());
  }
  for (Index mode = 1; mode < modes; ++mode) {
    double* damping = &term.damping[(mode * modes + mode) * groups];
    if (basis_.degree(mode) >= rates.elastic_degrees()) {
      std::fill_n(damping, groups, 1.0);
      continue;
    }
    const double* kept = total + basis_.degree(mode) * groups;
#pragma omp simd
    for (Index group = 0; group < groups; ++group) {
      damping[group] = 1 - kept[group] / larger(total[group], least_opacity);
    }
  }
}

void AngularModel::set_compressed(const CellRates& rates, ElasticTerm& term) const {
  const Index groups = rates.groups();
  const Index modes = basis_.size();
  const Index degrees = std::min(rates.elastic_degrees(), std::ssize(legendre_));
  for (Index row = 1; row < modes; ++row) {
    for (Index column = 1; column < modes; ++column) {
      double* damping = &term.damping[(row * modes + column) * groups];
      std::fill_n(damping, groups, 0.0);
      for (Index degree = 1; degree < degrees; ++degree) {
        add_scaled(legendre_[degree][row * modes + column], &rates.elastic[degree * groups], groups,
                   damping);
      }
      for (Index group = 0; group < groups; ++group) {
        damping[group] =
            (row == column ? 1 : 0) - damping[group] / larger(rates.elastic[group], least_opacity);
      }
    }
  }
  // Averaging over bins widens a forward peak. The opacity makes up for it, so that diffusion is
  // as fast as the transport opacity says.
  const Index dipoles = basis_.modes_up_to(1) - 1;
  for (Index group = 0; group < groups && dipoles > 0; ++group) {
    double damping = 0;
    for (Index mode = 1; mode <= dipoles; ++mode) {
      damping += term.damping[(mode * modes + mode) * groups + group];
    }
    term.opacity[group] = rates.elastic_damping(1, group) * static_cast<double>(dipoles) / damping;
  }
}

/// Per group: the least K(m, m') over its mean, or a bound below it.
std::vector<double> AngularModel::least_entries(const ElasticTerm& term) const {
  const Index groups = std::ssize(term.opacity);
  const Index modes = basis_.size();
  std::vector<double> least(groups);
  if (!is_compressed() && highest_degree_ == 1) {
    double longest = 0;
    for (Index direction = 0; direction < basis_.directions(); ++direction) {
      double square = 0;
      for (Index mode = 1; mode < modes; ++mode) {
        square += std::pow(basis_.values(mode)[direction], 2);
      }
      longest = std::max(longest, square);
    }
    for (Index group = 0; group < groups; ++group) {
      least[group] = 1 - longest * std::abs(1 - term.damping[(modes + 1) * groups + group]);
    }
    return least;
  }
  std::vector<double> image(modes * groups);
  std::vector<double> entries(basis_.directions() * groups);
  for (Index direction = 0; direction < basis_.directions(); ++direction) {
    for (Index mode = 0; mode < modes; ++mode) {
      std::fill_n(&image[mode * groups], groups, basis_.values(mode)[direction]);
    }
    for (Index mode = 1; mode < modes; ++mode) {
      add_scaled(-basis_.values(mode)[direction], &term.damping[mode * modes * groups],
                 modes * groups, image.data());
    }
    basis_.synthesise(groups, modes, image.data(), entries.data());
    for (Index bin = 0; bin < std::ssize(entries); bin += groups) {
      std::transform(least.begin(), least.end(), &entries[bin], least.begin(), smaller);
    }
  }
  return least;
}

void AngularModel::make_non_negative(ElasticTerm& term) const {
  const Index groups = std::ssize(term.opacity);
  const Index modes = basis_.size();
  if (modes == 1) {
    return;
  }
  const std::vector<double> least = least_entries(term);
  for (Index group = 0; group < groups; ++group) {
    if (least[group] >= 0) {
      continue;
    }
    const double transport = term.damping[(modes + 1) * groups + group];
    const double kept = transport / (transport - least[group]);
    const double isotropic = (1 - kept) * transport;
    term.opacity[group] *= kept + isotropic;
    for (Index pair = modes + 1; pair < modes * modes; ++pair) {
      double& damping = term.damping[pair * groups + group];
      damping = (kept * damping + (pair % (modes + 1) == 0 ? isotropic : 0)) /
                larger(kept + isotropic, least_opacity);
    }
  }
}

}  // namespace nuboltz
