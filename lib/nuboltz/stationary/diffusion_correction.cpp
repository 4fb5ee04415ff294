#include <nuboltz/momentum/species.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/stationary/diffusion_correction.hpp>
#include <nuboltz/stationary/mean_collisions.hpp>
#include <nuboltz/stationary/upwind_sweep.hpp>
#include <nuboltz/support/simd.hpp>
#include <nuboltz/support/small_products.hpp>
#include <nuboltz/transport/moment_face_kernel.hpp>
#include <numeric>

// All equations are those of transport, summed over directions and divided by 4 pi.

namespace nuboltz {
namespace {

DiffusionMatrix::Shape shape_of(const Equation& equation, bool has_matter) {
  const MomentumGrid& momentum = equation.space().momentum;
  const Index bins = momentum.energy.size();
  const bool is_here = std::ranges::any_of(
      equation.rates(), [](const CellRates& rates) { return !rates.kernels.empty(); });
  const bool has_kernels = reduced(equation.space().mesh.comm(), is_here ? 1 : 0, MPI_MAX) > 0;
  const Index of_matter = has_matter ? 2 : 0;
  DiffusionMatrix::Shape shape{momentum.groups(),
                               momentum.groups() + of_matter,
                               3 + (has_kernels ? 2 * bins : 0) + of_matter,
                               {}};
  for (Index species = 0; has_kernels && !has_matter && species < momentum.species - 1; ++species) {
    if (antiparticle(species, momentum.species) <= species) {
      shape.dense_ends.push_back((species + 1) * bins);
    }
  }
  if (has_kernels || has_matter) {
    shape.dense_ends.push_back(shape.rows);
  }
  return shape;
}

}  // namespace

DiffusionCorrection::DiffusionCorrection(const Equation& equation, const Scheme& scheme,
                                         const ImplicitMatter* matter,
                                         const ContinuousMixing* mixing)
    : space_(equation.space()),
      streaming_(equation.streaming()),
      frames_(equation.background().frames),
      rates_(equation.rates()),
      own_opacity_(equation.opacity()),
      matter_(matter),
      mixing_(mixing),
      groups_(space_.momentum.groups()),
      rows_(groups_ + (matter != nullptr ? 2 : 0)),
      energy_(both_energy_stencils(space_.momentum, scheme)),
      opacity_((space_.mesh.own_cells() + space_.mesh.ghosts().size()) * groups_),
      mean_f_(own_opacity_.size()),
      values_(space_.mesh.own_cells() * rows_),
      excess_(matter != nullptr ? 2 * space_.mesh.dimension() * own_opacity_.size() : 0),
      mean_change_(opacity_.size()),
      lepton_energies_(space_.mesh.own_cells()),
      matrix_(space_.mesh, shape_of(equation, matter != nullptr)) {
  for (Index direction = 0; direction < space_.momentum.directions.size(); ++direction) {
    shares_.push_back(space_.momentum.directions.solid_angle(direction) / (4 * constants::pi));
  }
}

void DiffusionCorrection::add_face(const Face& face, Index beyond,
                                   const FaceCoefficients& coefficients) {
  constexpr double least_depth = 1e-3;
  constexpr double free_depth =
      4.0 / 3;  // At this optical depth a face passes a quarter of f, as upwinding does.
  const Mesh& mesh = space_.mesh;
  const double area = std::hypot(coefficients.flow[1], coefficients.flow[2], coefficients.flow[3]);
  const double drift = face.outward() * coefficients.flow[0];
  const bool is_open =
      coefficients.is_excised[0] || coefficients.is_excised[1] ||
      (beyond >= mesh.own_cells() && mesh.ghosts()[beyond - mesh.own_cells()].open_wall);
  double* excess =
      excess_.empty() || mesh.beyond(face) != Beyond::same ? nullptr : &excess_[face_entry(face)];
  const DirectionGrid& grid = space_.momentum.directions;
  std::vector<double> flows(grid.size());
  expand(coefficients.flow, grid.linear_integrals(), grid.size(), flows.data());
  const double upwinding =
      sum_of(grid.size(), [&](Index direction) { return std::abs(flows[direction]); }) /
      (8 * constants::pi);
  const MomentFlow flow(coefficients.flow);
  for (Index group = 0; group < groups_; ++group) {
    const double own = coefficients.width * opacity_[face.cell * groups_ + group];
    const double other = coefficients.width * opacity_[beyond * groups_ + group];
    // A face passes the mean of its two cells' fluxes, so the thinner cell sets the conductance.
    const double depth = is_open ? own / 2 + free_depth / 2
                                 : std::max({2 * own * other / (own + other + 1e-300),
                                             std::min((own + other) / 2, free_depth), least_depth});
    const double conductance = area / (3 * depth);
    if (excess != nullptr) {
      const double swept = grid.holds_moments()
                               ? flow.fastest * flow.dissipation(depth) / (8 * constants::pi)
                               : upwinding;
      excess[group] = is_open ? 0 : swept * std::max(1 - free_depth / depth, 0.0);
    }
    matrix_.add(face.cell, group, group, conductance + std::max(drift, 0.0));
    if (!is_open) {
      matrix_.tie(face, beyond, group, std::min(drift, 0.0) - conductance);
    }
  }
}

// Opposite directions shift in energy in opposite ways, which spreads the mean spectrum
// numerically. That a TrappedSpectrum spreads less makes no difference to the convergence.
void DiffusionCorrection::add_heating(Index cell) {
  // The dissipation of limited slopes, over that of upwinding.
  constexpr double dissipation = 0.25;
  const DirectionGrid& grid = space_.momentum.directions;
  std::vector<double> heating(grid.size());
  expand(streaming_.coefficients(cell).heating, grid.quadratic_integrals(), grid.size(),
         heating.data());
  const double net = std::reduce(heating.begin(), heating.end()) / (4 * constants::pi);
  const double gross =
      sum_of(grid.size(), [&](Index direction) { return std::abs(heating[direction]); }) /
      (4 * constants::pi);
  if (!(gross > 0)) {
    return;
  }
  for (const EnergyStencils& stencils : energy_) {
    const double speed = std::max(static_cast<double>(stencils.sense) * net, 0.0) +
                         dissipation * (gross - std::abs(net)) / 2;
    for_each_energy_tie(
        stencils, space_.momentum.energy.size(), &mean_f_[cell * groups_], speed,
        [&](Index group, Index other, double value) { matrix_.add(cell, group, other, value); });
  }
}

void DiffusionCorrection::add_collisions(Index cell) {
  const double volume = four_volume(streaming_, cell, frames_[cell]);
  const double* f = &mean_f_[cell * groups_];
  const Index amounts = rows_ - groups_;
  std::vector<double> slopes(amounts * rows_);
  const auto add = [&](const DensePart& part) {
    matrix_.add(cell, part);
    for (Index entry = 0; entry < amounts * part.columns; ++entry) {
      slopes[2 * part.first_column + entry] -= dot(&matter_->weights()[entry % 2][part.first_row],
                                                   part.values + entry / 2 * part.rows, part.rows);
    }
  };
  std::vector<double> values(groups_);
  set_removal(rates_[cell], f, values.data());
  for (Index group = 0; group < groups_; ++group) {
    values[group] *= volume;
    add({group, 1, group, 1, &values[group]});
    // An excised cell only needs a row that is not singular.
    matrix_.add(cell, group, group,
                (frames_[cell].is_excised ? 1 : per_path_) * streaming_.final_mass(cell)[0]);
    if (mixing_ != nullptr) {
      matrix_.add(cell, group, group,
                  (group < 2 * space_.momentum.energy.size() ? 2 : 1) * mixing_->removal(cell) / 3 *
                      streaming_.final_mass(cell)[0]);
    }
  }
  for (const Kernel& kernel : rates_[cell].kernels) {
    const Index bins = kernel.bins;
    values.assign(bins * bins, 0);
    for (Index other = 0; other < bins; ++other) {
      add_kernel_column(kernel, f, other, volume, &values[other * bins]);
    }
    add({kernel.species * bins, bins, kernel.partner * bins, bins, values.data()});
  }
  if (matter_ != nullptr) {
    add_matter(cell, slopes);
  }
}

void DiffusionCorrection::add_matter(Index cell, std::vector<double>& slopes) {
  ImplicitMatter::Response response = matter_->response(cell, &mean_f_[cell * groups_]);
  for (const Index unknown : {0, 1}) {
    std::vector<double>& rates = response.rates[unknown];
    for (const Index amount : {0, 1}) {
      slopes[2 * (groups_ + unknown) + amount] =
          response.held[amount][unknown] +
          dot(matter_->weights()[amount].data(), rates.data(), groups_);
    }
    std::ranges::transform(rates, rates.begin(), std::negate());
    matrix_.add(cell, {0, groups_, groups_ + unknown, 1, rates.data()});
  }
  // Cells are tied by diagonals alone, so the energy's row is made that of the temperature.
  lepton_energies_[cell] = response.held[0][1] / response.held[1][1];
  for (Index column = 0; column < rows_; ++column) {
    slopes[2 * column] -= lepton_energies_[cell] * slopes[2 * column + 1];
  }
  matrix_.add(cell, {groups_, 2, 0, rows_, slopes.data()});
  for (Index entry = 0; entry < 4; ++entry) {
    if (const double tie = response.upstream[entry / 2][entry % 2]; tie != 0) {
      const Face face{cell, 0, entry / 2};
      const Index beyond = space_.mesh.neighbour(cell, 0, face.side) - space_.mesh.own_cells();
      if (beyond >= 0 && space_.mesh.ghosts()[beyond].open_wall) {
        matrix_.add(cell, groups_ + entry % 2, groups_ + entry % 2, tie);
      } else {
        matrix_.tie(face, beyond + space_.mesh.own_cells(), groups_ + entry % 2, tie);
      }
    }
  }
}

void DiffusionCorrection::linearise(const double* f, std::span<const double> weights,
                                    double per_path) {
  const Mesh& mesh = space_.mesh;
  per_path_ = per_path;
  std::ranges::transform(own_opacity_, opacity_.begin(),
                         [=](double opacity) { return opacity + per_path; });
  mesh.fill_ghosts(opacity_.data(), opacity_.data() + own_opacity_.size(),
                   groups_ * sizeof(double));
  std::ranges::fill(mean_f_, 0);
  matrix_.clear();
  for (Index cell = 0; cell < mesh.own_cells(); ++cell) {
    add_product(f + cell * space_.bins_per_cell(), groups_, std::ssize(shares_), shares_.data(),
                &mean_f_[cell * groups_]);
    add_collisions(cell);
    add_heating(cell);
    for_each_link(mesh, streaming_.coefficients(cell), cell,
                  [&](const auto&... link) { add_face(link...); });
  }
  matrix_.finish(weights);
}

NUBOLTZ_VECTORISED void DiffusionCorrection::set_source(Index cell, double* source) const {
  const double volume = four_volume(streaming_, cell, frames_[cell]);
  const double* mean = &mean_change_[cell * groups_];
  set_loss_of_change(rates_[cell], &mean_f_[cell * groups_], mean, source);
  std::transform(source, source + groups_, source, [=](double loss) { return -volume * loss; });
  for (Index amount = 0; amount < rows_ - groups_; ++amount) {
    source[groups_ + amount] = matter_->residuals()[cell][amount] -
                               dot(matter_->weights()[amount].data(), source, groups_);
  }
  if (matter_ != nullptr) {
    source[groups_] -= lepton_energies_[cell] * source[groups_ + 1];
  }
  for (Index group = 0; group < groups_; ++group) {
    source[group] += volume * own_opacity_[cell * groups_ + group] * mean[group];
  }
  for (Index side = 0; side < 2 * space_.mesh.dimension() && !excess_.empty(); ++side) {
    const double* excess = &excess_[face_entry({cell, side / 2, side % 2})];
    const double* beyond = &mean_change_[space_.mesh.neighbour(cell, side / 2, side % 2) * groups_];
    for (Index group = 0; group < groups_; ++group) {
      source[group] += excess[group] * (mean[group] - beyond[group]);
    }
  }
}

void DiffusionCorrection::add_to(double* change, std::span<double> matter_change) {
  const BinShape shape = space_.momentum.shape();
  std::ranges::fill(mean_change_, 0);
  for (Index cell = 0; cell < space_.mesh.own_cells(); ++cell) {
    add_product(change + cell * shape.size(), groups_, std::ssize(shares_), shares_.data(),
                &mean_change_[cell * groups_]);
  }
  if (!excess_.empty()) {
    space_.mesh.fill_ghosts(mean_change_.data(), mean_change_.data() + own_opacity_.size(),
                            groups_ * sizeof(double));
  }
  for (Index cell = 0; cell < space_.mesh.own_cells(); ++cell) {
    set_source(cell, &values_[cell * rows_]);
  }
  matrix_.solve(values_);
  for (Index cell = 0; cell < space_.mesh.own_cells(); ++cell) {
    const Vector4 mass = streaming_.final_mass(cell);
    for (Index direction = 0; direction < shape.directions; ++direction, change += groups_) {
      add_scaled(space_.momentum.directions.isotropic(mass, direction), &values_[cell * rows_],
                 groups_, change);
    }
  }
  for (Index entry = 0; entry < std::ssize(matter_change); ++entry) {
    matter_change[entry] = values_[entry / 2 * rows_ + groups_ + entry % 2];
  }
}

}  // namespace nuboltz
