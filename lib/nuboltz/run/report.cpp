#include <iomanip>
#include <nuboltz/momentum/species.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/radiation/ledger_report.hpp>
#include <nuboltz/run/report.hpp>
#include <nuboltz/support/simd.hpp>
#include <nuboltz/support/version.hpp>

namespace nuboltz {
namespace {

std::vector<Index> blocks_per_level(const Forest& forest) {
  std::vector<Index> counts(forest.levels);
  for (const Leaf& leaf : forest.leaves) {
    ++counts[leaf.level];
  }
  return counts;
}

std::string mesh_text(const PhaseSpace& space) {
  const Geometry& geometry = space.mesh.geometry();
  std::vector<std::string> axes;
  for (Index axis = 0; axis < geometry.dimension(); ++axis) {
    const bool has_length = !is_angle(geometry.coordinates(), axis);
    axes.push_back(text(geometry.cells(axis), " cells in ", axis_name(geometry.coordinates(), axis),
                        " from ", geometry.faces(axis).front(), " to ", geometry.faces(axis).back(),
                        has_length ? " " : "", has_length ? space.units.length_name : ""));
  }
  if (const Forest& forest = space.mesh.forest(); space.mesh.is_refined()) {
    axes.push_back(text(space.mesh.total_cells(), " cells in blocks of ", forest.block_cells,
                        ", of which the levels have ", joined(blocks_per_level(forest), ", ")));
  }
  return text(name_of(coordinate_choices(), geometry.coordinates()), ", ", joined(axes, "; "));
}

/// ", per km along y, per km along z"
std::string per_symmetry_text(const PhaseSpace& space) {
  const Coordinates coordinates = space.mesh.geometry().coordinates();
  std::string words;
  for (Index axis = space.mesh.dimension(); axis < 3; ++axis) {
    if (!is_angle(coordinates, axis)) {
      words += text(", per ", space.units.length_name, " along ", axis_name(coordinates, axis));
    }
  }
  return words;
}

std::string duration_text(double seconds) {
  const auto whole = static_cast<Index>(std::min(std::ceil(seconds), 1e12));
  if (whole < 120) {
    return text(whole, " s");
  }
  return whole < 7200 ? text(whole / 60, " min")
                      : text(whole / 3600, " h ", whole / 60 % 60, " min");
}

double updates_per_second(const Evolution& evolution, double seconds) {
  const double updates =
      static_cast<double>(evolution.steps()) * static_cast<double>(evolution.space().total_size());
  return updates > 0 ? updates / seconds : 0;
}

/// "40,80 x 32"
std::string ownership_text(const Mesh& mesh) {
  if (mesh.is_refined()) {
    return joined(mesh.ownership()[0], ",") + " blocks";
  }
  std::vector<std::string> axes;
  for (Index axis = 0; axis < mesh.dimension(); ++axis) {
    axes.push_back(joined(mesh.ownership()[axis], ","));
  }
  return joined(axes, " x ");
}

std::string special_rules_text(Evolution& evolution) {
  std::vector<std::string> rules;
  for (const auto& [rule, cells] : evolution.environment().source().counts(evolution.space())) {
    if (cells > 0) {
      rules.push_back(text(rule, " ", std::llround(cells)));
    }
  }
  return rules.empty()
             ? ""
             : "\nEvaluations of the rates that needed a special rule: " + joined(rules, ", ");
}

/// Calls use(quantity, species name, value) for what leaves the mesh.
template <class Use>
void for_each_outflow(Evolution& evolution, const Use& use) {
  const std::vector<std::string> names = species_names(evolution.space().momentum.species);
  const std::vector<Outflow> outflows = evolution.solver().outflow(evolution.preferred_path());
  for (std::size_t species = 0; species < names.size(); ++species) {
    use("luminosity", names[species], outflows[species].luminosity());
    use("number_luminosity", names[species], outflows[species].number);
    use("mean_energy", names[species], outflows[species].mean_energy());
    use("rms_energy", names[species], outflows[species].rms_energy());
  }
}

}  // namespace

std::string stepping_text(const Evolution& evolution, const Schedule& schedule) {
  if (evolution.chooses_steps()) {
    return evolution.solver().description().stepping + ", with steps by an estimate of their error";
  }
  return text(evolution.solver().description().stepping, ", about ",
              static_cast<Index>(schedule.expected_steps()), " steps of ",
              rounded_text(evolution.next_step(), 4), " ", evolution.space().units.time_name);
}

std::string header_text(Model& model, const Setup& setup, const std::string& method) {
  Evolution& evolution = model.evolution;
  const PhaseSpace& space = evolution.space();
  const MomentumGrid& momentum = space.momentum;
  const int ranks = size_of(space.mesh.comm());
  const SolverDescription solver = evolution.solver().description();
  const Eos* eos = evolution.environment().source().eos();
  return text(
      "nuboltz ", version, " on ", ranks, ranks == 1 ? " rank" : " ranks",
      space.threads > 1 ? text(" with ", space.threads, " threads", ranks > 1 ? " each" : "") : "",
      ", vectorised with ",
      instruction_set(),                        //
      "\n  Set-up      ", setup.description(),  //
      "\n  Mesh        ", mesh_text(space),
      solver.mesh,  //
      "\n  Momentum    ", momentum.species, " species, ", momentum.energy.size(), " energies from ",
      momentum.energy.faces().front(), " to ", momentum.energy.faces().back(), " MeV, ",
      solver.directions,           //
      "\n  Stepping    ", method,  //
      "\n  Matter      ", model.medium->description(),
      eos != nullptr ? "\n  EOS         " + eos->description() : "",       //
      "\n  Rates       ", evolution.environment().source().description(),  //
      "\n  Collisions  ", solver.collisions);
}

std::string progress_line(const Evolution& evolution, double fraction_done, double seconds) {
  return text(std::setw(4), static_cast<int>(100 * fraction_done), "%  step ", evolution.steps(),
              ", t = ", rounded_text(evolution.time(), 5), " ", evolution.space().units.time_name,
              ", ", rounded_text(updates_per_second(evolution, seconds) / 1e6, 3),
              " million updates/s, ",
              fraction_done < 1
                  ? duration_text(seconds * (1 - fraction_done) / fraction_done) + " remaining"
                  : text("done in ", duration_text(seconds)));
}

History::Row history_row(Model& model) {
  Evolution& evolution = model.evolution;
  History::Row row{{"time", evolution.time()}, {"step", static_cast<double>(evolution.steps())}};
  for_each_outflow(evolution, [&](const char* quantity, const std::string& species, double value) {
    row.emplace_back(text(quantity, "_", species), value);
  });
  const std::vector<Posting> balance = evolution.solver().balance();
  append_ledger(evolution.space().momentum, balance, row);
  std::ranges::move(model.diagnostics.columns(), std::back_inserter(row));
  return row;
}

std::string closing_text(Model& model, const std::vector<Comparison>& comparisons) {
  Evolution& evolution = model.evolution;
  std::string words =
      text("Leaving the mesh", per_symmetry_text(evolution.space()), ", as received at infinity:");
  const std::vector<std::string> names = species_names(evolution.space().momentum.species);
  const std::vector<Outflow> outflows = evolution.solver().outflow(evolution.preferred_path());
  for (std::size_t species = 0; species < names.size(); ++species) {
    words += text("\n  ", std::left, std::setw(12), names[species],
                  rounded_text(outflows[species].luminosity(), 5), " erg/s, mean energy ",
                  rounded_text(outflows[species].mean_energy(), 5), " MeV");
  }
  if (model.annihilation && evolution.space().mesh.dimension() > 1) {
    words += text("\nPairs deposit ", rounded_text(model.annihilation->all, 4),
                  " erg/s below 1e11 g/cm^3, and ", rounded_text(model.annihilation->polar, 4),
                  " within 45 degrees of the axis");
  }
  for (const Comparison& comparison : comparisons) {
    words += text("\n", comparison.quantity, ": computed ", rounded_text(comparison.computed, 6),
                  ", exact ", rounded_text(comparison.exact, 6), ", difference ",
                  rounded_text(100 * (comparison.computed / comparison.exact - 1), 2), "%");
  }
  words += ledger_text(evolution.space().momentum, evolution.solver().balance(),
                       evolution.solver().top_bin_shares());
  return words + model.diagnostics.closing_text() + evolution.solver().closing_text() +
         special_rules_text(evolution);
}

Json brief_summary(const Model* model, const Timings& timings) {
  Json result;
  Json seconds;
  result.set("version", version).set("options", quoted_options());
  seconds.set("setup", timings.setup).set("stepping", timings.stepping);
  if (model != nullptr) {
    Evolution& evolution = model->evolution;
    result.set("steps", static_cast<double>(evolution.steps()))
        .set("time", evolution.time())
        .set("phase_space_cells", static_cast<double>(evolution.space().total_size()));
    seconds.set("collision", evolution.solver().seconds().collision);
  }
  return result.set("seconds", seconds);
}

Json summary(Model& model, const std::vector<Comparison>& comparisons, const Timings& timings) {
  Evolution& evolution = model.evolution;
  const PhaseSpace& space = evolution.space();
  RadiationSolver& solver = evolution.solver();
  const auto slowest = [&](double seconds) { return reduced(space.mesh.comm(), seconds, MPI_MAX); };
  const double stepping = slowest(timings.stepping);
  Json result;
  result.set("version", version)
      .set("options", quoted_options())
      .set("units", space.units.name)
      .set("ranks", size_of(space.mesh.comm()))
      .set("threads", static_cast<double>(space.threads))
      .set("cells_per_rank", ownership_text(space.mesh))
      .set("instruction_set", instruction_set())
      .set("steps", static_cast<double>(evolution.steps()))
      .set("time", evolution.time())
      .set("phase_space_cells", static_cast<double>(space.total_size()))
      .set("updates_per_second", updates_per_second(evolution, stepping))
      .set("top_bin_share", std::ranges::max(solver.top_bin_shares()))
      .set("time_step", evolution.preferred_step());
  result.set("seconds", Json()
                            .set("setup", slowest(timings.setup))
                            .set("stepping", stepping)
                            .set("streaming", slowest(solver.seconds().streaming))
                            .set("collision", slowest(solver.seconds().collision))
                            .set("background", slowest(evolution.background_seconds()))
                            .set("output", slowest(timings.output))
                            .set("balancing", slowest(timings.balancing)));
  if (space.mesh.is_refined()) {
    result.set("amr",
               Json()
                   .set("cells", static_cast<double>(space.mesh.total_cells()))
                   .set("blocks_per_level", joined(blocks_per_level(space.mesh.forest()), ","))
                   .set("regrids", static_cast<double>(timings.regrids)));
  }
  solver.summarise(result);
  Json rates;
  rates.set("source", evolution.environment().source().description());
  for (const auto& [rule, cells] : evolution.environment().source().counts(space)) {
    rates.set(rule, cells);
  }
  result.set("rates", rates);
  std::map<std::string, Json> outflows;
  for_each_outflow(evolution, [&](const char* quantity, const std::string& species, double value) {
    outflows[quantity].set(species, value);
  });
  for (const auto& [quantity, by_species] : outflows) {
    result.set(quantity, by_species);
  }
  result.set("ledger", ledger_summary(space.momentum, evolution.solver().balance()));
  for (const auto& [name, values] : model.diagnostics.summary()) {
    result.set(name, json_of(values));
  }
  if (model.annihilation) {
    result.set(
        "annihilation",
        Json().set("power", model.annihilation->all).set("polar_power", model.annihilation->polar));
  }
  Json compared;
  for (const Comparison& comparison : comparisons) {
    compared.set(comparison.quantity,
                 Json().set("computed", comparison.computed).set("exact", comparison.exact));
  }
  return result.set("comparisons", compared);
}

}  // namespace nuboltz
