#include <nuboltz/boltzmann/ledger.hpp>
#include <nuboltz/petsc/collective.hpp>

namespace nuboltz {
namespace {

/// Sums over the ranks, and converts to particles and erg.
void make_total(const PhaseSpace& space, Amounts& amounts) {
  const double states = states_of(space.units);
  for (Index species = 0; species < space.momentum.species; ++species) {
    Amount& amount = amounts[species];
    reduce_in_place(space.mesh.comm(), amount, MPI_SUM);
    for (Index entry = 0; entry < std::ssize(amount); ++entry) {
      amount[entry] *= states * (entry == number_entry ? 1 : constants::erg_per_mev);
    }
  }
}

}  // namespace

double states_of(const Units& units) {
  return constants::state_density * units.length_in_cm * units.length_in_cm * units.length_in_cm;
}

Exchange eulerian(const PhaseSpace& space, const Frame& frame, const Amounts& amounts) {
  const double states = states_of(space.units);
  const double stretch = frame.conformal_factor * frame.conformal_factor;
  const double per_stretch = 1 / stretch;
  Exchange sum;
  for (Index species = 0; species < space.momentum.species; ++species) {
    const Amount& amount = amounts[species];
    const double ergs =
        multiplicity(species, space.momentum.species) * states * constants::erg_per_mev;
    sum.energy += ergs * amount[energy_entry];
    for (Index axis = 0; axis < 3; ++axis) {
      sum.momentum[axis] += ergs * amount[momentum_entry + axis] * per_stretch;
    }
    sum.leptons += lepton_charge(species) * states * amount[number_entry];
  }
  if (frame.distortion != Distortion{}) {
    sum.momentum = times(transposed(frame.distortion.inverse()), sum.momentum);
  }
  sum.energy = (sum.energy + dot(frame.shift, sum.momentum)) / frame.lapse;
  return sum;
}

Ledger::Ledger(const PhaseSpace& space, const Streaming& streaming)
    : space_(space),
      streaming_(streaming),
      tallies_(space.threads, Tally(space.momentum)),
      values_(space.bins_per_cell()) {}

Amounts Ledger::in_cell(Index cell, const double* values, const double* base, Index thread) {
  return tallies_[thread].in_cell(streaming_.final_mass(cell),
                                  streaming_.accounts().budget(cell).momenta, values, base);
}

Amounts Ledger::energy_in_cell(Index cell, const Vector4& k, const double* values) {
  Amounts amounts = tallies_[0].in_cell(streaming_.final_mass(cell), {k}, values, nullptr);
  for (Amount& amount : amounts) {
    amount[number_entry] = 0;
  }
  return amounts;
}

Amounts Ledger::content(const double* f) {
  Amounts total{};
  for (Index cell = 0; cell < space_.mesh.own_cells(); ++cell) {
    add_to(total, 1, in_cell(cell, f + cell * space_.bins_per_cell()));
  }
  return total;
}

void Ledger::add_bin_to(Amounts& amounts, Index position, double change) const {
  const MomentumGrid& momentum = space_.momentum;
  const Index cell = position / space_.bins_per_cell();
  const Index direction = position % space_.bins_per_cell() / momentum.groups();
  const Index bin = position % momentum.energy.size();
  const DirectionGrid& grid = momentum.directions;
  Vector4 mass = streaming_.final_mass(cell);
  for (Index b = 1; b < 4; ++b) {
    mass[b] *= momentum.energy.speeds()[bin];
  }
  const double particles = change * momentum.energy.weight(bin) * grid.states(mass, direction);
  Amount& amount = amounts[position % momentum.groups() / momentum.energy.size()];
  amount[number_entry] += particles * grid.components()[direction];
  for (Index entry = 0; entry < 16; ++entry) {
    const auto [component, b] = std::pair{entry / 4, entry % 4};
    amount[energy_entry + component] +=
        particles * (b == 0 ? momentum.energy.total_energies() : momentum.energy.energies())[bin] *
        streaming_.accounts().budget(cell).momenta[component][b] *
        grid.components()[b * grid.size() + direction];
  }
}

Posting Ledger::returned_from_top() {
  Posting posting{"returned_from_top", Posting::Kind::held,
                  streaming_.accounts().returned_from_top()};
  make_total(space_, posting.amounts);
  return posting;
}

double Ledger::departed_angular_momentum() const {
  return reduced(space_.mesh.comm(), streaming_.accounts().flows().angular_momentum, MPI_SUM) *
         states_of(space_.units) * constants::erg_per_mev * space_.units.length_in_cm /
         constants::light_speed;
}

std::vector<Posting> Ledger::balance(const double* f, std::span<const double> backlog) {
  using Kind = Posting::Kind;
  const Flows& flows = streaming_.accounts().flows();
  std::vector<Posting> postings{{"initial", Kind::gained, initial_},
                                {"in_domain", Kind::held, content(f)}};
  for (Index face = 0; face < 8; ++face) {
    const Index axis = face / 2;
    const Index side = face % 2;
    const char* end = side == lower_side ? "_lower" : "_upper";
    if (axis == 3) {
      postings.push_back({text("out_energy", end), Kind::held, flows.out_of_energy_grid[side]});
    } else if (space_.mesh.geometry().has_wall(axis, side)) {
      postings.push_back({text("out_x", axis + 1, end), Kind::held, flows.out_of_mesh[axis][side]});
    }
  }
  if (streaming_.accounts().has_excision()) {
    postings.push_back({"out_excised", Kind::held, flows.into_excised});
  }
  Amounts carried = backlog.empty() ? Amounts{} : content(backlog.data());
  for (const PerSpecies& cell : streaming_.accounts().carried()) {
    for (Index species = 0; species < space_.momentum.species; ++species) {
      carried[species][energy_entry] += cell[species];
    }
  }
  postings.insert(postings.end(), {{"from_matter", Kind::gained, from_matter_},
                                   {"from_sources", Kind::gained, from_sources_},
                                   {"from_metric", Kind::gained, flows.from_metric},
                                   {"carried", Kind::held, carried}});
  if (can_mix()) {
    postings.push_back({"from_mixing", Kind::gained, from_mixing_});
  }
  Amounts remainder{};
  for (Posting& posting : postings) {
    make_total(space_, posting.amounts);
    add_to(remainder, posting.kind == Kind::gained ? 1 : -1, posting.amounts);
  }
  postings.push_back({"remainder", Kind::rest, remainder});
  return postings;
}

PerSpecies Ledger::top_bin_shares(const double* f) {
  const Index bins = space_.momentum.energy.size();
  Amounts top{};
  std::ranges::fill(values_, 0);
  for (Index cell = 0; cell < space_.mesh.own_cells(); ++cell) {
    for (Index bin = bins - 1; bin < space_.bins_per_cell(); bin += bins) {
      values_[bin] = f[cell * space_.bins_per_cell() + bin];
    }
    add_to(top, 1, in_cell(cell, values_.data()));
  }
  Amounts all = content(f);
  make_total(space_, top);
  make_total(space_, all);
  PerSpecies shares{};
  for (Index species = 0; species < space_.momentum.species; ++species) {
    const double energy = all[species][energy_entry];
    shares[species] = energy > 0 ? top[species][energy_entry] / energy : 0;
  }
  return shares;
}

}  // namespace nuboltz
