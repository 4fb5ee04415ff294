#include <nuboltz/boltzmann/equation.hpp>
#include <nuboltz/petsc/collective.hpp>

namespace nuboltz {
namespace {

NamedNumbers named_flows(Flows& flows) {
  NamedNumbers numbers;
  for (const auto& [side, end] : {std::pair{lower_side, "_lower."}, {upper_side, "_upper."}}) {
    for (Index axis = 0; axis < 3; ++axis) {
      append(numbers, text("out_x", axis + 1, end), named_amounts(flows.out_of_mesh[axis][side]));
    }
    append(numbers, text("out_energy", end), named_amounts(flows.out_of_energy_grid[side]));
  }
  append(numbers, "from_metric.", named_amounts(flows.from_metric));
  return numbers;
}

NamedNumbers named_guesses(std::array<MatterPair, 2>& guesses) {
  NamedNumbers numbers;
  for (Index stage = 0; MatterPair & guess : guesses) {
    append(numbers, text("stage_", ++stage, "."),
           {{"energy", "MeV/L", guess.data()}, {"leptons", "1/L", &guess[1]}});
  }
  return numbers;
}

NamedNumbers named_counts(CollisionCounts& counts) {
  return {{"solves", "1", &counts.solves},
          {"iterations", "1", &counts.iterations},
          {"linear_iterations", "1", &counts.linear_iterations},
          {"fallbacks", "1", &counts.fallbacks},
          {"blended", "1", &counts.blended},
          {"slowed", "1", &counts.slowed},
          {"matter_solves", "1", &counts.matter_solves},
          {"matter_iterations", "1", &counts.matter_iterations},
          {"bracketed", "1", &counts.bracketed}};
}

}  // namespace

Equation::Equation(const PhaseSpace& space, Environment& environment, const Settings& settings)
    : space_(space),
      scheme_(settings.scheme),
      has_eos_equilibrium_(settings.matter.responds() && environment.source().has_model() &&
                           !settings.time.is_implicit),
      background_(environment.background()),
      passage_(environment.passage()),
      cache_(environment.cache()),
      streaming_(std::in_place, space, scheme_),
      collisions_(space, background_.frames, cache_.rates(),
                  environment.source().angular_model(space), settings.collisions,
                  [this](Index cell) { return matter_text(background_.matter, cell); }),
      exchange_(space.mesh.own_cells()),
      starts_(space.threads, AlignedValues(cells_per_batch(space) * space.bins_per_cell())),
      cell_seconds_(space.mesh.own_cells()) {
  if (has_eos_equilibrium_ && settings.matter.is_exchange_implicit) {
    responding_.emplace(*environment.source().eos(), settings.matter.exchange_tolerance,
                        cache_.rates());
  }
  const auto has_kernels = [](const CellRates& rates) { return !rates.kernels.empty(); };
  if (!settings.time.is_implicit && !settings.steady &&
      reduced(space.mesh.comm(), std::ranges::any_of(rates(), has_kernels) ? 1 : 0, MPI_MAX) > 0) {
    collisions_.keep_trends();
  }
  take_background();
}

void Equation::take_background() {
  streaming_->set_background(background_.frames);
  streaming_->set_opacity(cache_.opacity());
}

void Equation::open_books(const double* f) {
  streaming_->accounts().resume({}, std::vector<PerSpecies>(space_.mesh.own_cells()));
  streaming_->accounts().returned_from_top() = {};
  backlog_.clear();
  std::ranges::fill(collisions_.trends(), 0);
  ledger_.open(f);
}

std::function<void()> Equation::mark_books() {
  return [this, sums = streaming_->sums(), debts = streaming_->accounts().debts(),
          gains = ledger_.gains(), exchange = exchange_] {
    streaming_->sums() = sums;
    streaming_->accounts().debts() = debts;
    ledger_.set_gains(gains);
    exchange_ = exchange;
  };
}

void Equation::start_anew() {
  const Flows flows = streaming_->accounts().flows();
  const Amounts returned = streaming_->accounts().returned_from_top();
  const std::array<double, 2> substeps = streaming_->substep_counts();
  const Violations violations = streaming_->violations();
  streaming_.emplace(space_, scheme_);
  streaming_->violations() = violations;
  std::ranges::fill(collisions_.trends(), 0);
  streaming_->substep_counts() = substeps;
  streaming_->accounts().returned_from_top() = returned;
  streaming_->accounts().resume(flows, std::vector<PerSpecies>(space_.mesh.own_cells()));
  take_background();
}

void Equation::swallow_newly_excised(double* f) {
  const Index bins = space_.bins_per_cell();
  for (Index cell = 0; cell < space_.mesh.own_cells(); ++cell) {
    if (!background_.frames[cell].is_excised || streaming_->coefficients(cell).is_excised) {
      continue;
    }
    const auto swallow = [&](double* values) {
      streaming_->accounts().swallow_cell(cell, ledger_.in_cell(cell, values));
      std::fill_n(values, bins, 0.0);
    };
    if (f != nullptr) {
      swallow(f + cell * bins);
    }
    if (!backlog_.empty()) {
      swallow(&backlog_[cell * bins]);
    }
  }
}

void Equation::begin_step(const std::vector<Frame>* earlier, double step) {
  if (earlier != nullptr) {
    streaming_->set_opacity(cache_.opacity());
  }
  if (earlier != nullptr &&
      reduced(space_.mesh.comm(), *earlier != background_.frames ? 1 : 0, MPI_MAX) > 0) {
    earlier_ = *earlier;
    for (std::size_t cell = 0; cell < earlier_.size(); ++cell) {  // Such a cell is empty.
      if (earlier_[cell].is_excised != background_.frames[cell].is_excised) {
        earlier_[cell] = background_.frames[cell];
      }
    }
    middle_.clear();
    for (std::size_t cell = 0; passage_ && cell < earlier_.size(); ++cell) {
      middle_.push_back(interpolate(earlier_[cell], background_.frames[cell], 0.5));
      middle_.back().velocity = passage_->mean_velocities[cell];
    }
    streaming_->set_background(earlier_, background_.frames, step, middle_);
  } else if (streaming_->duration() > 0) {
    streaming_->set_background(background_.frames);
  }
  std::ranges::fill(exchange_, Exchange{});
  if (responding_) {
    responding_->begin_step(background_.matter, background_.frames);
  } else if (has_eos_equilibrium_) {
    cache_.balance(background_.matter);
  }
}

void Equation::share_background(Streaming& other) const {
  if (streaming_->duration() > 0) {
    other.set_background(earlier_, background_.frames, streaming_->duration(), middle_);
  } else {
    other.set_background(background_.frames);
  }
  other.set_opacity(opacity());
}

void Equation::archive_streaming(RunArchive& archive) {
  Flows flows = streaming_->accounts().flows();
  archive.summed("flows", named_flows(flows));
  if (archive.has("into_excised", streaming_->accounts().has_excision())) {
    archive.summed("into_excised", named_amounts(flows.into_excised));
  }
  if (archive.has("angular_momentum_out", true)) {
    archive.summed("angular_momentum_out", text("L ", amount_of_energy), flows.angular_momentum);
  }
  if (archive.has("returned_from_top", true)) {
    archive.summed("returned_from_top", named_amounts(streaming_->accounts().returned_from_top()));
  }
  std::array<double, 2>& substeps = streaming_->substep_counts();
  archive.summed("substeps",
                 {{"substeps", "1", substeps.data()}, {"cell_stages", "1", &substeps[1]}});
  std::vector<PerSpecies> carried = streaming_->accounts().carried();
  if (archive.has("carried", space_.momentum.energy.size() > 1)) {
    archive.per_cell("carried", carried, [](PerSpecies& energies) {
      return named_species(energies, amount_of_energy);
    });
  }
  const Geometry& geometry = space_.mesh.geometry();
  bool has_inflow = false;
  for (Index face = 0; face < 2 * geometry.dimension(); ++face) {
    has_inflow = has_inflow || geometry.boundary(face / 2, face % 2) == Boundary::inflow;
  }
  std::vector<double> inflow(has_inflow ? space_.own_size() : 0);
  if (has_inflow) {
    streaming_->copy_inflow(inflow.data());
    archive.per_cell("inflow", "1", inflow);
    streaming_->hold_inflow(inflow.data());
  }
  if (archive.restores()) {
    streaming_->accounts().resume(flows, std::move(carried));
    take_background();
  }
}

void Equation::archive_guesses(RunArchive& archive) {
  archive.guesses("collision_trends", "1/L", collisions_.trends());
}

void Equation::archive(RunArchive& archive) {
  archive_streaming(archive);
  ledger_.archive(archive);
  if (archive.has("backlog", !backlog_.empty())) {
    backlog_.resize(space_.own_size());
    archive.per_bin("backlog", space_.momentum, backlog_);
  }
  if (responding_ && archive.has("exchange_guesses", true)) {
    archive.per_cell("exchange_guesses", responding_->defects(), named_guesses);
  }
  archive_guesses(archive);
  archive.summed("collision_counts", named_counts(collisions_.own_counts()));
  streaming_event_.seconds() -= std::exchange(nested_seconds_, 0);
  archive.seconds("streaming", streaming_event_.seconds());
  archive.seconds("collision", collision_event_.seconds());
}

}  // namespace nuboltz
