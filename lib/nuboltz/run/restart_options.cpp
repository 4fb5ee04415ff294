#include <filesystem>
#include <nuboltz/petsc/command_line.hpp>
#include <nuboltz/run/restart_options.hpp>
#include <nuboltz/setup/restart_setup.hpp>
#include <nuboltz/snapshot/run_archive.hpp>

namespace nuboltz {
namespace {

namespace fs = std::filesystem;

const std::string* last_value(const OptionList& options, const std::string& name) {
  const auto found = std::find_if(options.rbegin(), options.rend(),
                                  [&](const auto& option) { return option.first == name; });
  return found != options.rend() ? &found->second : nullptr;
}

void refuse_changes(const OptionList& stored, const OptionList& given) {
  constexpr std::array fixed{"-mesh_",
                             "-coordinates",
                             "-boundary_",
                             "-species",
                             "-energy_bins",
                             "-energy_min",
                             "-energy_spacing",
                             "-theta_bins",
                             "-phi_bins",
                             "-reference_axis",
                             "-units",
                             "-merge_angle",
                             "-merge_width",
                             "-matter",
                             "-metric",
                             "-problem",
                             "-profile",
                             "-initial_file",
                             "-composition",
                             "-transport",
                             "-theta_clustering",
                             "-radial_directions",
                             "-particle_mass",
                             "-black_hole_",
                             "-rotation_rate",
                             "-rotation_radius",
                             "-rotation_law",
                             "-perturbation",
                             "-eos_gamma",
                             "-eos_polytrope",
                             "-amr_levels",
                             "-amr_block_cells"};
  for (const auto& option : given) {
    const std::string& name = option.first;
    const std::string* before = last_value(stored, name);
    // A file is not read again, and may be named from another folder.
    const auto compared = [&](const std::string& value) {
      return name == "-profile" || name == "-initial_file" || name == "-composition"
                 ? fs::path(value).filename().string()
                 : value;
    };
    const bool is_same =
        before != nullptr && compared(*before) == compared(*last_value(given, name));
    const bool extends = name == "-energy_bins" && last_value(given, "-energy_max") != nullptr;
    const auto is_start = [&](const char* start) { return name.starts_with(start); };
    if (!is_same && !extends && (name == "-gravity" || std::ranges::any_of(fixed, is_start))) {
      throw InputError(name, ": a restart keeps its grid and set-up, and that run had ",
                       before != nullptr ? *before : "no such option",
                       "; -initial_file starts a new run from the snapshot");
    }
  }
}

/// Whether an option has no use with this choice of -streaming.
bool is_of_other_streaming(const std::string& name, const std::string& streaming) {
  std::vector<std::string> prefixes{"-ts_rtol", "-steady_"};
  if (streaming == "implicit") {
    prefixes = cell_solver_prefixes;
    prefixes.insert(prefixes.end(),
                    {"-ts_type", "-ts_arkimex_", "-collision_", "-exchange_tolerance"});
  }
  return std::ranges::any_of(prefixes,
                             [&](const std::string& start) { return name.starts_with(start); });
}

/// A limit that has been reached gives way to a new one of the other kind, and so does the step.
bool is_outdated(const std::pair<std::string, std::string>& option, const OptionList& given,
                 const hdf5::Reader& file) {
  const auto& [name, value] = option;
  const auto is_given = [&](const char* other) { return last_value(given, other) != nullptr; };
  const auto is_reached = [&, &limit = value](const char* attribute) {
    return file.number_attribute("/", attribute) >= parse_number(limit);
  };
  return name == "-restart" || name == "-output" || name == "-overwrite" ||
         name.starts_with("-da_processors_") ||
         (is_given("-steady_state") &&
          std::ranges::any_of(
              cell_solver_prefixes,
              [&, &own = name](const std::string& start) { return own.starts_with(start); })) ||
         (is_given("-streaming") &&
          is_of_other_streaming(name, *last_value(given, "-streaming"))) ||
         (name.starts_with("-steady_") &&
          (is_given("-steady_state") || is_given("-ts_max_time") || is_given("-ts_max_steps"))) ||
         (name == "-energy_bins" && is_given("-energy_max")) ||
         (name == "-closure" && is_given("-closure_file")) ||
         (name == "-closure_file" && is_given("-closure")) ||
         (name == "-ts_dt" && is_given("-cfl")) || (name == "-cfl" && is_given("-ts_dt")) ||
         (name == "-ts_arkimex_type" && is_given("-ts_type") &&
          *last_value(given, "-ts_type") != "arkimex") ||
         (name == "-ts_max_steps" && (is_given("-ts_max_time") || is_given("-time_after_bounce")) &&
          is_reached("step")) ||
         (name == "-ts_max_time" && is_given("-ts_max_steps") && is_reached("time"));
}

/// Where a table of the run is now: seen from that run's working folder, or else from this one.
std::string find_table(const std::string& name, const std::string& path, const hdf5::Reader& file) {
  const fs::path first = fs::path(file.text_attribute("/", "working_folder").value_or("")) / path;
  std::error_code missing;
  if (!fs::exists(first, missing) && !fs::exists(path, missing)) {
    throw InputError(name, ": the run of ", file.path(), " used ", first.string(),
                     ", which is not there; give the option again");
  }
  return fs::exists(first, missing) ? first.string() : path;
}

/// Turns -ts_time_step and -ts_run_steps into -ts_dt and -ts_max_steps, which snapshots store.
void use_older_names(std::vector<std::string>& arguments) {
  const OptionList given = option_list(arguments);
  const auto count_of = [&](const char* name) {
    const std::string* value = last_value(given, name);
    const double count = value != nullptr ? parse_number(*value).value_or(-1) : Range::unbounded;
    return count >= 0 && count == std::trunc(count) ? count : -1;
  };
  std::ranges::replace_if(
      arguments, [](const std::string& word) { return lower_case(word) == "-ts_time_step"; },
      "-ts_dt");
  double steps = count_of("-ts_run_steps");
  if (steps < 0 || steps > 2e9 || count_of("-ts_max_steps") < 0) {
    return;  // It is not given, or its reader will refuse it.
  }
  if (const std::string* path = last_value(given, "-restart"); path != nullptr && !path->empty()) {
    steps += hdf5::Reader(*path).number_attribute("/", "step").value_or(0);
  }
  std::ranges::replace_if(
      arguments, [](const std::string& word) { return lower_case(word) == "-ts_run_steps"; },
      "-ts_max_steps");
  arguments.insert(
      arguments.end(),
      {"-ts_max_steps", text(std::llround(std::min(steps, count_of("-ts_max_steps"))))});
}

}  // namespace

void add_restart_options(std::vector<std::string>& arguments) {
  use_older_names(arguments);
  const OptionList given = option_list(arguments);
  const std::string* path = last_value(given, "-restart");
  if (path == nullptr || path->empty()) {
    return;
  }
  const hdf5::Reader file(*path);
  require_restartable(file);
  const OptionList stored =
      option_list(file.text_attribute("/", "options").value_or(""), *path + ", its options");
  refuse_changes(stored, given);

  const std::string folder = fs::path(*path).parent_path();
  std::vector<std::string> earlier{"-output", folder.empty() ? "." : folder};
  for (const auto& option : stored) {
    const auto& [name, value] = option;
    if (!is_outdated(option, given, file) && last_value(given, name) == nullptr) {
      earlier.push_back(name);
      earlier.insert(earlier.end(), value.empty() ? 0 : 1,
                     name.ends_with("_table") || name == "-closure_file"
                         ? find_table(name, value, file)
                         : value);
    }
  }
  arguments.insert(arguments.begin(), earlier.begin(), earlier.end());
}

}  // namespace nuboltz
