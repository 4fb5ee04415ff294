#include <iomanip>
#include <nuboltz/media/ledger_report.hpp>
#include <nuboltz/momentum/species.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/run/report.hpp>
#include <nuboltz/support/simd.hpp>
#include <nuboltz/support/version.hpp>

namespace nuboltz {
namespace {

std::string mesh_text(const PhaseSpace& space) {
  const Geometry& geometry = space.mesh.geometry();
  std::vector<std::string> axes;
  for (Index axis = 0; axis < geometry.dimension(); ++axis) {
    const bool has_length = !is_angle(geometry.coordinates(), axis);
    axes.push_back(text(geometry.cells(axis), " cells in ", axis_name(geometry.coordinates(), axis),
                        " from ", geometry.faces(axis).front(), " to ", geometry.faces(axis).back(),
                        has_length ? " " : "", has_length ? space.units.length_name : ""));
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

double updates_per_second(const Simulation& simulation, double seconds) {
  const double updates = static_cast<double>(simulation.steps()) *
                         static_cast<double>(simulation.space().total_size());
  return updates > 0 ? updates / seconds : 0;
}

/// "40,80 x 32"
std::string ownership_text(const Mesh& mesh) {
  std::vector<std::string> axes;
  for (Index axis = 0; axis < mesh.dimension(); ++axis) {
    axes.push_back(joined(mesh.ownership()[axis], ","));
  }
  return joined(axes, " x ");
}

double merged_cells(Equation& equation) {
  return reduced(equation.space().mesh.comm(),
                 static_cast<double>(equation.streaming().clusters().members().size()), MPI_SUM);
}

std::string solver_text(Equation& equation) {
  const CollisionCounts counts = equation.collisions().counts();
  std::string words;
  if (counts.solves > 0) {
    words +=
        text("\nCell solves: ", std::llround(counts.solves), ", each with ",
             rounded_text(counts.iterations / counts.solves, 3), " nonlinear and ",
             rounded_text(counts.linear_iterations / counts.solves, 3),
             " linear iterations on average; ", std::llround(counts.fallbacks), " fallbacks to LU");
  }
  if (counts.matter_solves > 0) {
    words += text("\n  Temperature and Ye took ",
                  rounded_text(counts.matter_iterations / counts.matter_solves, 3),
                  " iterations on average, and were bracketed in ", std::llround(counts.bracketed),
                  " cell steps");
  }
  if (counts.blended > 0) {
    words +=
        text("\n  In ", std::llround(counts.blended), " cell steps a cut-off Legendre series was ",
             "blended with a non-negative one, to keep f in [0, 1]");
  }
  if (counts.slowed > 0) {
    words +=
        text("\n  In ", std::llround(counts.slowed), " cell steps explicit kernels were slowed to ",
             "stay stable; -collision_mode msmg avoids that");
  }
  return words;
}

std::string special_rules_text(const Equation& equation) {
  std::vector<std::string> rules;
  for (const auto& [rule, cells] : equation.rate_source().counts(equation.space())) {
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
void for_each_outflow(Simulation& simulation, const Use& use) {
  const std::vector<std::string> names = species_names(simulation.space().momentum.species);
  const std::vector<Outflow> outflows = simulation.outflow();
  for (std::size_t species = 0; species < names.size(); ++species) {
    use("luminosity", names[species], outflows[species].luminosity());
    use("number_luminosity", names[species], outflows[species].number);
    use("mean_energy", names[species], outflows[species].mean_energy());
    use("rms_energy", names[species], outflows[species].rms_energy());
  }
}

}  // namespace

std::string stepping_text(const Simulation& simulation, const Schedule& schedule) {
  return text(simulation.stepper().description(), ", about ",
              static_cast<Index>(schedule.expected_steps()), " steps of ",
              rounded_text(simulation.preferred_step(), 4), " ",
              simulation.space().units.time_name);
}

std::string header_text(Simulation& simulation, const Medium& medium, const Setup& setup,
                        const std::string& method) {
  const PhaseSpace& space = simulation.space();
  const MomentumGrid& momentum = space.momentum;
  const int ranks = size_of(space.mesh.comm());
  const double merged = merged_cells(simulation.equation());
  const Eos* eos = simulation.equation().rate_source().eos();
  return text(
      "nuboltz ", version, " on ", ranks, ranks == 1 ? " rank" : " ranks", ", vectorised with ",
      instruction_set(),                        //
      "\n  Set-up      ", setup.description(),  //
      "\n  Mesh        ", mesh_text(space),
      merged > 0 ? text("; ", std::llround(merged), " narrow cells stream in clusters") : "",  //
      "\n  Momentum    ", momentum.species, " species, ", momentum.energy.size(), " energies from ",
      momentum.energy.faces().front(), " to ", momentum.energy.faces().back(), " MeV, ",
      momentum.directions.theta_bins(), " x ", momentum.directions.phi_bins(), " directions",  //
      "\n  Stepping    ", method,                                                              //
      "\n  Matter      ", medium.description(),
      eos != nullptr ? "\n  EOS         " + eos->description() : "",          //
      "\n  Rates       ", simulation.equation().rate_source().description(),  //
      "\n  Collisions  ", simulation.equation().collisions().description());
}

std::string progress_line(const Simulation& simulation, double fraction_done, double seconds) {
  return text(std::setw(4), static_cast<int>(100 * fraction_done), "%  step ", simulation.steps(),
              ", t = ", rounded_text(simulation.time(), 5), " ", simulation.space().units.time_name,
              ", ", rounded_text(updates_per_second(simulation, seconds) / 1e6, 3),
              " million updates/s, ",
              fraction_done < 1
                  ? duration_text(seconds * (1 - fraction_done) / fraction_done) + " remaining"
                  : text("done in ", duration_text(seconds)));
}

History::Row history_row(Simulation& simulation, Medium& medium) {
  History::Row row{{"time", simulation.time()}, {"step", static_cast<double>(simulation.steps())}};
  for_each_outflow(simulation, [&](const char* quantity, const std::string& species, double value) {
    row.emplace_back(text(quantity, "_", species), value);
  });
  const std::vector<Posting> balance = simulation.balance();
  append_ledger(simulation.space().momentum, balance, row);
  std::ranges::move(medium.columns(balance), std::back_inserter(row));
  return row;
}

std::string closing_text(Simulation& simulation, Medium& medium,
                         const std::vector<Comparison>& comparisons) {
  std::string words =
      text("Leaving the mesh", per_symmetry_text(simulation.space()), ", as received at infinity:");
  const std::vector<std::string> names = species_names(simulation.space().momentum.species);
  const std::vector<Outflow> outflows = simulation.outflow();
  for (std::size_t species = 0; species < names.size(); ++species) {
    words += text("\n  ", std::left, std::setw(12), names[species],
                  rounded_text(outflows[species].luminosity(), 5), " erg/s, mean energy ",
                  rounded_text(outflows[species].mean_energy(), 5), " MeV");
  }
  for (const Comparison& comparison : comparisons) {
    words += text("\n", comparison.quantity, ": computed ", rounded_text(comparison.computed, 6),
                  ", exact ", rounded_text(comparison.exact, 6), ", difference ",
                  rounded_text(100 * (comparison.computed / comparison.exact - 1), 2), "%");
  }
  words +=
      ledger_text(simulation.space().momentum, simulation.balance(), simulation.top_bin_shares());
  words += medium.closing_text(simulation.balance());
  const auto [least, most] = simulation.f_range();
  if (least < -1e-10 || most > 1 + 1e-10) {
    words += text(
        "\nWarning: f has left [0, 1], reaching from ", least, " to ", most, ". Only the default ",
        "tableau, rotation coefficients and open ends of the energy grid keep its bounds");
  }
  return words + solver_text(simulation.equation()) + special_rules_text(simulation.equation());
}

Json summary(Simulation& simulation, Medium& medium, const std::vector<Comparison>& comparisons,
             const Timings& timings) {
  const PhaseSpace& space = simulation.space();
  Equation& equation = simulation.equation();
  const auto slowest = [&](double seconds) { return reduced(space.mesh.comm(), seconds, MPI_MAX); };
  const double stepping = slowest(timings.stepping);
  Json result;
  result.set("version", version)
      .set("options", quoted_options())
      .set("units", space.units.name)
      .set("ranks", size_of(space.mesh.comm()))
      .set("cells_per_rank", ownership_text(space.mesh))
      .set("instruction_set", instruction_set())
      .set("steps", static_cast<double>(simulation.steps()))
      .set("time", simulation.time())
      .set("phase_space_cells", static_cast<double>(space.total_size()))
      .set("updates_per_second", updates_per_second(simulation, stepping))
      .set("least_f", simulation.f_range()[0])
      .set("largest_f", simulation.f_range()[1])
      .set("top_bin_share", std::ranges::max(simulation.top_bin_shares()))
      .set("time_step", simulation.preferred_step())
      .set("merged_cells", merged_cells(equation))
      .set("mean_substeps", equation.streaming().mean_substeps());
  result.set("seconds", Json()
                            .set("setup", slowest(timings.setup))
                            .set("stepping", stepping)
                            .set("streaming", slowest(equation.streaming_seconds()))
                            .set("collision", slowest(equation.collision_seconds()))
                            .set("background", slowest(equation.background_seconds()))
                            .set("output", slowest(timings.output))
                            .set("balancing", slowest(timings.balancing)));
  const CollisionCounts counts = equation.collisions().counts();
  result.set(
      "collision",
      Json()
          .set("solver", equation.collisions().description())
          .set("solves", counts.solves)
          .set("iterations", counts.iterations)
          .set("linear_iterations", counts.linear_iterations)
          .set("fallbacks", counts.fallbacks)
          .set("blended", counts.blended)
          .set("slowed", counts.slowed)
          .set("matter_solves", counts.matter_solves)
          .set("matter_iterations", counts.matter_iterations)
          .set("bracketed", counts.bracketed)
          .set("angular_modes", static_cast<double>(equation.collisions().model().basis().size())));
  Json rates;
  rates.set("source", equation.rate_source().description());
  for (const auto& [rule, cells] : equation.rate_source().counts(space)) {
    rates.set(rule, cells);
  }
  result.set("rates", rates);
  std::map<std::string, Json> outflows;
  for_each_outflow(simulation, [&](const char* quantity, const std::string& species, double value) {
    outflows[quantity].set(species, value);
  });
  for (const auto& [quantity, by_species] : outflows) {
    result.set(quantity, by_species);
  }
  result.set("ledger", ledger_summary(space.momentum, simulation.balance()));
  result.set("returned_from_top",
             totals_summary(space.momentum, equation.ledger().returned_from_top()));
  medium.summarise(simulation.balance(), result);
  Json compared;
  for (const Comparison& comparison : comparisons) {
    compared.set(comparison.quantity,
                 Json().set("computed", comparison.computed).set("exact", comparison.exact));
  }
  return result.set("comparisons", compared);
}

}  // namespace nuboltz
