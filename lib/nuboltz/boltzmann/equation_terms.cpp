// The members of Equation that evaluate its two terms, a batch of cells at a time.

#include <nuboltz/boltzmann/equation.hpp>
#include <nuboltz/boltzmann/uniform_books.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/support/simd.hpp>
#include <nuboltz/support/threads.hpp>
#include <nuboltz/transport/stage_sums.hpp>

namespace nuboltz {

void Equation::hold(std::vector<HeldBin> bins) {
  held_ = std::move(bins);
  std::ranges::stable_sort(held_, {}, &HeldBin::position);
}

void Equation::restore_held(double* f) const {
  for (const HeldBin& bin : held_) {
    f[bin.position] = bin.f;
  }
  for (Index cell = 0; cell < space_.mesh.own_cells() && streaming_->accounts().has_excision();
       ++cell) {
    if (streaming_->coefficients(cell).is_excised) {
      std::fill_n(f + cell * space_.bins_per_cell(), space_.bins_per_cell(), 0.0);
    }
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
  task_books_.assign(streaming_->tasks(), {});
  streaming_event_.time([&] {
    streaming_->rate(stage, [&](const RateBatch& batch) {
      book_seconds(batch.first_cell, batch.cells, batch.seconds);
      for (const HeldBin& bin : held_in(batch.first_cell, batch.cells)) {
        double& rate = batch.rates[bin.position - batch.first_cell * space_.bins_per_cell()];
        ledger_.add_bin_to(task_books_[batch.task].from_sources, bin.position,
                           -stage.weight * stage.step * rate);
        rate = 0;
      }
      sink(batch);
    });
  });
  for (const TaskBooks& books : task_books_) {
    ledger_.add_from_sources(books.from_sources);
  }
}

void Equation::streaming_rate(const Stage& stage, double* rate, double factor) {
  const Index bins = space_.bins_per_cell();
  stream(stage, [&](const RateBatch& batch) {
    set_scaled(factor, batch.rates, batch.cells * bins, rate + batch.first_cell * bins);
  });
}

void Equation::book_collisions(Index cell, double weight, const double* before,
                               const double* after) {
  Amounts from_matter{};
  book_taken(cell, weight, ledger_.in_cell(cell, after, before), from_matter);
  ledger_.add_from_matter(1, from_matter);
}

void Equation::book_taken(Index cell, double weight, const Amounts& taken, Amounts& from_matter) {
  add_to(from_matter, weight, taken, space_.momentum.species);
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
  streaming_->accounts().owe(cell, weight, work);
}

void Equation::owe_energy(Index cell, double weight, const double* change) {
  streaming_->accounts().owe(cell, weight, ledger_.in_cell(cell, change));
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
  double* rate = starts_[0].data();
  collision_event_.time([&] {
    for (Index cell = 0; cell < space_.mesh.own_cells(); ++cell) {
      if (prepare) {
        prepare(cell);
      }
      collisions_.rate(cell, f + cell * bins, rate);
      for (const HeldBin& bin : held_in(cell, 1)) {
        rate[bin.position - cell * bins] = 0;
      }
      visit(cell, rate);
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
    const double across = width(cell);
    for (Index bin = 0; bin < bins; ++bin) {
      const bool is_opaque = across * opacity()[cell * groups + bin % groups] > 1;
      rate[bin] = is_opaque ? -streamed[cell * bins + bin] : rate[bin];
    }
    book_collisions(cell, step, nullptr, rate);
  });
}

void Equation::begin_collisions(const ImplicitStage& implicit) {
  if (responding_) {
    responding_->begin_stage(implicit.onwards.value_or(implicit.weight));
  }
  collisions_.begin_stage(implicit.step, responding_ ? &*responding_ : nullptr);
}

NUBOLTZ_VECTORISED void Equation::solve_isotropic_cells(const ImplicitStage& implicit,
                                                        const RateBatch& batch) {
  const Index bins = space_.bins_per_cell();
  Tally& tally = ledger_.tally(batch.thread);
  Amounts& from_matter = task_books_[batch.task].from_matter;
  std::optional<UniformBooks> uniform;
  if (const Frame* frames = &background_.frames[batch.first_cell];
      space_.momentum.groups() == 1 && batch.is_summed && batch.cells > 8 &&
      frames[0] == frames[batch.cells - 1]) {  // Plain cells feel no force in between.
    uniform.emplace(space_, *frames, streaming_->accounts().budget(batch.first_cell).momenta,
                    tally);
  }
  for (Index cell = batch.first_cell; cell < batch.first_cell + batch.cells; ++cell) {
    const double* initial = batch.rates + (cell - batch.first_cell) * bins;
    if (cache_.is_transparent(cell)) {
      set_scaled(1, initial, bins, implicit.f + cell * bins);
      continue;
    }
    const double* sums = collisions_.solve_isotropic(
        batch.thread, cell, cache_.isotropic_rates(cell),
        tally.cell_weights(streaming_->final_mass(cell)), initial, implicit.f + cell * bins);
    if (uniform) {
      uniform->add(implicit.weight, sums, exchange_[cell]);
    } else {
      book_taken(cell, implicit.weight,
                 tally.in_sums(streaming_->accounts().budget(cell).momenta, sums), from_matter);
    }
  }
  if (uniform) {
    add_to(from_matter, 1, uniform->taken());
  }
}

void Equation::solve_cells(const ImplicitStage& implicit, const RateBatch& batch) {
  if (cache_.are_given() && collisions_.has_closed_form() &&
      held_in(batch.first_cell, batch.cells).empty()) {
    solve_isotropic_cells(implicit, batch);
    return;
  }
  const Index bins = space_.bins_per_cell();
  for (Index cell = batch.first_cell; cell < batch.first_cell + batch.cells; ++cell) {
    const double* initial = batch.rates + (cell - batch.first_cell) * bins;
    double* f = implicit.f + cell * bins;
    if (initial == f) {
      std::copy_n(f, bins, starts_[batch.thread].begin());
      initial = starts_[batch.thread].data();
    }
    if (cache_.is_transparent(cell) && !collisions_.wants_every_cell()) {
      set_scaled(1, initial, bins, f);
      continue;
    }
    collisions_.solve(batch.thread, cell, initial, implicit.guess + cell * bins, f);
    for (const HeldBin& bin : held_in(cell, 1)) {
      implicit.f[bin.position] = bin.f;
    }
    book_taken(cell, implicit.weight, ledger_.in_cell(cell, f, initial, batch.thread),
               task_books_[batch.task].from_matter);
  }
}

void Equation::collide_cells(const ImplicitStage& implicit, const RateBatch& batch) {
  TaskBooks& books = task_books_[batch.task];
  if (books.failure) {
    return;
  }
  const Stopwatch watch;
  const auto solve = [&] { solve_cells(implicit, batch); };
  try {
    if (batch.thread != 0 || cache_.are_transparent(batch.first_cell, batch.cells)) {
      solve();
    } else {
      collision_event_.log([&] { collisions_.serve(solve); });
    }
  } catch (...) {
    books.failure = std::current_exception();  // The other ranks still need this one's halo.
  }
  const double seconds = watch.seconds();
  books.collision_seconds += seconds;
  book_seconds(batch.first_cell, batch.cells, seconds);
}

double Equation::finish_collisions() {
  std::exception_ptr failure;
  double seconds = 0;
  for (const TaskBooks& books : task_books_) {
    ledger_.add_from_matter(1, books.from_matter);
    seconds += books.collision_seconds / static_cast<double>(space_.threads);
    failure = failure ? failure : books.failure;
  }
  collision_event_.seconds() += seconds;
  collision_event_.time([&] { share_failure(space_.mesh.comm(), failure); });
  collisions_.finish_stage();
  return seconds;
}

void Equation::collide(const ImplicitStage& implicit, const StartSetter& set_start) {
  constexpr Index most_tasks = 256;
  const FlushDenormals flushing;
  const Index bins = space_.bins_per_cell();
  const Index cells = space_.mesh.own_cells();
  const Index most = cells_per_batch(space_);
  const Index tasks = std::min((cells + most - 1) / most, most_tasks);
  task_books_.assign(tasks, {});
  begin_collisions(implicit);
  share_tasks(space_.threads, tasks, [&](Index task, Index thread) {
    const Index end = cells * (task + 1) / tasks;
    for (Index first = cells * task / tasks; first < end; first += most) {
      const RateBatch batch{first, std::min(most, end - first), starts_[thread].data(), 0, task,
                            thread};
      set_start(first * bins, std::span(starts_[thread]).first(batch.cells * bins));
      collide_cells(implicit, batch);
    }
  });
  finish_collisions();
}

void Equation::stream_and_collide(Stage stage, const ImplicitStage& implicit) {
  const Index bins = space_.bins_per_cell();
  stage.destination = held_.empty() ? implicit.f : nullptr;
  begin_collisions(implicit);
  stream(stage, [&](const RateBatch& batch) {
    const Index first = batch.first_cell * bins;
    const bool is_final =
        !collisions_.wants_every_cell() && cache_.are_transparent(batch.first_cell, batch.cells);
    if (!batch.is_summed) {
      set_explicit_stage(stage, first, batch.cells * bins, batch.rates,
                         is_final ? implicit.f + first : batch.rates);
    }
    if (!is_final) {
      collide_cells(implicit, batch);
    }
  });
  nested_seconds_ += finish_collisions();
}

}  // namespace nuboltz
