#include <nuboltz/mesh/measured_mesh.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/transport/accounts.hpp>
#include <nuboltz/transport/opaque_front.hpp>

namespace nuboltz {
namespace {

constexpr Index pool_size = most_species + 1;

bool corrects_energy(const MomentumGrid& momentum, const Scheme& scheme) {
  return scheme.corrects_energy && momentum.energy.size() > 1;
}

bool returns_at(const PhaseSpace& space, const Scheme& scheme, Index side) {
  return space.momentum.energy.size() > 1 &&
         scheme.energy_boundaries[side] == EnergyBoundary::extrapolate;
}

}  // namespace

void Flows::add(const Flows& other) {
  add_to(from_metric, 1, other.from_metric);
  add_to(into_excised, 1, other.into_excised);
  angular_momentum += other.angular_momentum;
  for (const Index side : {lower_side, upper_side}) {
    add_to(out_of_energy_grid[side], 1, other.out_of_energy_grid[side]);
    for (Index axis = 0; axis < 3; ++axis) {
      add_to(out_of_mesh[axis][side], 1, other.out_of_mesh[axis][side]);
    }
  }
}

void StreamingSums::add(const StreamingSums& other) {
  flows.add(other.flows);
  add_to(returned_from_top, 1, other.returned_from_top);
  given.insert(given.end(), other.given.begin(), other.given.end());
}

AccountsWorkspace::AccountsWorkspace(const MomentumGrid& momentum, const Scheme& scheme)
    : tally(momentum),
      budget_tally(momentum, corrects_energy(momentum, scheme)),
      correction(momentum) {}

Accounts::Accounts(const PhaseSpace& space, const Scheme& scheme, const Clusters& clusters,
                   const CoefficientTable& coefficients)
    : space_(space),
      clusters_(clusters),
      coefficients_(coefficients),
      corrects_(corrects_energy(space.momentum, scheme)),
      returns_at_end_{returns_at(space, scheme, lower_side), returns_at(space, scheme, upper_side)},
      end_opacity_(space.momentum.energy.size() > 1
                       ? 2 * space.mesh.own_cells() * space.momentum.species
                       : 0),
      carried_(space.mesh.own_cells()),
      next_carried_(carried_),
      pools_(clusters.size() * pool_size) {}

void Accounts::set_background(const FrameHistory& frames) {
  bool is_needed = false;
  budgets_.assign(space_.threads, space_.mesh.own_cells(), [&](Index cell) {
    return budget_coefficients(space_, frames, cell, coefficients_[cell]);
  });
  bool has_excision = has_excision_ || flows_.into_excised != Amounts{};
  excision_momenta_.clear();
  for (Index cell = 0; cell < space_.mesh.own_cells(); ++cell) {
    is_needed = is_needed || budgets_[cell].shifts_energy || carried_[cell] != PerSpecies{};
    const CellCoefficients& own = coefficients_[cell];
    has_excision = has_excision || own.is_excised;
    for (Index number = 0; number < 2 * space_.mesh.dimension(); ++number) {
      // The excised cell books a face, unless it is the coarser one.
      const Face face{cell, number / 2, number % 2};
      if (own.faces[face.axis][face.side].is_excised[face.side] != own.is_excised &&
          (own.is_excised || space_.mesh.beyond(face) == Beyond::coarser)) {
        excision_momenta_[face] = Tetrad(frames.at_face(space_.mesh, face)).momenta();
      }
    }
  }
  std::array<double, 2> anywhere{is_needed ? 1.0 : 0, has_excision ? 1.0 : 0};
  reduce_in_place(space_.mesh.comm(), anywhere, MPI_MAX);
  needs_face_energies_ = corrects_ && anywhere[0] > 0;
  has_excision_ = anywhere[1] > 0;
  const std::vector<Face>& walls = space_.mesh.wall_faces();
  wall_momenta_.assign(space_.threads, std::ssize(walls), [&](Index wall) {
    return Tetrad(frames.at_face(space_.mesh, walls[wall])).momenta();
  });
  while (wall_rotations_.size() < walls.size()) {
    wall_rotations_.push_back(rotation_at(space_.mesh, walls[wall_rotations_.size()]));
  }
}

PerSpecies Accounts::pass(const Stage& stage, const Face& face, const double* flux,
                          AccountsWorkspace& work) const {
  if (space_.mesh.is_on_wall(face)) {
    const std::vector<Face>& walls = space_.mesh.wall_faces();
    const Index wall = std::ranges::lower_bound(walls, face) - walls.begin();
    const double weight = face.outward() * stage.weight * stage.step;
    const Amounts amounts = work.tally.in_flux(wall_momenta_[wall], flux);
    add_to(work.sums.flows.out_of_mesh[face.axis][face.side], weight, amounts,
           space_.momentum.species);
    for (Index species = 0; species < space_.momentum.species; ++species) {
      const double* momentum = &amounts[species][momentum_entry];
      work.sums.flows.angular_momentum +=
          weight * multiplicity(species, space_.momentum.species) *
          dot(wall_rotations_[wall], {momentum[0], momentum[1], momentum[2]});
    }
  }
  if (!needs_face_energies_) {
    return {};
  }
  return work.tally.energy_in_flux(
      coefficients_[face.cell].faces[face.axis][face.side].killing_energy, flux);
}

void Accounts::swallow(const Stage& stage, const Face& face, const double* flux,
                       AccountsWorkspace& work) const {
  if (const auto found = excision_momenta_.find(face); found != excision_momenta_.end()) {
    const double inward = coefficients_[face.cell].is_excised ? -face.outward() : face.outward();
    add_to(work.sums.flows.into_excised, inward * stage.weight * stage.step,
           work.tally.in_flux(found->second, flux), space_.momentum.species);
  }
}

void Accounts::swallow_cell(Index cell, Amounts held) {
  for (Index species = 0; species < space_.momentum.species; ++species) {
    held[species][energy_entry] += std::exchange(carried_[cell][species], 0);
  }
  add_to(flows_.into_excised, 1, held);
}

PerSpecies Accounts::pass_reflected(const Stage& stage, Index cell, const double* flux,
                                    AccountsWorkspace& work) const {
  const Amounts reflected = work.tally.in_flux(budgets_[cell].momenta, flux);
  if (stage.weight != 0) {
    add_to(work.sums.given.emplace_back(MatterGain{cell, {}}).amounts, stage.weight * stage.step,
           reflected);
  }
  PerSpecies energy{};
  std::ranges::transform(reflected, energy.begin(),
                         [](const Amount& amount) { return amount[energy_entry]; });
  return energy;
}

void Accounts::set_opacity(std::span<const double> opacity) {
  const Index species = space_.momentum.species;
  const Index bins = space_.momentum.energy.size();
  for (Index entry = 0; entry < std::ssize(end_opacity_); ++entry) {
    const Index cell = entry / (2 * species);
    const Index side = entry / species % 2;
    end_opacity_[entry] = opacity[(cell * species + entry % species) * bins + side * (bins - 1)];
  }
}

void Accounts::pass_energy_ends(const Stage& stage, Index cell, const CellBudget& budget,
                                StreamingSums& sums) const {
  const Index all_species = space_.momentum.species;
  const double width = least_width(coefficients_[cell], space_.mesh.dimension());
  Amounts given{};
  for (const Index side : {lower_side, upper_side}) {
    for (Index species = 0; species < all_species; ++species) {
      const double opaque =
          returns_at_end_[side]
              ? opaque_share(width * end_opacity_[(2 * cell + side) * all_species + species])
              : 0;
      const Amount& crossing = budget.out_of_energy_grid[side][species];
      for (std::size_t entry = 0; entry < crossing.size(); ++entry) {
        const double amount = stage.weight * stage.step * crossing[entry];
        sums.flows.out_of_energy_grid[side][species][entry] += (1 - opaque) * amount;
        given[species][entry] += opaque * amount;
        sums.returned_from_top[species][entry] += side == upper_side ? opaque * amount : 0;
      }
    }
  }
  if (given != Amounts{}) {
    sums.given.push_back({cell, given});
  }
}

UncorrectedStep Accounts::step_of(const Stage& stage, Index cell, double* rate) const {
  const Index first = cell * space_.bins_per_cell();
  return {&coefficients_[cell],
          &budgets_[cell],
          stage.start(),
          stage.step,
          (stage.initial != nullptr ? stage.initial : stage.f) + first,
          stage.f + first,
          rate};
}

PerSpecies Accounts::shortfall(const UncorrectedStep& step, const CellBudget& budget,
                               const PerSpecies& outflow, EnergyCorrection& correction) const {
  PerSpecies lacking = correction.growth(step);
  for (Index species = 0; species < space_.momentum.species; ++species) {
    lacking[species] = budget.from_metric[species][energy_entry] - outflow[species] -
                       budget.out_of_energy_grid[lower_side][species][energy_entry] -
                       budget.out_of_energy_grid[upper_side][species][energy_entry] -
                       lacking[species];
  }
  return lacking;
}

void Accounts::close_with(const Stage& stage, Index cell, const PerSpecies& outflow,
                          const CellBudget& budget, double* rate, AccountsWorkspace& work) {
  const Index cluster = clusters_.of(cell);
  const double path = stage.weight * stage.step;
  add_to(work.sums.flows.from_metric, path, budget.from_metric, space_.momentum.species);
  if (budgets_[cell].shifts_energy) {
    pass_energy_ends(stage, cell, budget, work.sums);
  }
  if (!is_corrected(cell)) {
    return;
  }
  PerSpecies lacking = shortfall(step_of(stage, cell, rate), budget, outflow, work.correction);
  for (Index species = 0; species < space_.momentum.species; ++species) {
    lacking[species] +=
        carried_[cell][species] / (stage.whole_step > 0 ? stage.whole_step : stage.step);
  }
  if (cluster == Clusters::none) {
    correct(stage, cell, lacking, rate, work.correction);
    return;
  }
  double* pool = &pools_[cluster * pool_size];
  std::transform(lacking.begin(), lacking.end(), pool, pool, std::plus());
  pool[most_species] += coefficients_[cell].mass[0];
}

void Accounts::correct(const Stage& stage, Index cell, const PerSpecies& lacking, double* rate,
                       EnergyCorrection& correction) {
  const PerSpecies unpaid = correction.add(step_of(stage, cell, rate), lacking);
  for (Index species = 0; species < space_.momentum.species; ++species) {
    next_carried_[cell][species] += stage.weight * stage.step * unpaid[species];
  }
}

void Accounts::close_clusters(const Stage& stage, double* rate, AccountsWorkspace& work) {
  if (!needs_face_energies_) {
    return;
  }
  clusters_.combine(pools_, pool_size);
  for (const Index cell : clusters_.members()) {
    const double* pool = &pools_[clusters_.of(cell) * pool_size];
    PerSpecies lacking{};
    for (Index species = 0; species < space_.momentum.species; ++species) {
      lacking[species] = pool[species] * coefficients_[cell].mass[0] / pool[most_species];
    }
    work.correction.growth(step_of(stage, cell, rate));
    correct(stage, cell, lacking, rate, work.correction);
    rate += space_.bins_per_cell();
  }
  std::ranges::fill(pools_, 0);
}

void Accounts::take_debts_from(Accounts& other) {
  for (std::size_t cell = 0; cell < next_carried_.size(); ++cell) {
    PerSpecies& own = next_carried_[cell];
    std::ranges::transform(own, std::exchange(other.next_carried_[cell], {}), own.begin(),
                           std::plus());
  }
}

void Accounts::finish_step(StreamingSums sums) {
  if (needs_face_energies_) {
    carried_.swap(next_carried_);
    std::ranges::fill(next_carried_, PerSpecies{});
  }
  flows_.add(sums.flows);
  add_to(returned_from_top_, 1, sums.returned_from_top);
  given_ = std::move(sums.given);
}

}  // namespace nuboltz
