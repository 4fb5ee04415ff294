// The members of Equation that evaluate its two terms, a batch of cells at a time.

#include <nuboltz/boltzmann/equation.hpp>
#include <nuboltz/boltzmann/stage_sums.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/support/simd.hpp>

namespace nuboltz {

void Equation::hold(std::vector<HeldBin> bins) {
  held_ = std::move(bins);
  std::ranges::stable_sort(held_, {}, &HeldBin::position);
}

void Equation::restore_held(double* f) const {
  for (const HeldBin& bin : held_) {
    f[bin.position] = bin.f;
  }
}

std::span<const HeldBin> Equation::held_in(Index first_cell, Index cells) const {
  const auto start_of = [&](Index cell) {
    return std::ranges::lower_bound(held_, cell * space_.bins_per_cell(), {}, &HeldBin::position);
  };
  return {start_of(first_cell), start_of(first_cell + cells)};
}

void Equation::book_seconds(Index first_cell, Index cells, double seconds) {
  const double each = seconds / static_cast<double>(cells);
  for (Index cell = first_cell; cell < first_cell + cells; ++cell) {
    cell_seconds_[cell] += each;
  }
}

void Equation::stream(const Stage& stage, const RateSink& sink) {
  streaming_event_.time([&] {
    streaming_->rate(stage, [&](const RateBatch& batch) {
      book_seconds(batch.first_cell, batch.cells, batch.seconds);
      for (const HeldBin& bin : held_in(batch.first_cell, batch.cells)) {
        double& rate = batch.rates[bin.position - batch.first_cell * space_.bins_per_cell()];
        ledger_.add_from_source(bin.position, -stage.weight * stage.step * rate);
        rate = 0;
      }
      sink(batch);
    });
  });
}

void Equation::streaming_rate(const Stage& stage, double* rate, double factor) {
  const Index bins = space_.bins_per_cell();
  stream(stage, [&](const RateBatch& batch) {
    set_scaled(factor, batch.rates, batch.cells * bins, rate + batch.first_cell * bins);
  });
}

void Equation::book_collisions(Index cell, double weight, const double* before,
                               const double* after) {
  const Amounts taken = ledger_.add_from_matter(cell, weight, before, after);
  exchange_[cell].add(-weight, eulerian(space_, background_.frames[cell], taken));
}

void Equation::book_work(Index cell, double weight, const double* change) {
  if (streaming_->duration() == 0 || !streaming_->accounts().needs_face_energies()) {
    return;
  }
  const Frame& end = background_.frames[cell];
  Frame middle = end;
  middle.velocity =
      middle_.empty() ? interpolate(earlier_[cell], end, 0.5).velocity : middle_[cell].velocity;
  Vector4 difference = Tetrad(middle).killing_energy();
  std::ranges::transform(difference, Tetrad(end).killing_energy(), difference.begin(),
                         std::minus());
  const Amounts work = ledger_.energy_in_cell(cell, difference, change);
  ledger_.add_from_matter(weight, work);
  exchange_[cell].add(-weight, eulerian(space_, end, work));
  for (Index species = 0; species < space_.momentum.species; ++species) {
    streaming_->accounts().debts()[cell][species] += weight * work[species][energy_entry];
  }
}

void Equation::finish_step() {
  streaming_->finish_step();
  for (const auto& [cell, amounts] : streaming_->accounts().given_to_matter()) {
    ledger_.add_from_matter(-1, amounts);
    exchange_[cell].add(1, eulerian(space_, background_.frames[cell], amounts));
  }
}

void Equation::visit_collision_rates(const double* f,
                                     const std::function<void(Index, double*)>& visit,
                                     const std::function<void(Index)>& prepare) {
  const Index bins = space_.bins_per_cell();
  collision_event_.time([&] {
    for (Index cell = 0; cell < space_.mesh.own_cells(); ++cell) {
      if (prepare) {
        prepare(cell);
      }
      collisions_.rate(cell, f + cell * bins, start_.data());
      for (const HeldBin& bin : held_in(cell, 1)) {
        start_[bin.position - cell * bins] = 0;
      }
      visit(cell, start_.data());
    }
  });
}

void Equation::collision_rate(const double* f, double weight, double* rate) {
  const Index bins = space_.bins_per_cell();
  visit_collision_rates(f, [&](Index cell, const double* own) {
    std::copy_n(own, bins, rate + cell * bins);
    if (weight != 0) {
      book_collisions(cell, weight, nullptr, own);
    }
  });
}

// In an opaque cell the collision term is a small difference of large ones, and magnifies any error
// of f. Streaming, which it cancels, is then the better measure.
void Equation::book_stationary(const double* f, const double* streamed, double step) {
  const Index groups = space_.momentum.groups();
  const Index bins = space_.bins_per_cell();
  visit_collision_rates(f, [&](Index cell, double* rate) {
    const double width = least_width(streaming_->coefficients(cell), space_.mesh.dimension());
    for (Index bin = 0; bin < bins; ++bin) {
      const bool is_opaque = width * opacity()[cell * groups + bin % groups] > 1;
      rate[bin] = is_opaque ? -streamed[cell * bins + bin] : rate[bin];
    }
    book_collisions(cell, step, nullptr, rate);
  });
}

void Equation::begin_collisions(const ImplicitStage& implicit) {
  if (responding_) {
    responding_->begin_stage(implicit.weight);
  }
  collisions_.begin_stage(implicit.step, responding_ ? &*responding_ : nullptr);
}

void Equation::collide_cells(const ImplicitStage& implicit, Index first_cell, Index cells,
                             const double* start) {
  const Index bins = space_.bins_per_cell();
  const auto solve_cell = [&](Index cell, const double* initial) {
    double* f = implicit.f + cell * bins;
    if (cache_.are_transparent(cell, 1) && !collisions_.wants_every_cell()) {
      set_scaled(1, initial, bins, f);
      return;
    }
    collisions_.solve(cell, initial, implicit.guess + cell * bins, f);
    if (!held_.empty()) {
      for (const HeldBin& bin : held_in(cell, 1)) {
        implicit.f[bin.position] = bin.f;
      }
    }
    book_collisions(cell, implicit.weight, initial, f);
  };
  const double earlier = collision_event_.seconds();
  collision_event_.time([&] {
    try {
      const auto solve_batch = [&] {
        for (Index cell = 0; cell < cells && !failure_; ++cell) {
          solve_cell(first_cell + cell, start + cell * bins);
        }
      };
      if (cache_.are_transparent(first_cell, cells)) {
        solve_batch();
      } else {
        collisions_.serve(solve_batch);
      }
    } catch (...) {
      failure_ = std::current_exception();  // The other ranks still need this one's halo.
    }
  });
  book_seconds(first_cell, cells, collision_event_.seconds() - earlier);
}

void Equation::finish_collisions() {
  collision_event_.time([&] { share_failure(space_.mesh.comm(), std::exchange(failure_, {})); });
  collisions_.finish_stage();
}

void Equation::collide(const ImplicitStage& implicit, const StartSetter& set_start) {
  const FlushDenormals flushing;
  const Index bins = space_.bins_per_cell();
  const Index most = cells_per_batch(space_);
  begin_collisions(implicit);
  for (Index first = 0; first < space_.mesh.own_cells(); first += most) {
    const Index cells = std::min(most, space_.mesh.own_cells() - first);
    set_start(first * bins, std::span(start_).first(cells * bins));
    collide_cells(implicit, first, cells, start_.data());
  }
  finish_collisions();
}

void Equation::stream_and_collide(const Stage& stage, const ImplicitStage& implicit) {
  const Index bins = space_.bins_per_cell();
  const double earlier = collision_event_.seconds();
  begin_collisions(implicit);
  stream(stage, [&](const RateBatch& batch) {
    const Index first = batch.first_cell * bins;
    const double* initial = stage.initial != nullptr ? stage.initial + first : nullptr;
    const bool is_final =
        !collisions_.wants_every_cell() && cache_.are_transparent(batch.first_cell, batch.cells);
    set_explicit_stage({stage.f + first, initial, stage.step, batch.rates}, batch.cells * bins,
                       is_final ? implicit.f + first : batch.rates);
    if (!is_final) {
      collide_cells(implicit, batch.first_cell, batch.cells, batch.rates);
    }
  });
  nested_seconds_ += collision_event_.seconds() - earlier;
  finish_collisions();
}

}  // namespace nuboltz
