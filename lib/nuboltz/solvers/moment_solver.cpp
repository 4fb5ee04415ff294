#include <cstdlib>
#include <nuboltz/background/frame_settling.hpp>
#include <nuboltz/momentum/moment_projection.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/setup/blockwise.hpp>
#include <nuboltz/setup/continued_run.hpp>
#include <nuboltz/solvers/moment_solver.hpp>

namespace nuboltz {

MomentSolver::MomentSolver(const PhaseSpace& space, Environment& environment,
                           const Settings& settings)
    : EquationSolver(space, environment, settings),
      closure_name_(settings.transport.closure_file.value_or(
          name_of(closure_choices(), settings.transport.closure))) {}

Index MomentSolver::project_cell(const MomentumGrid& bins, Index cell, const double* f,
                                 double* conserved) {
  std::vector<double> comoving(comoving_rows * bins.groups());
  project_on_moments(bins, f, comoving.data());
  if (bins.directions.is_radial()) {
    turn_fluxes(radial_axes(position_of(space_.mesh, cell)), bins.groups(), comoving.data());
  }
  return conserved_of_comoving(equation_.streaming().moment_frame(cell), comoving.data(),
                               conserved);
}

void MomentSolver::take_f(std::span<const double> f, double* conserved) {
  MomentumGrid bins = space_.momentum;
  bins.directions = bins.directions.as_bins();
  for (Index cell = 0; cell < space_.mesh.own_cells(); ++cell) {
    unmatched_ += static_cast<double>(project_cell(bins, cell, &f[cell * bins.shape().size()],
                                                   conserved + cell * space_.bins_per_cell()));
  }
}

void MomentSolver::hold_groups(const MomentumGrid& bins, std::vector<HeldBin> held) {
  const Index size = bins.shape().size();
  const Index groups = bins.groups();
  std::ranges::stable_sort(held, {}, &HeldBin::position);
  std::vector<HeldBin> rows;
  std::vector<double> conserved(space_.bins_per_cell());
  for (auto bin = held.begin(); bin != held.end();) {
    const Index cell = bin->position / size;
    std::vector<double> f(size);
    std::vector<bool> is_held(groups);
    for (; bin != held.end() && bin->position / size == cell; ++bin) {
      f[bin->position % size] = bin->f;
      is_held[bin->position % groups] = true;
    }
    project_cell(bins, cell, f.data(), conserved.data());
    for (Index entry = 0; entry < std::ssize(conserved); ++entry) {
      if (is_held[entry % groups]) {
        rows.push_back({cell * space_.bins_per_cell() + entry, conserved[entry]});
      }
    }
  }
  equation_.hold(std::move(rows));
}

bool MomentSolver::take_setup(const Setup& setup, double* conserved) {
  const PhaseSpace bins = space_.with_directions(space_.momentum.directions.as_bins());
  const Index each = comoving_rows * space_.momentum.groups();
  failing_together(space_.mesh.comm(),
                   [&] { hold_groups(bins.momentum, held_bins_on(setup, bins)); });
  if (const auto* continued = dynamic_cast<const ContinuedRun*>(&setup)) {
    continued->set_conserved_moments(space_, conserved);
    return true;
  }
  bool is_set = false;
  failing_together(space_.mesh.comm(), [&] {
    std::vector<double> comoving(space_.mesh.own_cells() * each);
    is_set = set_initial_moments_on(setup, space_, comoving.data());
    if (is_set) {
      for (Index cell = 0; cell < space_.mesh.own_cells(); ++cell) {
        unmatched_ += static_cast<double>(
            conserved_of_comoving(equation_.streaming().moment_frame(cell), &comoving[cell * each],
                                  conserved + cell * space_.bins_per_cell()));
      }
      return;
    }
    // An f is far larger than its moments, and calloc's pages take no memory until they are set.
    const std::unique_ptr<double, decltype(&std::free)> f(
        static_cast<double*>(std::calloc(bins.own_size(), sizeof(double))), &std::free);
    if (!f) {
      throw InputError(
          "-theta_bins, -phi_bins: the set-up's f on these bins, from which the moments "
          "start, does not fit into memory; use fewer");
    }
    is_set = set_initial_f_on(setup, bins, f.get());
    if (is_set) {
      take_f({f.get(), f.get() + bins.own_size()}, conserved);
    }
  });
  return is_set;
}

void MomentSolver::take_background() {
  {
    const petsc::WriteEntries conserved(f_);
    for (Index cell = 0; cell < space_.mesh.own_cells(); ++cell) {
      double* own = conserved.data() + cell * space_.bins_per_cell();
      add_change_of_tilt(equation_.streaming().moment_frame(cell),
                         equation_.background().frames[cell].velocity, 1, own, own);
    }
  }
  EquationSolver::take_background();
}

std::span<const double> MomentSolver::field() const {
  throw InputError("f: -transport m1 has none; read the moments instead");
}

Violations MomentSolver::all_violations() {
  const Violations& own = equation_.streaming().violations();
  MPI_Comm comm = space_.mesh.comm();
  return {reduced(comm, own.unrealisable, MPI_SUM), reduced(comm, own.beyond_pauli, MPI_SUM),
          reduced(comm, own.largest, MPI_MAX), reduced(comm, own.limited, MPI_SUM),
          reduced(comm, own.spared, MPI_SUM)};
}

void MomentSolver::archive(RunArchive& archive, Index steps) {
  if (!archive.restores()) {  // A ContinuedRun reads them, as the matter needs them before this.
    std::vector<double> conserved(unknowns().begin(), unknowns().end());
    archive.per_bin(conserved_moments_entry, space_.momentum, conserved);
  }
  Violations& own = equation_.streaming().violations();
  archive.summed("violations", {{"unrealisable", "1", &own.unrealisable},
                                {"beyond_pauli", "1", &own.beyond_pauli}});
  if (archive.has("limiters", true)) {
    archive.summed("limiters", {{"limited", "1", &own.limited}, {"spared", "1", &own.spared}});
  }
  own.largest = all_violations().largest;
  archive.whole("largest_violation", "1", own.largest);
  EquationSolver::archive(archive, steps);
}

SolverDescription MomentSolver::description() {
  SolverDescription lines = EquationSolver::description();
  lines.directions = "two moments, closed by " + closure_name_;
  return lines;
}

std::string MomentSolver::closing_text() {
  const Violations found = all_violations();
  std::string words;
  if (found.unrealisable > 0) {
    words += text("\nIn ", std::llround(found.unrealisable),
                  " groups, over all cells and stages, the moments were unrealisable, by at most ",
                  rounded_text(found.largest, 2), " in f; their flux was scaled down");
  }
  if (found.limited > 0) {
    words += text("\nIn ", std::llround(found.limited),
                  " groups, over all cells and stages, the flux was limited to Pauli's bound");
  }
  if (found.spared > 0) {
    words += text("\nIn ", std::llround(found.spared), " faint groups, over all cells and stages, ",
                  "what the implicit solve left undone went to their species' fullest group");
  }
  if (found.beyond_pauli > found.unrealisable) {
    words += text("\nIn ", std::llround(found.beyond_pauli),
                  " groups, over all cells and stages, the moments were beyond those of fermions; "
                  "-closure fermi_dirac avoids that");
  }
  return words + EquationSolver::closing_text();
}

void MomentSolver::summarise(Json& summary) {
  const Violations found = all_violations();
  summary.set("m1", Json()
                        .set("closure", closure_name_)
                        .set("unrealisable", found.unrealisable)
                        .set("beyond_pauli", found.beyond_pauli)
                        .set("limited", found.limited)
                        .set("spared", found.spared)
                        .set("largest_violation", found.largest));
  EquationSolver::summarise(summary);
}

}  // namespace nuboltz
