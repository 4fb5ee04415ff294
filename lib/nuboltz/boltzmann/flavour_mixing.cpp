#include <nuboltz/boltzmann/flavour_mixing.hpp>
#include <nuboltz/flavour/guessed_crossing.hpp>
#include <nuboltz/momentum/moment_projection.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/support/simd.hpp>
#include <nuboltz/support/small_products.hpp>
#include <nuboltz/support/threads.hpp>

namespace nuboltz {
namespace {

const PhaseSpace& able_to_mix(const PhaseSpace& space) {
  const MomentumGrid& momentum = space.momentum;
  if (momentum.directions.holds_moments()) {
    throw InputError(
        "-flavour mixing: does not go with -transport m1, whose moments do not tell which "
        "directions mix");
  }
  if (momentum.energy.is_massive()) {
    throw InputError("-flavour mixing: does not go with -particle_mass");
  }
  if (momentum.species < 4) {
    throw InputError(
        "-flavour mixing: needs -species 4 or 6, but got ", momentum.species, ". ",
        momentum.species == 3
            ? "Mixing parts nu_x from anti_nu_x, and one field for both would lose lepton number"
            : "There are no heavy types to mix with");
  }
  return space;
}

}  // namespace

std::vector<Crossing> find_crossings(const Equation& equation, const double* unknowns) {
  const FlushDenormals flushing;
  const PhaseSpace& space = equation.space();
  const Index groups = space.momentum.groups();
  std::vector<Crossing> crossings(space.mesh.own_cells());
  LeptonExcess excess(space.momentum);
  std::optional<GuessedCrossing> guess;
  if (space.momentum.directions.holds_moments()) {
    guess.emplace(space.momentum);
  }
  std::vector<double> comoving(comoving_rows * groups);
  for (Index cell = 0; cell < space.mesh.own_cells(); ++cell) {
    const double* own = unknowns + cell * space.bins_per_cell();
    if (guess) {
      comoving_of_conserved(equation.streaming().moment_frame(cell), own, comoving.data());
      crossings[cell] =
          guess->in(comoving.data(), &equation.opacity()[cell * groups], equation.width(cell));
    } else {
      crossings[cell] = crossing_of(equation, cell, own, excess);
    }
  }
  return crossings;
}

FlavourMixing::FlavourMixing(Equation& equation)
    : equation_(equation),
      space_(able_to_mix(equation.space())),
      workers_(space_.threads, {LeptonExcess(space_.momentum), FlavourConversion(space_.momentum),
                                AlignedValues(space_.bins_per_cell())}),
      converted_(space_.mesh.own_cells()) {}

bool FlavourMixing::would_mix(const double* f) const {
  double cells = 0;
  for (Index cell = 0; const Crossing& crossing : find_crossings(equation_, f)) {
    cells += may_mix(cell++) && crossing.depth > 0 ? 1 : 0;
  }
  return reduced(space_.mesh.comm(), cells, MPI_MAX) > 0;
}

Amounts FlavourMixing::count(Index cell, double weight, const double* change, Index thread) {
  const Amounts gain = equation_.ledger().in_cell(cell, change, nullptr, thread);
  converted_[cell] -= weight * (gain[0][number_entry] + gain[1][number_entry]);
  return gain;
}

void FlavourMixing::book(Index cell, double weight, const double* change) {
  equation_.ledger().add_from_mixing(weight, count(cell, weight, change, 0));
}

NUBOLTZ_VECTORISED void FlavourMixing::relax_cell(Index cell, Index thread, double path,
                                                  double least_times, double* f, TaskBooks& books) {
  auto& [excess, conversion, change] = workers_[thread];
  double* own = f + cell * space_.bins_per_cell();
  const Crossing crossing = crossing_of(equation_, cell, own, excess);
  const double times = relaxation_rate(crossing.growth_rate, space_.units.length_in_cm) * path *
                       clock_rate(equation_.background().frames[cell]);
  if (times <= least_times || !may_mix(cell)) {
    return;
  }
  conversion.enter(equation_.streaming().final_mass(cell));
  conversion.set_shares(excess.values(), -std::expm1(-times));
  conversion.set_change(own, change.data());
  if (!conversion.keep_heavy_numbers(own, change.data())) {
    ++books.blocked;
    return;
  }
  add_scaled(1, change.data(), space_.bins_per_cell(), own);
  add_to(books.from_mixing, 1, count(cell, 1, change.data(), thread), space_.momentum.species);
}

void FlavourMixing::relax(double* f, double path, double least_times) {
  constexpr Index most_tasks = 64;
  const FlushDenormals flushing;
  const Index cells = space_.mesh.own_cells();
  const Index tasks = std::min((cells + 31) / 32, most_tasks);
  std::vector<TaskBooks> all_books(tasks);
  share_tasks(space_.threads, tasks, [&](Index task, Index thread) {
    for (Index cell = cells * task / tasks; cell < cells * (task + 1) / tasks; ++cell) {
      relax_cell(cell, thread, path, least_times, f, all_books[task]);
    }
  });
  for (const TaskBooks& books : all_books) {
    equation_.ledger().add_from_mixing(1, books.from_mixing);
    blocked_ += books.blocked;
  }
}

}  // namespace nuboltz
