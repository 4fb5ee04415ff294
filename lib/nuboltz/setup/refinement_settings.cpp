#include <nuboltz/setup/refinement_settings.hpp>
#include <nuboltz/support/registry.hpp>

namespace nuboltz {
namespace {

/// Those without a rule are built in.
std::map<std::string, RefinementRule>& refinement_rules() {
  static std::map<std::string, RefinementRule> rules{
      {"density", {}}, {"radiation", {}}, {"neutrinosphere", {}}, {"metric", {}}, {"none", {}}};
  return rules;
}

/// The finest level for each cell that overlaps a box. The lists may hold several boxes.
RefinementRule region_rule(const std::vector<double>& lower, const std::vector<double>& upper) {
  if (lower.size() != upper.size() || !std::ranges::equal(lower, upper, std::less())) {
    throw InputError("-amr_region_lower, -amr_region_upper: expected as many entries in both, ",
                     "with each lower one below its upper one");
  }
  return [=](const RefinedCell& cell) {
    // An axis that the mesh lacks has no width here.
    const std::size_t axes = cell.lower[2] == cell.upper[2] ? 2 : 3;
    if (lower.size() % axes != 0) {
      throw InputError("-amr_region_lower: has ", lower.size(), " entries, expected ", axes,
                       " for each box");
    }
    bool is_inside = false;
    for (std::size_t first = 0; first < lower.size(); first += axes) {
      bool overlaps = true;
      for (std::size_t axis = 0; axis < axes; ++axis) {
        overlaps = overlaps && cell.lower[axis] < upper[first + axis] &&
                   cell.upper[axis] > lower[first + axis];
      }
      is_inside = is_inside || overlaps;
    }
    return is_inside ? most_levels : 0;
  };
}

}  // namespace

void register_refinement(const std::string& name, RefinementRule rule) {
  require_new_choice(name, refinement_rules().contains(name));
  refinement_rules()[name] = std::move(rule);
}

RefinementSettings read_refinement_settings(Options& options) {
  options.topic("Refinement");
  RefinementSettings amr;
  amr.levels = options.integer(
      {"-amr_levels", "", "The levels in all, over the mesh of -mesh_cells. 1 is no refinement"},
      {1, most_levels});
  amr.block_cells = options.integer(
      {"-amr_block_cells", "", "Along each axis of a block; 8 where that divides the mesh, else 4"},
      {4, 64});
  const std::vector<std::string> criteria = options.choice_list(
      {"-amr_criteria", "",
       "What refines. By default the four that are built in, or only the region if there is one"},
      names_of(refinement_rules()));
  amr.tolerance = options.real(
      {"-amr_tolerance", "", "A factor on the criteria's thresholds; less refines more"}, positive,
      1);
  const std::vector<double> lower = options.reals(
      {"-amr_region_lower", "km or radians",
       "The lower corner of a box that has the finest level. Further entries add further boxes"},
      any_finite);
  const std::vector<double> upper =
      options.reals({"-amr_region_upper", "km or radians", "Its upper corner"}, any_finite);
  amr.interval = options.integer(
      {"-amr_regrid_every", "",
       "The steps between regrids, or 0 for none. 16 by default; matter that responds allows none"},
      {0, 2e9});
  const bool has_region = !lower.empty() || !upper.empty();
  if (has_region) {
    amr.rules.push_back(region_rule(lower, upper));
  }
  const auto is_chosen = [&](const char* name) {
    return criteria.empty() ? !has_region : std::ranges::count(criteria, name) > 0;
  };
  amr.by_density = is_chosen("density");
  amr.by_radiation = is_chosen("radiation");
  amr.by_neutrinosphere = is_chosen("neutrinosphere");
  amr.by_metric = is_chosen("metric");
  for (const std::string& name : criteria) {
    if (const RefinementRule& rule = refinement_rules().at(name)) {
      amr.rules.push_back(rule);
    }
  }
  return amr;
}

}  // namespace nuboltz
