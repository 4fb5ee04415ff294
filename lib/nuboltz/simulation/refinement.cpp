#include <nuboltz/boltzmann/optical_depth.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/petsc/silence.hpp>
#include <nuboltz/simulation/refinement.hpp>
#include <nuboltz/solvers/equation_solver.hpp>

namespace nuboltz {
namespace {

/// Raises each local cell's value to that of the cells that it touches.
void spread(const Mesh& mesh, std::vector<double>& values) {
  std::vector<double> all = values;
  all.resize(values.size() + mesh.ghosts().size(), std::numeric_limits<double>::lowest());
  mesh.fill_ghosts(all.data(), all.data() + values.size(), sizeof(double));
  for (Index entry = 0; entry < 2 * mesh.dimension() * mesh.own_cells(); ++entry) {
    const Index cell = entry / (2 * mesh.dimension());
    for (const Index other : mesh.across({cell, entry / 2 % mesh.dimension(), entry % 2})) {
      values[cell] = std::max(values[cell], all[other]);
    }
  }
}

/// Measures, for each local cell, how much it needs a finer level. Above 1 it does.
class Criteria {
 public:
  Criteria(Evolution& evolution, const RefinementSettings& settings)
      : mesh_(evolution.space().mesh),
        background_(evolution.background()),
        equation_(dynamic_cast<EquationSolver&>(evolution.solver()).equation()),
        needs_(mesh_.own_cells()),
        energies_(needs_) {
    const Index species = evolution.space().momentum.species;
    for (Index entry = 0; const Moments& moments : evolution.solver().moments()) {
      energies_[entry / species] += multiplicity(entry % species, species) * moments.energy_density;
      ++entry;
    }
    if (settings.by_density && background_.matter.contains("density")) {
      add_contrast(background_.matter.at("density"), 1e-3, 0.5);
    }
    if (settings.by_radiation) {
      add_contrast(energies_, 0.02, 0.3);
    }
    if (settings.by_metric) {
      std::vector<double> lapses(needs_.size());
      std::ranges::transform(background_.frames, lapses.begin(), &Frame::lapse);
      add_contrast(lapses, 0, 0.04);
    }
    if (settings.by_neutrinosphere && has_exit(mesh_)) {
      add_neutrinospheres();
    }
    std::ranges::for_each(needs_, [&](double& need) { need /= settings.tolerance; });
  }

  /// The level that a cell should have at least.
  [[nodiscard]] Index level_of(Index cell, std::span<const RefinementRule> rules) const {
    constexpr double spare = 0.35;  // A coarser cell would need about twice as much.
    const Index level = mesh_.level(cell);
    Index wanted = level + (needs_[cell] > 1 ? 1 : 0) - (needs_[cell] < spare ? 1 : 0);
    for (const RefinementRule& rule : rules) {
      RefinedCell seen{
          level,          {}, {}, background_.frames[cell], state_of(background_.matter, cell),
          energies_[cell]};
      for (Index axis = 0; axis < mesh_.dimension(); ++axis) {
        const double* face = &mesh_.geometry_of(cell).faces(axis)[mesh_.index(cell)[axis]];
        std::tie(seen.lower[axis], seen.upper[axis]) = std::pair{face[0], face[1]};
      }
      wanted = std::max(wanted, rule(seen));
    }
    return is_pinned(cell) ? std::max(wanted, level) : wanted;
  }

 private:
  /// Means over such cells would lose what they hold.
  [[nodiscard]] bool is_pinned(Index cell) const {
    bool is_pinned = background_.frames[cell].is_excised || !equation_.held_in(cell, 1).empty();
    for (Index face = 0; face < 2 * mesh_.dimension(); ++face) {
      is_pinned = is_pinned || (mesh_.is_on_wall({cell, face / 2, face % 2}) &&
                                mesh_.geometry().boundary(face / 2, face % 2) == Boundary::inflow);
    }
    return is_pinned;
  }

  /// The relative change from cell to cell, where values below a share of the largest count less.
  void add_contrast(std::vector<double> values, double share, double threshold) {
    const double floor = share * reduced(mesh_.comm(), std::ranges::max(values), MPI_MAX) + 1e-300;
    values.resize(needs_.size() + mesh_.ghosts().size());
    mesh_.fill_ghosts(values.data(), values.data() + needs_.size(), sizeof(double));
    for (Index cell = 0; cell < mesh_.own_cells(); ++cell) {
      const CellCoefficients& own = equation_.streaming().coefficients(cell);
      for_each_link(mesh_, own, cell,
                    [&](const Face& face, Index other, const FaceCoefficients& link) {
                      const double change = std::abs(values[other] - values[cell]) /
                                            ((values[other] + values[cell]) / 2 + floor);
                      const double per_cell = own.faces[face.axis][face.side].width / link.width;
                      if (!link.is_excised[0] && !link.is_excised[1]) {
                        needs_[cell] = std::max(needs_[cell], per_cell * change / threshold);
                      }
                    });
    }
  }

  /// The optical thickness at a typical energy, in cells from which particles still escape.
  void add_neutrinospheres() {
    constexpr double typical_energy = 15;  // [MeV]
    constexpr double deepest = 2;
    constexpr double threshold = 0.2;
    const MomentumGrid& momentum = equation_.space().momentum;
    std::vector<double> opacity;
    for (Index entry = locate(momentum.energy.faces(), typical_energy);
         entry < std::ssize(equation_.opacity()); entry += momentum.energy.size()) {
      opacity.push_back(equation_.opacity()[entry]);
    }
    const std::vector<double> depths = optical_depths(mesh_, equation_.streaming(), opacity);
    std::vector<double> heights(needs_.size());  // Minus the depth, or that of a neighbour.
    for (Index species = 0; species < momentum.species; ++species) {
      for (Index cell = 0; cell < mesh_.own_cells(); ++cell) {
        heights[cell] = -depths[cell * momentum.species + species];
      }
      spread(mesh_, heights);
      for (Index cell = 0; cell < mesh_.own_cells(); ++cell) {
        const double thickness = opacity[cell * momentum.species + species] * equation_.width(cell);
        if (-heights[cell] < deepest) {
          needs_[cell] = std::max(needs_[cell], thickness / threshold);
        }
      }
    }
  }

  const Mesh& mesh_;
  const Background& background_;
  const Equation& equation_;
  std::vector<double> needs_;
  std::vector<double> energies_;
};

}  // namespace

Forest wanted_forest(Evolution& evolution, const RefinementSettings& settings, Index margin) {
  const Mesh& mesh = evolution.space().mesh;
  const Forest& forest = mesh.forest();
  const Criteria criteria(evolution, settings);
  std::vector<double> levels(mesh.own_cells());
  std::vector<double> by_rules(mesh.own_cells());
  failing_together(mesh.comm(), [&] {
    for (Index cell = 0; cell < mesh.own_cells(); ++cell) {
      levels[cell] = static_cast<double>(criteria.level_of(cell, {}));
      by_rules[cell] = static_cast<double>(criteria.level_of(cell, settings.rules));
    }
  });
  for (Index round = 0; round < margin; ++round) {
    spread(mesh, levels);
  }
  std::vector<double> of_leaves(forest.leaves.size());
  for (Index cell = 0; cell < mesh.own_cells(); ++cell) {
    double& level = of_leaves[mesh.first_leaf() + cell / mesh.cells_per_leaf()];
    level = std::max({level, levels[cell], by_rules[cell]});
  }
  reduce_in_place(mesh.comm(), of_leaves, MPI_MAX);
  std::set<Leaf> splits;
  for (std::size_t number = 0; number < of_leaves.size(); ++number) {
    const Index wanted = std::min(static_cast<Index>(of_leaves[number]), forest.levels - 1);
    for (Leaf above = forest.leaves[number]; above.level >= 0; above = above.parent()) {
      if (above.level < wanted) {
        splits.insert(above);
      }
    }
  }
  const Forest wanted =
      forest_with_splits(mesh.geometry(), forest.block_cells, forest.levels, splits);
  return std::ssize(wanted.leaves) < size_of(mesh.comm()) ? forest : wanted;
}

bool splits_unresolved_matter(Evolution& evolution, const Forest& next, double tolerance) {
  const Mesh& mesh = evolution.space().mesh;
  const Criteria criteria(evolution, {.by_radiation = false, .tolerance = tolerance});
  const std::set<Leaf> leaves(next.leaves.begin(), next.leaves.end());
  bool is_found = false;
  for (Index cell = 0; cell < mesh.own_cells() && !is_found; ++cell) {
    is_found = criteria.level_of(cell, {}) > mesh.level(cell) &&
               leaves.contains(mesh.own_leaves()[cell / mesh.cells_per_leaf()].child(0));
  }
  return reduced(mesh.comm(), is_found ? 1 : 0, MPI_MAX) > 0;
}

Index regrid_interval(const Settings& settings) {
  return settings.steady || settings.matter.responds() ? 0 : settings.amr.interval.value_or(16);
}

Settings with_first_forest(MPI_Comm comm, const Setup& setup, Settings settings) {
  RefinementSettings& amr = settings.amr;
  if (amr.levels.value_or(1) == 1 || !amr.forest.leaves.empty() ||
      !setup.layout().forest.leaves.empty()) {
    return settings;
  }
  const petsc::Silence silence(true);
  for (Index level = 1; level < *amr.levels; ++level) {
    Evolution trial(comm, setup, settings, Evolution::OnGivenForest{});
    amr.forest = wanted_forest(trial, amr, regrid_interval(settings) > 0 ? 2 : 0);
    if (amr.forest == trial.space().mesh.forest()) {
      break;
    }
  }
  return settings;
}

}  // namespace nuboltz
