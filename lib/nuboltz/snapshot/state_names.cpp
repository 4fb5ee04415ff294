#include <algorithm>
#include <nuboltz/snapshot/state_names.hpp>
#include <nuboltz/support/error.hpp>
#include <set>

namespace nuboltz {
namespace {

// Other names, in lower case and without separators, beside those of files/quantities.hpp.
using Aliases = std::array<const char*, 2>;

constexpr auto group_aliases = std::to_array<Aliases>({
    {"/mesh", "mesh grid"},
    {"/momentum", "momentum"},
    {"/spacetime", "spacetime metric gravity"},
    {"/matter", "matter hydro fluid"},
    {"/opacity", "opacity opacities"},
    {"/radiation", "radiation neutrinos"},
});

constexpr auto dataset_aliases = std::to_array<Aliases>({
    {"/mesh/x1_faces", "x1f x1edges xfaces xedges rfaces redges"},
    {"/mesh/x2_faces", "x2f x2edges"},
    {"/mesh/x3_faces", "x3f x3edges"},
    {bin_face_datasets[0], "energyedges energybinedges efaces eedges"},
    {shift_dataset, "beta"},
    {metric_dataset, "gammaij threemetric"},
    {mask_dataset, "excision excisionmask"},
    {opacity_datasets[0], "kappaa kappaabs absorptionopacity"},
    {opacity_datasets[1], "feq fequilibrium"},
    {opacity_datasets[2], "kappas kappascat scatteringopacity"},
    {f_dataset, "distribution distributionfunction"},
});

/// A run that left these out would have other physics than the file means.
constexpr auto unread_physics = std::to_array<Aliases>({
    {metric_dataset, "gxx gxy gxz gyy gyz gzz grr g11 gammaxx gammarr gamma11"},
    {shift_dataset, "betax betay betaz"},
    {velocity_dataset,
     "vy vz v2 v3 vx2 vx3 vel2 vel3 vely velz vtheta vphi velocityy velocityz "
     "velocitytheta velocityphi"},
});

std::string bare_name(const std::string& name) {
  std::string bare = lower_case(name);
  std::erase_if(bare, [](char letter) { return letter == '_' || letter == '-' || letter == ' '; });
  return bare;
}

/// Empty if the name is not among them.
std::string meaning_in(std::span<const Aliases> table, const std::string& name) {
  const auto found = std::ranges::find_if(
      table, [&](const Aliases& entry) { return is_among(bare_name(name), entry[1]); });
  return found != table.end() ? (*found)[0] : "";
}

/// The known group that is, or that holds, this path; empty if there is none.
std::string top_group(const std::string& path) {
  return meaning_in(group_aliases, path.substr(1, path.find('/', 1) - 1));
}

/// The input that a dataset's last name stands for, in whatever group. Empty if there is none.
StoredName input_named(const std::string& path, const InputUnits& inputs) {
  const std::string leaf = leaf_of(path);
  const Label label = read_label(leaf);
  for (const auto& [input, unit] : inputs) {
    if (bare_name(leaf) == bare_name(leaf_of(input))) {
      return {input};
    }
    // A symbol means a quantity only in its group, and only if it has no other use there.
    if (label.quantity != nullptr && leaf_of(input) == label.quantity->name &&
        (!label.is_symbol || !label.unit.empty() ||
         (top_group(path) == group_of(input) &&
          is_among(label.quantity->name, "temperature lapse conformal_factor")))) {
      return {input, label};
    }
  }
  const std::string input = meaning_in(dataset_aliases, leaf);
  return {bare_name(leaf) == "beta" && top_group(path) != "/spacetime" ? "" : input};
}

/// Misspelt, or put in the wrong group. Short names differ by little even when they are right.
bool is_slip(const std::string& found, const std::string& known) {
  const std::string leaf = leaf_of(known);
  return nearest_spelling(lower_case(leaf_of(found)), {leaf}).edits <= (leaf.size() > 4 ? 2 : 0);
}

/// netCDF stores a dimension as a dataset, with or without values.
bool is_dimension(const hdf5::Reader& file, const std::string& path) {
  return std::ranges::count(file.attribute_names(path), "CLASS") > 0 &&
         file.text_attribute(path, "CLASS") == "DIMENSION_SCALE";
}

bool is_bare_dimension(const hdf5::Reader& file, const std::string& path) {
  return is_dimension(file, path) &&
         file.text_attribute(path, "NAME").value_or("").starts_with("This is a netCDF dimension");
}

class InputSearch {
 public:
  InputSearch(const hdf5::Reader& file, const InputUnits& inputs) : file_(file), inputs_(inputs) {
    for (const std::string& path : file.datasets()) {
      if (is_derived_dataset(path) || is_bare_dimension(file, path)) {
        continue;
      }
      if (inputs.contains(path)) {
        found[path] = {path};
      } else {
        unread.push_back(path);
      }
    }
    std::erase_if(unread, [&](const std::string& path) { return take_by_alias(path); });
    std::ranges::for_each(unread, [&](const std::string& path) { refuse_if_meant(path); });
  }

  std::map<std::string, StoredName> found;
  std::vector<std::string> unread;

 private:
  bool take_by_alias(const std::string& path) {
    const auto [input, label] = input_named(path, inputs_);
    const std::string group = group_of(path);
    const bool is_in_place = group == "/"
                                 ? input != energy_dataset
                                 : group_of(group) == "/" && top_group(path) == group_of(input);
    if (input.empty() || !is_in_place || (found.contains(input) && found[input].path == input)) {
      return false;
    }
    if (found.contains(input)) {
      throw InputError(file_.place(path), " and ", found[input].path, " may both be ", input,
                       "; give that name to the one that is meant");
    }
    found[input] = {path, label};
    return true;
  }

  /// Whether the file has the input, or its other form, under its own name.
  [[nodiscard]] bool is_given(const std::string& input) const {
    const std::string other = input == metric_dataset
                                  ? conformal_dataset
                                  : text(group_of(input), "/coordinate_", leaf_of(input));
    return std::ranges::any_of(std::array{input, other}, [&](const std::string& name) {
      return found.contains(name) && found.at(name).path == name;
    });
  }

  void refuse_if_meant(const std::string& path) const {
    const std::string group = top_group(path);
    if (!group.empty()) {
      file_.require_unbroken(path);
    }
    if (is_dimension(file_, path)) {
      return;
    }
    const bool is_background = group == "/matter" || group == "/spacetime" || group_of(path) == "/";
    const std::string stand_in = is_background ? meaning_in(unread_physics, leaf_of(path)) : "";
    if (!stand_in.empty() && !is_given(stand_in)) {
      throw InputError(file_.place(path), " cannot be read; a state file gives this as ", stand_in,
                       stand_in == metric_dataset ? ", with 3 x 3 components on its last axes"
                                                  : ", with 3 components on its last axis");
    }
    // A file that gives its opacities may keep the matter behind them anywhere.
    const bool may_be_alias =
        !found.contains(opacity_datasets[0]) && !found.contains(opacity_datasets[2]);
    std::string nearest = may_be_alias ? input_named(path, inputs_).path : "";
    for (const auto& [known, unit] : inputs_) {
      const bool is_open = nearest.empty() || found.contains(nearest);
      nearest = is_open && is_slip(path, known) ? known : nearest;
    }
    if (!nearest.empty() && !found.contains(nearest)) {
      throw InputError(file_.place(path),
                       " is no dataset of a state file; the nearest known one is ", nearest);
    }
  }

  const hdf5::Reader& file_;
  const InputUnits& inputs_;
};

/// People also store a uniform field as an attribute, of its group or of the root.
void warn_of_attributes(const hdf5::Reader& file, const InputUnits& inputs,
                        const std::map<std::string, StoredName>& found, Remarks& remarks) {
  std::set<std::string> groups{"/"};
  for (const auto& [input, unit] : inputs) {
    groups.insert(group_of(found.contains(input) ? found.at(input).path : input));
  }
  for (const std::string& group : groups) {
    for (const std::string& name : file.attribute_names(group)) {
      const std::string input = input_named(text(group, "/", name), inputs).path;
      if (!input.empty() && input != energy_dataset && !found.contains(input)) {
        remarks.warnings.push_back(text(file.path(), ": the attribute ", name, " of ", group,
                                        " is not read; ", input,
                                        " must be a dataset, in which one number may serve"));
      }
    }
  }
}

std::string listed(std::vector<std::string> paths) {
  constexpr std::size_t most = 40;
  const std::size_t count = paths.size();
  paths.resize(std::min(count, most));
  return joined(paths, ", ") + (count > most ? text(" and ", count - most, " more") : "");
}

}  // namespace

std::map<std::string, StoredName> find_inputs(const hdf5::Reader& file, const InputUnits& inputs,
                                              Remarks& remarks) {
  const InputSearch search(file, inputs);
  bool has_medium = false;
  for (const auto& [input, stored] : search.found) {
    has_medium = has_medium || is_among(group_of(input), "/matter /opacity /radiation");
    if (stored.path != input) {
      remarks.notes.push_back(text(file.place(stored.path), " is read as ", input));
    }
  }
  std::vector<std::string> unknown;
  std::vector<std::string> foreign;
  for (const std::string& path : search.unread) {
    const bool is_foreign = (top_group(path).empty() && has_medium) || is_dimension(file, path);
    (is_foreign ? foreign : unknown).push_back(path);
  }
  if (!has_medium && std::ranges::any_of(unknown, [](const std::string& path) {
        return is_among(top_group(path), "/matter /opacity");
      })) {
    throw InputError(file.path(), ": has no matter or opacity under a known name, such as ",
                     density_dataset, " or ", opacity_datasets[0], "; it has ", listed(unknown));
  }
  if (!unknown.empty()) {
    remarks.warnings.push_back(
        text(file.path(), ": not read, as unknown or given twice: ", listed(unknown)));
  }
  if (!foreign.empty()) {
    remarks.notes.push_back(text(file.path(), ": not read: ", listed(foreign)));
  }
  warn_of_attributes(file, inputs, search.found, remarks);
  return search.found;
}

}  // namespace nuboltz
